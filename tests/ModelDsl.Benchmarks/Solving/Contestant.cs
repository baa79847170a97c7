using System.Diagnostics;
using ModelDsl.CompilerServices;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>What came of one run.</summary>
/// <param name="Status">As the solver calls it, but Optimal for a success.</param>
/// <param name="Objective">Its size: the peers minimize the negative of a profit.</param>
/// <param name="Iterations">Over all refinements.</param>
/// <param name="Seconds">Of the whole solve.</param>
/// <param name="OwnSeconds">Of those, what a foreign solver spent outside the evaluations.</param>
internal sealed record Outcome(string Status, double Objective, int Iterations, double Seconds, double OwnSeconds)
{
    /// <summary>Of the first solve in a new process.</summary>
    public double FirstSeconds { get; init; }

    /// <summary>Of a process that has solved once, or 0 where it has done other things too.</summary>
    public double PeakMegabytes { get; init; }

    /// <summary>How much of that the solve added.</summary>
    public double AddedMegabytes { get; init; }

    public bool IsOptimal => Status == nameof(SolveStatus.Optimal);

    public static Outcome Of<TModel>(Problem<TModel> problem, SolveOptions options)
        where TModel : IModel
    {
        var clock = Stopwatch.StartNew();
        var solution = problem.Solve(options);
        return new(
            solution.Status.ToString(),
            Math.Abs(solution.Objective),
            solution.Iterations,
            clock.Elapsed.TotalSeconds,
            solution.Result.ForeignTime.TotalSeconds
        );
    }

    public bool Agrees(Outcome other) => IsOptimal && other.IsOptimal && Math.Abs(Objective / other.Objective - 1) < 1e-5;
}

/// <summary>One way to solve one problem, and its runs.</summary>
internal sealed class Contestant(string name, Func<Outcome> solve)
{
    private readonly List<Outcome> runs = [];

    public Outcome Last => runs[^1];

    public double Median => MedianOf(run => run.Seconds);

    public static Contestant Of<TModel>(string name, Problem<TModel> problem, SolveOptions options)
        where TModel : IModel => new(name, () => Outcome.Of(problem, options));

    public double MedianOf(Func<Outcome, double> figure) => runs.Select(figure).Order().ElementAt(runs.Count / 2);

    /// <summary>The same, with no runs yet.</summary>
    public Contestant Afresh() => new(name, solve);

    public void Run(bool timed = true)
    {
        var outcome = solve();
        if (timed)
            runs.Add(outcome);
    }

    public override string ToString() =>
        Invariant($"  {name,-50}{Median,9:F4} s ({runs.Min(run => run.Seconds):F4} to {runs.Max(run => run.Seconds):F4}, ")
        + Invariant($"{runs.Count} runs) {Last.Iterations,4} iterations  {Last.Status} {Last.Objective:G10}")
        + (Last.OwnSeconds > 0 ? Invariant($"  own share {MedianOf(run => run.OwnSeconds):F4} s") : "")
        + (Last.PeakMegabytes > 0 ? Invariant($"  {Last.PeakMegabytes:F0} MB") : "");
}
