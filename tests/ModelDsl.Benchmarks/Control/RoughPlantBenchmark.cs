using System.Diagnostics;
using ModelDsl.Benchmarks.Solving;
using ModelDsl.Tests.Control;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Control;

/// <summary>A long loop with outliers, fault codes, gaps, outages, stuck sensors, upsets and restarts.</summary>
internal static class RoughPlantBenchmark
{
    private const int Steps = 100_000;

    /// <summary>Memory counts from here, when the runtime has compiled all that it will.</summary>
    private const int WarmUps = 40_000;

    public static void Run()
    {
        var clock = Stopwatch.StartNew();
        using var loop = new RoughPlant(seed: 1);

        // The first reading of the working set loads code, which would count as growth.
        _ = Memory();
        loop.RunUntil(WarmUps);
        var before = Memory();
        loop.RunUntil(Steps);
        var after = Memory();
        var faults = Enum.GetValues<RoughPlant.Fault>().Select(fault => Invariant($"{fault} {loop.Faults[(int)fault]}"));
        Console.WriteLine(Invariant($"A reactor for {loop.Steps:N0} steps, which took {clock.Elapsed.TotalSeconds:F0} s"));
        Console.WriteLine($"  Faults: {string.Join(", ", faults)}");
        Contest.Verdict("Moves out of bounds", loop.MovesOutOfBounds, most: 0);
        Contest.Verdict("Failed steps", loop.FailedSteps, most: 0);
        Contest.Verdict("Faults that were not reported", loop.Unreported, most: 0);
        Contest.Verdict("Faults with an error over 1 K after a window", loop.Unrecovered, most: 0);
        Contest.Verdict("Good readings left out in calm times", loop.FalseAlarms, most: 1);
        Contest.Verdict(Invariant($"Managed memory over its {before.Managed / 1e6:F1} MB"), after.Managed / before.Managed, most: 1.1);
        Contest.Verdict(Invariant($"Working set over its {before.Resident / 1e6:F0} MB"), after.Resident / before.Resident, most: 1.1);
    }

    private static (double Managed, double Resident) Memory()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return (GC.GetTotalMemory(forceFullCollection: true), Environment.WorkingSet);
    }
}
