using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;
using ModelDsl.Mpi;
using ModelDsl.Numerics;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>
/// The batch reactor on one and two single-threaded ranks of this machine, what crosses between them, and a projection from that.
/// </summary>
internal static class RanksBenchmark
{
    public const string Flag = "--rank";

    private const int Scenarios = 20_000;
    private const int Rounds = 3;

    public static void Run()
    {
        Console.WriteLine(
            Invariant($"Batch reactor, {Scenarios:N0} scenarios, whole Solve calls after a warm-up, one thread in each rank")
        );
        Figures[] runs;
        try
        {
            runs = [.. Enumerable.Range(0, 2 * Rounds).Select(run => Launch(1 + run % 2))];
        }
        catch (Win32Exception)
        {
            Console.WriteLine("  There is no mpirun: see native/install-mpi.sh.");
            return;
        }

        var (one, two) = (Median(runs, 1), Median(runs, 2));
        Contest.Verdict("One rank over two", one.Seconds / two.Seconds, least: 1.7);
        Contest.Verdict("Memory that the solve adds to a rank, two over one", two.AddedMegabytes / one.AddedMegabytes, most: 0.6);
        Console.WriteLine(
            Invariant($"  Counted on two ranks: {two.Calls:F1} reductions and {two.Bytes:F0} bytes for each iteration; ")
                + Invariant($"{two.OtherCalls} calls before and after them, with {two.OtherBytes / Scenarios:F0} bytes for each ")
                + "scenario"
        );
        Project(one, two);
    }

    public static void RunHere()
    {
        using var world = MpiWorld.Start();
        var options = BatchBenchmark.Options with { Threads = 1, Cluster = world, Lanes = LaneWidth.For(Scenarios, operations: 0) };
        var (small, problem) = (BatchBenchmark.Problem(16), BatchBenchmark.Sampled(Scenarios));
        for (int i = 0; i < 75; i++)
            small.Solve(options);

        var (before, start, traffic, clock) = (
            Isolated.OwnPeakMegabytes,
            world.Traffic,
            new List<(long Calls, long Bytes)>(),
            Stopwatch.StartNew()
        );
        var solution = problem.Solve(options with { Progress = _ => traffic.Add(world.Traffic) }).EnsureOptimal();
        var (calls, bytes, end) = (traffic[^1].Calls - traffic[0].Calls, traffic[^1].Bytes - traffic[0].Bytes, world.Traffic);
        double[] largest = [clock.Elapsed.TotalSeconds, Isolated.OwnPeakMegabytes, Isolated.OwnPeakMegabytes - before];
        world.Reduce([], largest);
        var figures = new Figures(
            world.Size,
            largest[0],
            largest[1],
            largest[2],
            solution.Iterations,
            solution.Objective,
            (double)calls / solution.Iterations,
            (double)bytes / solution.Iterations,
            end.Calls - start.Calls - calls,
            end.Bytes - start.Bytes - bytes
        );
        if (world.Rank == 0)
            Console.WriteLine(JsonSerializer.Serialize(figures));
    }

    private static Figures Launch(int ranks)
    {
        var start = new ProcessStartInfo("mpirun", ["-n", $"{ranks}", Environment.ProcessPath!, Flag])
        {
            Environment = { ["OMPI_ALLOW_RUN_AS_ROOT"] = "1", ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1" },
        };
        string output = Child.Run(start).Output;

        // Open MPI gives a rank a terminal, for which the runtime writes control codes first.
        return JsonSerializer.Deserialize<Figures>(output[output.IndexOf('{')..])!;
    }

    private static Figures Median(Figures[] runs, int ranks)
    {
        Figures[] own = [.. runs.Where(run => run.Ranks == ranks).OrderBy(run => run.Seconds)];
        var median = own[Rounds / 2];
        Console.WriteLine(
            Invariant($"  {(ranks == 1 ? "One rank " : "Two ranks")}{median.Seconds,9:F3} s ({own[0].Seconds:F3} to ")
                + Invariant($"{own[^1].Seconds:F3}, {Rounds} runs) {median.Iterations,4} iterations  {median.Objective:G10}  peak ")
                + Invariant($"{median.PeakMegabytes:F0} MB, {median.AddedMegabytes:F0} of them from the solve")
        );
        return median;
    }

    private static void Project(Figures one, Figures two)
    {
        const int Ranks = 1000, Each = 1000;
        double hops = Math.Ceiling(Math.Log2(Ranks)),
            computing = one.Seconds / Scenarios * Each,
            gathered = (double)two.OtherBytes / Scenarios * Each * Ranks;
        Console.WriteLine(
            Invariant($"  A PROJECTION, not a measurement: {Ranks:N0} ranks with {Each:N0} scenarios each, which one rank ")
                + Invariant($"would solve in {computing * Ranks:F0} s.")
        );
        Console.WriteLine(
            Invariant(
                $"  It assumes the same iterations and time for each scenario, no rank that lags, and {hops} hops for each reduction."
            )
        );
        Console.WriteLine(
            Invariant($"  Every rank receives the whole solution, {gathered / 1e9:F1} GB, at the link's full rate. ")
                + "The time to hash the problem and to store that solution is left out."
        );
        foreach (var (latency, rate) in ((double, double)[])[(2e-6, 10e9), (50e-6, 1e9)])
        {
            double reducing = hops * ((two.Iterations * two.Calls + two.OtherCalls) * latency + two.Iterations * two.Bytes / rate),
                total = computing + reducing + gathered / rate;
            Console.WriteLine(
                Invariant($"    {latency * 1e6,2:F0} us a hop, {rate / 1e9,2:F0} GB/s: computing {computing:F3} s, ")
                    + Invariant($"reductions {reducing:F3} s, gathering {gathered / rate:F3} s; ")
                    + Invariant($"projected speed-up {computing * Ranks / total:F0}")
            );
        }
    }

    /// <summary>Of the slowest or largest rank. Calls and Bytes are for each iteration, and the others for the rest of the solve.</summary>
    private sealed record Figures(
        int Ranks,
        double Seconds,
        double PeakMegabytes,
        double AddedMegabytes,
        int Iterations,
        double Objective,
        double Calls,
        double Bytes,
        long OtherCalls,
        long OtherBytes
    );
}
