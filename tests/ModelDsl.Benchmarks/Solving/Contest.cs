using System.Diagnostics;
using ModelDsl.CompilerServices;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>One way to solve one problem, and the times of its whole <c>Solve</c> calls.</summary>
internal sealed class Contestant(string name, Func<(SolveStatus Status, double Objective, int Iterations, TimeSpan Foreign)> solve)
{
    private readonly List<double> seconds = [];

    public (SolveStatus Status, double Objective, int Iterations, TimeSpan Foreign) Last { get; private set; }

    public double Median => seconds.Order().ElementAt(seconds.Count / 2);

    public static Contestant Of<TModel>(string name, Problem<TModel> problem, SolveOptions options) where TModel : IModel => new(name, () =>
    {
        var solution = problem.Solve(options);
        return (solution.Status, solution.Objective, solution.Iterations, solution.Result.ForeignTime);
    });

    /// <summary>The same, with no times yet.</summary>
    public Contestant Afresh() => new(name, solve);

    public void Run(bool timed = true)
    {
        var clock = Stopwatch.StartNew();
        Last = solve();
        if (timed) seconds.Add(clock.Elapsed.TotalSeconds);
    }

    public override string ToString() => Invariant(
        $"  {name,-46}{Median,9:F3} s ({seconds.Min():F3} to {seconds.Max():F3}, {seconds.Count} runs) {Last.Iterations,4} iterations  {Last.Status} {Last.Objective:G10}");
}

internal static class Contest
{
    /// <summary>Warms each up, then runs them in turn, so that a change in the machine's load meets all alike.</summary>
    public static void Run(int warmUps, int rounds, params Contestant[] contestants)
    {
        for (int round = -warmUps; round < rounds; round++)
            foreach (var contestant in contestants) contestant.Run(timed: round >= 0);
        foreach (var contestant in contestants) Console.WriteLine(contestant);
    }

    /// <summary>The fastest of some settings that reaches the given optimum, or null.</summary>
    public static Contestant? Best(double objective, IEnumerable<Contestant> settings) =>
        settings.Where(setting => setting.Last.Status == SolveStatus.Optimal && Math.Abs(setting.Last.Objective / objective - 1) < 1e-5).MinBy(setting => setting.Median);

    public static void Verdict(string claim, double value, double? least = null, double? most = null) => Console.WriteLine(Invariant(
        $"  {claim,-60}{value,9:0.##}   target: {(least is null ? "at most" : "at least")} {least ?? most}   {(value >= least || value <= most ? "met" : "MISSED")}"));
}
