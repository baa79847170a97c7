using ModelDsl.Samples;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>The largest case studies, once each, from the papers' guesses with default options.</summary>
internal static class LargeBenchmark
{
    public static void Run()
    {
        Console.WriteLine("Default options, with compilation");
        Contestant[] studies =
        [
            Contestant.Of("Evaporator, 50 scenarios", DesignBenchmark.Evaporators(50), new()),
            .. ((int[])[5, 10, 20]).Select(count =>
                Contestant.Of($"Distillation, {count} scenarios", DesignBenchmark.Columns(count), new())
            ),
            Contestant.Of(
                "Air separation, 5 trays, 80 scenarios",
                AirSeparation5.Transition().Under(AirSeparation5.Uncertainty(80)),
                new()
            ),
        ];
        foreach (var study in studies)
            Contest.Run(warmUps: 0, rounds: 1, study);
        Contest.Verdict(
            "Peak MB with 39 trays and 20 scenarios",
            Isolated.PeakMegabytes("Air separation, 39 trays", new(Study.Air39, 20)),
            most: 4000
        );
    }
}
