using MathNet.Numerics.Distributions;
using ModelDsl.Samples;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>What it costs to choose the scenarios of a chance constraint, beside the same constraint in all of them.</summary>
internal static class ChanceBenchmark
{
    private const int Count = 1000;

    public static void Run()
    {
        var kinetics = Scenarios.LatinHypercube(
            Count,
            seed: 1,
            (BatchReactor.Vars.Theta1, new Normal(0.5, 0.03)),
            (BatchReactor.Vars.Theta2, new Normal(2.2, 0.05))
        );
        var batch = BatchReactor.Batch().Under(kinetics);
        Compare("Batch reactor, a limit at the end", batch, BatchReactor.Vars.A.AtEnd >= 0.2);
        Compare("Batch reactor, a limit along the path", batch, BatchReactor.Vars.A.Always + 0.1 * BatchReactor.Vars.Rate.Always >= 0.5);

        var demands = Scenarios.LatinHypercube(
            Count,
            seed: 1,
            (Design.Vars.Alpha, new ContinuousUniform(0.5, 10)),
            (Design.Vars.Beta, new ContinuousUniform(1, 9.2)),
            (Design.Vars.Gamma, new ContinuousUniform(1, 8.5))
        );
        Compare("Design with recourse, a limit on it", Design.Summed(Count).Under(demands), Design.Vars.Y[2] <= 0.4);
    }

    private static void Compare<TModel>(string title, Problem<TModel> problem, Constraint<TModel> limit)
        where TModel : IModel
    {
        Console.WriteLine($"{title}, {Count} scenarios, one thread");
        var options = new SolveOptions { Threads = 1 };
        var plain = Contestant.Of("In all scenarios", problem.SubjectTo(limit), options);
        var chance = Contestant.Of("With probability 0.9", problem.SubjectTo(limit.WithProbability(0.9)), options);
        Contest.Run(warmUps: 1, rounds: 3, plain, chance);
        string remark = plain.Last.IsOptimal && chance.Last.IsOptimal ? "" : " (one did not finish)";
        Contest.Verdict($"The chance constraint over the plain one{remark}", chance.Median / plain.Median, most: 10);
    }
}
