using ModelDsl.CompilerServices;
using ModelDsl.Samples;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>The design studies by collocation against Ipopt on the same program, and the cost of exact Hessians.</summary>
internal static class DesignBenchmark
{
    /// <summary>Ipopt is stopped once it has taken this many times as long.</summary>
    private const double Patience = 30;

    public static Problem<Evaporator> Evaporators(int count) => Evaporator.Design().Under(ScenarioFiles.Read("evaporator").Take(count));

    public static Problem<Distillation> Columns(int count) => Distillation.Design().Under(ScenarioFiles.Read("distillation").Take(count));

    public static Problem<Crystallizer> Crystallizers(int count) =>
        Crystallizer.Batch().Under(ScenarioFiles.Read("crystallizer").Take(count));

    public static void Run()
    {
        Console.WriteLine("The derivatives with the Hessian, over those without");
        Contest.Verdict("Batch reactor, RK4", HessianCost.Ratio(BatchBenchmark.Problem(8), BatchBenchmark.Options.Method), most: 4);
        Contest.Verdict(
            "Distillation, shooting with Radau",
            HessianCost.Ratio(Columns(4), Method.MultipleShooting(Integrator.Radau(3, 2))),
            most: 4
        );
        Contest.Verdict("Distillation, collocation", HessianCost.Ratio(Columns(4), Method.Collocation(3, 2)), most: 4);
        Contest.Verdict(
            "Air separation, 17 trays, shooting with Radau",
            HessianCost.Ratio(AirSeparation17.Transition(), Method.MultipleShooting(Integrator.Radau(3, 2))),
            most: 4
        );

        Console.WriteLine("Collocation, 3 points, whole Solve calls, two threads");
        Compare("Evaporator, 50 scenarios", Evaporators(50));
        Compare("Distillation, 5 scenarios", Columns(5));
        Compare("Crystallizer, 100 scenarios", Crystallizers(100), elements: 2);
    }

    public static void Compare<TModel>(string name, Problem<TModel> problem, int elements = 1)
        where TModel : IModel
    {
        var options = new SolveOptions { Method = Method.Collocation(points: 3, elements), Threads = 2 };
        var own = Contestant.Of(name, problem, options);
        Contest.Run(warmUps: 1, rounds: 3, own);
        if (!Solver.Ipopt.IsAvailable)
            return;
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(Patience * own.Median));
        var ipopt = Contestant.Of("Ipopt", problem, options with { Solver = Solver.Ipopt, CancellationToken = limit.Token });
        Contest.Run(warmUps: 0, rounds: 1, ipopt);
        Contest.Ratio("Ipopt's time over ours", ipopt, own, run => run.Seconds, least: 20);
    }
}
