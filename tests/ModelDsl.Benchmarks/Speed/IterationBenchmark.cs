using ModelDsl.Benchmarks.Solving;
using ModelDsl.CompilerServices;
using ModelDsl.Samples;
using ModelDsl.Tests.CaseStudies;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Speed;

/// <summary>Iterations against Ipopt's on the same programs, from the same guesses, with default options.</summary>
internal static class IterationBenchmark
{
    /// <summary>Ipopt counts as having failed after this long.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public static void Run()
    {
        Console.WriteLine("Iterations with default options: ours, Ipopt's");
        if (!Solver.Ipopt.IsAvailable)
            return;
        (Outcome Ours, Outcome Ipopt)[] pairs =
        [
            Both("Catalyst mixing", CatalystMixing.Posed()),
            Both("Goddard's rocket", Goddard.Posed()),
            Both("Particle steering", Steering.Posed()),
            Both("Bryson-Denham", BrysonDenham.Posed()),
            Both("Hanging chain", HangingChain.Posed()),
            Both("Van der Pol", VanDerPol.Posed()),
            Both("Van der Pol, least time", VanDerPol.Fastest()),
            Both("Hypersensitive", Hypersensitive.Posed()),
            Both("Park-Ramirez", ParkRamirez.Posed(45)),
            Both("Shuttle", Shuttle.Posed()),
            Both("Shuttle, heating limit", Shuttle.Posed().SubjectTo(Shuttle.Vars.Heating.Always <= 70)),
            Both("Batch reactor, 40 scenarios", BatchBenchmark.Problem(40)),
            Both("Pressure reactor", PressureReactor.Batch()),
            Both("Dielectrophoresis", Dielectrophoresis.Transfer()),
            Both("Stirred tank", StirredTank.Operation()),
            Both("Combined cycle", CombinedCycle.StartUp(20)),
            Both("Evaporator, 5 scenarios", DesignBenchmark.Evaporators(5)),
            Both("Distillation", Distillation.Design()),
            Both("Crystallizer, 10 scenarios", DesignBenchmark.Crystallizers(10)),
            Both("Air separation, 5 trays", AirSeparation5.Transition()),
            Both("Static design, 100 scenarios", Design.Summed(100).Under(ScenarioFiles.Read("design").Take(100))),
            .. Fits(),
        ];
        var solved = pairs.Where(pair => pair.Ours.IsOptimal && pair.Ipopt.IsOptimal).ToArray();
        Contest.Verdict(
            $"Geometric mean of ours over Ipopt's, on the {solved.Length} that both solve",
            Math.Exp(solved.Average(pair => Math.Log((double)pair.Ours.Iterations / pair.Ipopt.Iterations))),
            most: 1.2
        );
        Contest.Verdict("Problems that only Ipopt solves", pairs.Count(pair => !pair.Ours.IsOptimal && pair.Ipopt.IsOptimal), most: 0);
    }

    /// <summary>Those whose published measurements are at hand.</summary>
    private static IEnumerable<(Outcome, Outcome)> Fits() =>
        [
            .. Fit("alpha-pinene", Problem.For(new Pinene()), Pinene.Vars.Y),
            .. Fit("gas-oil-cracking", Problem.For(new GasOil()), GasOil.Vars.Y),
            .. Fit("methanol", Problem.For(new Methanol()).Guess(Methanol.Vars.Y, _ => 0.001), Methanol.Vars.Y),
            .. Fit("marine-population", Problem.For(new MarinePopulation()).FreeStart(MarinePopulation.Vars.Y), MarinePopulation.Vars.Y),
        ];

    private static (Outcome, Outcome)[] Fit<TModel>(string name, Problem<TModel> problem, QuantityArray<TModel> states)
        where TModel : IModel =>
        $"public-problems/{name}.md" is var file && File.Exists(Path.Combine(ReferenceData.Folder, file))
            ? [Both($"Fit: {name}", problem.Fit(ReferenceData.Read(file, Enumerable.Range(0, states.Length).Select(i => states[i]))))]
            : [];

    private static (Outcome Ours, Outcome Ipopt) Both<TModel>(string name, Problem<TModel> problem)
        where TModel : IModel
    {
        var ours = Outcome.Of(problem, new());
        using var limit = new CancellationTokenSource(Patience);
        var ipopt = Outcome.Of(problem, new() { Solver = Solver.Ipopt, CancellationToken = limit.Token });
        Console.WriteLine(
            Invariant($"  {name,-34}{ours.Iterations,5}{ipopt.Iterations,6}")
                + Invariant(
                    $"{(ours.Agrees(ipopt) ? "" : Invariant($"   {ours.Status} {ours.Objective:G8}, {ipopt.Status} {ipopt.Objective:G8}"))}"
                )
        );
        return (ours, ipopt);
    }
}
