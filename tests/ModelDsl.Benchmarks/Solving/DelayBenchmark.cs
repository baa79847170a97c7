using static System.FormattableString;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>The <see cref="Oscillator"/> with a force that comes late.</summary>
[Model]
public partial class LateOscillator
{
    [State] public double X;
    [State] public double Y = 1;
    [Control(Min = -1, Max = 1)] public double U;
    [Parameter] public double DeadTime = 0.3;
    [Delayed(nameof(U), By = nameof(DeadTime))] public double Force;

    [Derivative(nameof(X))] public double DX => (1 - Y * Y) * X - Y + Force;
    [Derivative(nameof(Y))] public double DY => X;
    [Output] public double Cost => X * X + Y * Y + U * U;
}

/// <summary>The same with a spring that acts late.</summary>
[Model]
public partial class LateSpring
{
    [State] public double X;
    [State] public double Y = 1;
    [Control(Min = -1, Max = 1)] public double U;
    [Parameter] public double DeadTime = 0.3;
    [Delayed(nameof(Y), By = nameof(DeadTime))] public double Pull = 1;

    [Derivative(nameof(X))] public double DX => (1 - Y * Y) * X - Pull + U;
    [Derivative(nameof(Y))] public double DY => X;
    [Output] public double Cost => X * X + Y * Y + U * U;
}

/// <summary>What a delay costs beside the same problem without one, and how a simulation grows with scenarios of other delays.</summary>
internal static class DelayBenchmark
{
    private const int Intervals = 100;
    private const double FinalTime = 10;

    public static void Run()
    {
        var options = new SolveOptions { Threads = 1 };
        var plain = Problem.For(new Oscillator()).Horizon(FinalTime, Intervals).Minimize(Oscillator.Vars.Cost.Integral);
        var force = Problem.For(new LateOscillator()).Horizon(FinalTime, Intervals).Minimize(LateOscillator.Vars.Cost.Integral);
        var spring = Problem.For(new LateSpring()).Horizon(FinalTime, Intervals).Minimize(LateSpring.Vars.Cost.Integral);
        Func<double> Simulation(int count)
        {
            var many = spring.Under(Enumerable.Range(0, count).Select(i => new LateSpring { DeadTime = 0.2 + 0.2 * i / count }));
            return () => many.Simulate(new() { Threads = 1 }).EnsureCompleted().Value(LateSpring.Vars.X.AtEnd);
        }

        Func<double>[] runs =
        [
            () => plain.Solve(options).EnsureOptimal().Objective,
            () => force.Solve(options).EnsureOptimal().Objective,
            () => spring.Solve(options).EnsureOptimal().Objective,
            Simulation(64),
            Simulation(512),
        ];
        PhasesBenchmark.LeastSeconds(runs, TimeSpan.FromSeconds(4));
        double[] seconds = PhasesBenchmark.LeastSeconds(runs, TimeSpan.FromSeconds(6));
        Console.WriteLine(Invariant($"Van der Pol, {Intervals} intervals: {1e3 * seconds[0]:F2} ms without a delay"));
        Console.WriteLine(Invariant($"With a delayed control, over that: {seconds[1] / seconds[0]:F1}"));
        Console.WriteLine(Invariant($"With a delayed state, over that: {seconds[2] / seconds[0]:F1}"));
        Contest.Verdict("A simulation of 512 delays over 8 times that of 64", seconds[4] / (8 * seconds[3]), most: 1.5);
    }
}
