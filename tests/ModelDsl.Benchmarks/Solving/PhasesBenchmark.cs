using System.Diagnostics;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>Van der Pol's oscillator with a force.</summary>
[Model]
public partial class Oscillator
{
    [State(Min = -0.25)] public double X;
    [State] public double Y = 1;
    [Control(Min = -1, Max = 1)] public double U;
    [Parameter] public double Damping = 1;

    [Derivative(nameof(X))] public double DX => Damping * (1 - Y * Y) * X - Y + U;
    [Derivative(nameof(Y))] public double DY => X;
    [Output] public double Cost => X * X + Y * Y + U * U;
}

/// <summary>The same as another class, whose states have another order.</summary>
[Model]
public partial class TwinOscillator
{
    [State] public double Y = 1;
    [State(Min = -0.25)] public double X;
    [Control(Min = -1, Max = 1)] public double U;
    [Parameter] public double Damping = 1;

    [Derivative(nameof(Y))] public double DY => X;
    [Derivative(nameof(X))] public double DX => Damping * (1 - Y * Y) * X - Y + U;
    [Output] public double Cost => X * X + Y * Y + U * U;
}

/// <summary>A problem in one piece against the same in four phases, of one class and of two.</summary>
internal static class PhasesBenchmark
{
    private const int Intervals = 100;
    private const double FinalTime = 10;
    private const double MostCost = 1.3;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Timed = TimeSpan.FromSeconds(4);

    public static void Run()
    {
        foreach (int count in (int[])[1, 64])
        {
            var scenarios = Scenarios.Of(Enumerable.Range(0, count).Select(i => new Oscillator { Damping = 1 + 0.2 * i / count }));
            var whole = Part(1).Under(scenarios);
            var twin = Problem
                .For(new TwinOscillator())
                .Horizon(FinalTime / 4, Intervals / 4)
                .Recourse(TwinOscillator.Vars.U)
                .Minimize(TwinOscillator.Vars.Cost.Integral);
            var alike = Phases.Of(Part(4), Part(4), Part(4), Part(4)).Under(scenarios);
            var mixed = Phases.Of(Part(4), twin, Part(4), twin).Under(scenarios);
            var options = new SolveOptions { Threads = 1 };
            Func<double>[] solves =
            [
                () => whole.Solve(options).EnsureOptimal().Objective,
                () => alike.Solve(options).EnsureOptimal().Objective,
                () => mixed.Solve(options).EnsureOptimal().Objective,
            ];

            LeastSeconds(solves, WarmUp);
            double[] seconds = LeastSeconds(solves, Timed);
            Console.WriteLine(Invariant($"Van der Pol, {Intervals} intervals, {count} scenarios: {1e3 * seconds[0]:F2} ms in one piece"));
            Contest.Verdict("Four phases of one class over that", seconds[1] / seconds[0], most: MostCost);
            Contest.Verdict("Four phases of two classes over that", seconds[2] / seconds[0], most: MostCost);
            Contest.Verdict("Difference of the optima in millionths", 1e6 * Math.Abs(solves[2]() / solves[0]() - 1), most: 1);
        }
    }

    private static Problem<Oscillator> Part(int parts) =>
        Problem
            .For(new Oscillator())
            .Horizon(FinalTime / parts, Intervals / parts)
            .Recourse(Oscillator.Vars.U)
            .Minimize(Oscillator.Vars.Cost.Integral);

    /// <summary>The solves take turns, so that a busy machine slows all alike.</summary>
    public static double[] LeastSeconds(Func<double>[] solves, TimeSpan duration)
    {
        double[] least = Array.ConvertAll(solves, _ => double.PositiveInfinity);
        for (var all = Stopwatch.StartNew(); all.Elapsed < duration;)
        {
            for (int i = 0; i < solves.Length; i++)
            {
                long begun = Stopwatch.GetTimestamp();
                solves[i]();
                least[i] = Math.Min(least[i], Stopwatch.GetElapsedTime(begun).TotalSeconds);
            }
        }

        return least;
    }
}
