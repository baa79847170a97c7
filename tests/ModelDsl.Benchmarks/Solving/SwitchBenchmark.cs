using static System.FormattableString;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>The oscillator with a condition that only an unused output reads.</summary>
[Model]
public partial class WatchedOscillator : Oscillator
{
    [Time] public double Time;

    [Output] public double Shift => Time % 3 < 1 ? 1 : 0;
}

/// <summary>The oscillator with a kick in each period, whose length differs by scenario.</summary>
[Model]
public partial class KickedOscillator
{
    [State(Min = -0.25)] public double X;
    [State] public double Y = 1;
    [Control(Min = -1, Max = 1)] public double U;
    [Parameter] public double Damping = 1, Kick = 0.1;
    [Time] public double Time;

    [Derivative(nameof(X))] public double DX => Damping * (1 - Y * Y) * X - Y + U + (Time % 2.05 < 0.33 * Damping ? Kick : 0);
    [Derivative(nameof(Y))] public double DY => X;
    [Output] public double Cost => X * X + Y * Y + U * U;
}

/// <summary>What switches cost a problem that uses them, and one that does not.</summary>
internal static class SwitchBenchmark
{
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Timed = TimeSpan.FromSeconds(4);

    public static void Run()
    {
        foreach (int count in (int[])[1, 64])
        {
            double[] dampings = [.. Enumerable.Range(0, count).Select(i => 1 + 0.2 * i / count)];
            Func<double>[] solves =
            [
                Solver(dampings.Select(damping => new Oscillator { Damping = damping }), Oscillator.Vars.U, Oscillator.Vars.Cost),
                Solver(
                    dampings.Select(damping => new WatchedOscillator { Damping = damping }),
                    WatchedOscillator.Vars.U,
                    WatchedOscillator.Vars.Cost
                ),
                Solver(
                    dampings.Select(damping => new KickedOscillator { Damping = damping }),
                    KickedOscillator.Vars.U,
                    KickedOscillator.Vars.Cost
                ),
            ];
            PhasesBenchmark.LeastSeconds(solves, WarmUp);
            double[] seconds = PhasesBenchmark.LeastSeconds(solves, Timed);
            Console.WriteLine(Invariant($"Van der Pol, 100 intervals, {count} scenarios: {1e3 * seconds[0]:F2} ms without a condition"));
            Contest.Verdict("A condition that the problem does not use, over that", seconds[1] / seconds[0], most: 1.1);
            Console.WriteLine(Invariant($"  Nine switching times in each scenario over that: {seconds[2] / seconds[0]:F2}"));
        }
    }

    private static Func<double> Solver<TModel>(IEnumerable<TModel> scenarios, Quantity<TModel> control, Quantity<TModel> cost)
        where TModel : class, IModel
    {
        TModel[] all = [.. scenarios];
        var problem = Problem.For(all[0]).Horizon(10, 100).Under(all).Recourse(control).Minimize(cost.Integral);
        return () => problem.Solve(new() { Threads = 1 }).EnsureOptimal().Objective;
    }
}
