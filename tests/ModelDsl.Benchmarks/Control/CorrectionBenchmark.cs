using ModelDsl.Benchmarks.Solving;
using ModelDsl.Samples;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Control;

/// <summary>What real-time iteration saves on line, and what it costs in the closed loop.</summary>
internal static class CorrectionBenchmark
{
    public static void Run()
    {
        Console.WriteLine($"Tubular reactor, {2 * TubularReactor.Cells} states, a grade change, the controller's Step calls");
        var full = Loop(Correction.None);
        foreach (var correction in (Correction[])[Correction.Direct, Correction.Shifted])
        {
            var fast = Loop(correction);
            Contest.Verdict($"{correction}: a warm full solve over the on-line step", full.Median / fast.Median, least: 100);
            Contest.Verdict($"{correction}: closed-loop cost above that of full solves, in %", 100 * (fast.Cost / full.Cost - 1), most: 1);
        }
    }

    private static (double Median, double Cost) Loop(Correction correction)
    {
        var study = RealTimeIteration.Loop(correction, new() { Method = RealTimeIteration.Method });
        var (median, cost) = (study.StepSeconds.Quantile(0.5), study.Objectives()[0]);
        Console.WriteLine(
            Invariant($"  {(correction == Correction.None ? "Full solves" : correction),-16}median {1e3 * median,8:F2} ms ")
                + Invariant($"of {study.StepSeconds.Count} steps, cost {cost:F6}, {study.Faults.Count} faults")
        );
        return (median, cost);
    }
}
