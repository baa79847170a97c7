using System.Diagnostics;
using ModelDsl.Samples;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>What 64 starts and 64 points of a sweep cost on one thread, beside the same solves one by one.</summary>
internal static class ManySolvesBenchmark
{
    private const int Count = 64;
    private const int Repeats = 5;
    private const double Target = 0.33;

    private static readonly SolveOptions Options = new() { Threads = 1 };

    public static void Run()
    {
        Compare("Batch reactor", BatchReactor.Batch(), BatchReactor.Vars.Theta1, 0.3, 0.7);
        Compare("Pressure reactor", PressureReactor.Batch(), PressureReactor.Vars.Temperature, 380, 405);
        Compare("Stirred tank", StirredTank.Operation(intervals: 30), StirredTank.Vars.PhotoRate, 15, 30);
        var levels = QuadrupleTank.Simulated([2.8e-6, 3.1e-6, 2.9e-6, 3.2e-6], seed: 1);
        Starts("Quadruple tank, a fit", QuadrupleTank.Experiment().Fit(levels));
    }

    private static void Compare<TModel>(string name, Problem<TModel> problem, Quantity<TModel> swept, double from, double to)
        where TModel : IModel
    {
        Starts(name, problem);
        double[] values = [.. Enumerable.Range(0, Count).Select(i => double.Lerp(from, to, i / (Count - 1.0)))];
        Ratio(
            $"a sweep of {swept}",
            () => problem.Sweep(swept, values, Options),
            () => Array.ConvertAll(values, value => problem.Sweep(swept, [value], Options))
        );
    }

    /// <summary>In one lane, the same starts are solved one by one.</summary>
    private static void Starts<TModel>(string name, Problem<TModel> problem)
        where TModel : IModel
    {
        Console.WriteLine($"{name}: {problem.SolveFromStarts(Count, options: Options)}");
        Ratio(
            "starts",
            () => problem.SolveFromStarts(Count, options: Options),
            () => problem.SolveFromStarts(Count, options: Options with { Lanes = 1 })
        );
    }

    /// <summary>Both sides take turns, and each counts with its least time.</summary>
    private static void Ratio(string what, Func<object> together, Func<object> oneByOne)
    {
        var (fast, slow) = (double.MaxValue, double.MaxValue);
        for (int repeat = 0; repeat < Repeats; repeat++)
            (fast, slow) = (Math.Min(fast, Seconds(together)), Math.Min(slow, Seconds(oneByOne)));
        Contest.Verdict(Invariant($"{what}: {1e3 * fast:F1} ms over {1e3 * slow:F1} ms one by one"), fast / slow, most: Target);
    }

    private static double Seconds(Func<object> work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
