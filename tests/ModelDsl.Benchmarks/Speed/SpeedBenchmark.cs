using ModelDsl.Benchmarks.Solving;
using ModelDsl.Numerics;

namespace ModelDsl.Benchmarks.Speed;

/// <summary>The default solver against Ipopt and the peers, and how it scales. Every run is a process of its own.</summary>
internal sealed class SpeedBenchmark(Peers peers)
{
    private const int Rounds = 3;

    private static readonly Trial Batch = new(Study.Batch, 800);

    public void Run()
    {
        Console.WriteLine($"{64 * LaneWidth.Widest}-bit vectors, {Environment.ProcessorCount} cores");
        AgainstIpopt();
        AgainstFastest();
        AgainstCasadi();
        Air();
        Scaling();
        IterationBenchmark.Run();
    }

    public void AgainstIpopt()
    {
        foreach (var trial in (Trial[])[Batch, Batch with { Study = Study.SharedBatch }])
        {
            Console.WriteLine($"Batch reactor, 800 scenarios, {(trial == Batch ? "recourse" : "shared control")}, two threads");
            var ours = Ours(trial);
            var (ipopt, casadi, native) = (
                BestIpopt(trial, run => run.OwnSeconds),
                peers.Casadi(trial),
                trial == Batch ? peers.Native(trial.Scenarios) : null
            );
            Contest.Run(warmUps: 0, rounds: 5, ours, ipopt, native);
            Contest.Run(warmUps: 0, rounds: 1, casadi);
            Contest.Ratio("Ipopt's own share at its best settings, over our solve", ipopt, ours, run => run.OwnSeconds, least: 100);
            Contest.Ratio("Ipopt's own share under CasADi, over our solve", casadi, ours, run => run.OwnSeconds, least: 100);
            if (trial != Batch)
                continue;
            Console.WriteLine(
                FormattableString.Invariant($"  Our first solve in a new process takes {ours.MedianOf(run => run.FirstSeconds):F3} s")
            );
            Contest.Ratio("That, over Ipopt's solve at its best settings", ours, ipopt, run => run.FirstSeconds, most: 0.2);
            Contest.Ratio("The same with Native AOT", native, ipopt, run => run.Seconds);
        }
    }

    public void AgainstFastest()
    {
        foreach (int scenarios in (int[])[800, 320, 80, 1])
        {
            Console.WriteLine($"Batch reactor, {scenarios} scenarios, one thread");
            var (ours, theirs) = (
                Ours(new(Study.Batch, scenarios) { Threads = 1 }),
                scenarios == 800 ? peers.Limit(scenarios) : peers.Fatrop(scenarios)
            );

            // fatrop's set-up grows faster than its scenarios, to minutes. Each run is the median of several solves anyway.
            Contest.Run(warmUps: 0, scenarios == 320 ? 1 : Rounds, ours, theirs);
            if (scenarios == 800)
                Contest.Ratio("Ours over the hand-written code", ours, theirs, run => run.Seconds, most: 2);
            else if (scenarios == 1)
                Contest.Ratio("fatrop's whole solve over ours", theirs, ours, run => run.Seconds, least: 1);
            else
                Contest.Ratio("fatrop's own share over our solve", theirs, ours, run => run.OwnSeconds, least: 5);
        }
    }

    public void AgainstCasadi()
    {
        foreach (var trial in (Trial[])[new(Study.Evaporator, 50), new(Study.Distillation, 5), new(Study.Crystallizer, 100)])
        {
            Console.WriteLine($"{trial.Study}, {trial.Scenarios} scenarios, collocation, two threads");
            var (ours, casadi) = (Ours(trial), peers.Casadi(trial));
            Contest.Run(warmUps: 0, Rounds, ours);
            Contest.Run(warmUps: 0, rounds: 1, casadi);
            Contest.Ratio("CasADi with Ipopt over ours", casadi, ours, run => run.Seconds, least: 50);
        }
    }

    public static void Air()
    {
        foreach (var trial in (Trial[])[new(Study.Air17Collocated, 8), new(Study.Air17, 8)])
        {
            Console.WriteLine(
                "Air separation, 17 trays, 8 scenarios, "
                    + $"{(trial.Elements is null ? "shooting with error control" : "collocation")}, two threads"
            );
            var (ours, ipopt) = (Ours(trial), BestIpopt(trial, run => run.Seconds));
            Contest.Run(warmUps: 0, Rounds, ours);
            Contest.Run(warmUps: 0, rounds: 1, ipopt);
            Contest.Ratio("Ipopt at its best settings, over ours", ipopt, ours, run => run.Seconds, least: 10);
        }
    }

    public static void Scaling()
    {
        foreach (int scenarios in (int[])[320, 800, 8000])
        {
            Console.WriteLine($"Batch reactor, {scenarios} scenarios");
            var (one, two) = (
                Isolated.Of("One thread", new(Study.Batch, scenarios) { Threads = 1 }),
                Isolated.Of("Two threads", new(Study.Batch, scenarios))
            );
            Contest.Run(warmUps: 0, Rounds, one, two);
            Contest.Ratio("One thread over two", one, two, run => run.Seconds, least: 1.8);
        }

        Console.WriteLine("Batch reactor, two threads");
        var (plain, wide, lengthy) = (
            Isolated.Of("800 scenarios, 25 intervals", Batch),
            Isolated.Of("8,000 scenarios", Batch with { Scenarios = 8000 }),
            Isolated.Of("250 intervals", Batch with { Intervals = 250 })
        );
        Contest.Run(warmUps: 0, Rounds, plain, wide, lengthy);
        foreach (var (name, larger) in ((string, Contestant)[])[("scenarios", wide), ("intervals", lengthy)])
        {
            Contest.Verdict(
                $"Ten times the {name}: time for each iteration",
                larger.Median / larger.Last.Iterations / (plain.Median / plain.Last.Iterations),
                most: 12
            );
            Contest.Verdict(
                $"Ten times the {name}: memory that the first solve adds",
                larger.Last.AddedMegabytes / plain.Last.AddedMegabytes,
                most: 12
            );
        }
    }

    private static Contestant Ours(Trial trial) => Isolated.Of("Default solver", trial);

    /// <summary>Tries every setting once, each for no longer than the best so far took. Null where Ipopt is not installed.</summary>
    private static Contestant? BestIpopt(Trial trial, Func<Outcome, double> time)
    {
        if (!Solver.Ipopt.IsAvailable)
            return null;
        (int Setting, Outcome? Outcome) best = (0, null);
        foreach (var (index, setting) in IpoptSettings.All.Index())
        {
            var tried = Isolated.Of(
                $"  Ipopt tried {setting.Name}",
                trial with
                {
                    Ipopt = index,
                    Repeats = false,
                    Patience = best.Outcome?.Seconds + 1 ?? 120,
                }
            );
            Contest.Run(warmUps: 0, rounds: 1, tried);
            if (tried.Last.IsOptimal && (best.Outcome is null || time(tried.Last) < time(best.Outcome)))
                best = (index, tried.Last);
        }

        return Isolated.Of(
            $"Ipopt, {IpoptSettings.All[best.Setting].Name}",
            trial with
            {
                Ipopt = best.Setting,
                Repeats = best.Outcome is not null,
                Patience = 120,
            }
        );
    }
}
