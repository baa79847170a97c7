using System.Diagnostics;
using System.Runtime;
using System.Text.Json;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>Solves in a process of their own, whose peak memory and whose compilation are then theirs alone.</summary>
internal static class Isolated
{
    public const string Flag = "--isolated";

    private const double WarmUpSeconds = 2;
    private const double TimedSeconds = 1;

    /// <summary>
    /// The runtime compiles much-used methods again in the background, on a core that a worker needs. A timing of which that takes more
    /// than this share is repeated.
    /// </summary>
    private const double MostCompiling = 0.02;
    private const int MostTimings = 12;

    public static double OwnPeakMegabytes
    {
        get
        {
            using var self = Process.GetCurrentProcess();
            return self.PeakWorkingSet64 / 1e6;
        }
    }

    public static Contestant Of(string name, Trial trial) =>
        new(name, () =>
            JsonSerializer.Deserialize<Outcome>(Child.Run(new(Environment.ProcessPath!, [Flag, JsonSerializer.Serialize(trial)])).Output)!
        );

    /// <summary>Of one solve, or NaN if it fails.</summary>
    public static double PeakMegabytes(string name, Trial trial)
    {
        var solve = Of($"{name}, in a new process", trial with { Repeats = false });
        Contest.Run(warmUps: 0, rounds: 1, solve);
        return solve.Last.IsOptimal ? solve.Last.PeakMegabytes : double.NaN;
    }

    public static void RunHere(string description)
    {
        var trial = JsonSerializer.Deserialize<Trial>(description)!;
        var solve = trial.Prepare();
        double before = OwnPeakMegabytes;
        var (first, peak) = (solve(), OwnPeakMegabytes);
        if (trial.Repeats && first.Seconds < WarmUpSeconds)
            Repeat(solve, WarmUpSeconds);
        var typical = trial.Repeats ? Warm(solve) : first;
        Console.WriteLine(
            JsonSerializer.Serialize(typical with { FirstSeconds = first.Seconds, PeakMegabytes = peak, AddedMegabytes = peak - before })
        );
    }

    private static Outcome Warm(Func<Outcome> solve)
    {
        for (int timing = 1; ; timing++)
        {
            var (compiled, clock) = (JitInfo.GetCompilationTime(), Stopwatch.StartNew());
            var typical = Repeat(solve, TimedSeconds);
            if (timing == MostTimings || JitInfo.GetCompilationTime() - compiled <= MostCompiling * clock.Elapsed)
                return typical;
        }
    }

    private static Outcome Repeat(Func<Outcome> solve, double seconds)
    {
        var runs = new List<Outcome>();
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < seconds;)
            runs.Add(solve());
        return runs.OrderBy(run => run.Seconds).ElementAt(runs.Count / 2);
    }
}
