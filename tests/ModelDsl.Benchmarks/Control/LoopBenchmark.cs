using ModelDsl.Benchmarks.Solving;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Control;

/// <summary>A long closed loop with default options: what warm starts save, how long steps take, and whether memory stays flat.</summary>
internal static class LoopBenchmark
{
    /// <summary>For some thousand steps, the runtime compiles seldom-used methods again, which takes a megabyte or two.</summary>
    private const int WarmUps = 10_000;
    private const int Compared = 50;
    private const int Steps = 10_000;

    public static void Run()
    {
        Run("nominal", [23]);
        Run("8 scenarios", [.. Enumerable.Range(0, 8).Select(i => 19.5 + i)]);
    }

    private static void Run(string name, double[] photoRates)
    {
        Console.WriteLine($"Stirred tank with a noisy plant and an estimator, {name}");
        using var loop = new TankLoop(photoRates);
        CompareWithColdSolves(loop);

        // The first reading of the working set loads code, which would count as growth.
        _ = Environment.WorkingSet;
        for (int step = 0; step < WarmUps; step++)
            loop.Step();

        double[] seconds = [.. Enumerable.Repeat(double.NaN, Steps)];
        long memory = Environment.WorkingSet,
            allocated = GC.GetTotalAllocatedBytes(precise: true);
        for (int step = 0; step < Steps; step++)
            seconds[step] = loop.Step().Seconds;
        (allocated, long grown) = (GC.GetTotalAllocatedBytes(precise: true) - allocated, Environment.WorkingSet - memory);

        Array.Sort(seconds);
        Console.WriteLine(
            Invariant($"  Estimate and move, {Steps:N0} steps: median {1e3 * seconds[Steps / 2]:F2} ms, 99th percentile ")
                + Invariant($"{1e3 * seconds[Steps * 99 / 100]:F2} ms, worst {1e3 * seconds[^1]:F2} ms")
        );
        Contest.Verdict("Bytes allocated in them, on all threads", allocated, most: 0);
        Contest.Verdict(Invariant($"Growth in MB of the working set of {memory / 1e6:F0} MB"), grown / 1e6, most: 1);
        Contest.Verdict("Steps that were not in order", loop.Faults, most: 0);
    }

    private static void CompareWithColdSolves(TankLoop loop)
    {
        // The first step has no plan of an earlier time to start from.
        loop.Step();
        double warm = 0, cold = 0;
        for (int step = 0; step < Compared; step++)
        {
            var (estimate, move, _) = loop.Step();
            (warm, cold) = (warm + move.Iterations, cold + loop.SolveCold(estimate).EnsureOptimal().Iterations);
        }

        Console.WriteLine(
            Invariant($"  Mean iterations from the same {Compared} states: {warm / Compared:F1} warm, {cold / Compared:F1} cold")
        );
        Contest.Verdict("Warm iterations over cold", warm / cold, most: 0.5);
    }
}
