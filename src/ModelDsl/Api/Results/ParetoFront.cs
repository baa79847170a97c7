using System.Collections;
using ModelDsl.Api;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

/// <summary>
/// Local optima of which none is better than another in both of two objectives, from the best in the first objective to the best in the
/// second. Each solution's <see cref="Solution{TModel}.Objective"/> is the first.
/// </summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class ParetoFront<TModel> : IReadOnlyList<Solution<TModel>>
    where TModel : IModel
{
    /// <summary>The most parameters that the report's table has room for.</summary>
    private const int MaxColumns = 8;

    private readonly Solution<TModel>[] points;
    private readonly (Goal First, Goal Second) goals;

    internal ParetoFront((Solution<TModel> Solution, double Other)[] points, Solution<TModel>[] failures, (Goal, Goal) goals)
    {
        this.points = Array.ConvertAll(points, point => point.Solution);
        Others = [.. points.Select(point => point.Other)];
        Failures = failures.AsReadOnly();
        this.goals = goals;
    }

    /// <summary>The number of points. It is less than was asked for if some failed, were equal, or were beaten by others.</summary>
    public int Count => points.Length;

    /// <summary>For each point, the second objective under its risk measure.</summary>
    public IReadOnlyList<double> Others { get; }

    /// <summary>The solves that found no optimum, each with its status and its message.</summary>
    public IReadOnlyList<Solution<TModel>> Failures { get; }

    /// <summary>One point.</summary>
    public Solution<TModel> this[int index] => points[index];

    /// <inheritdoc/>
    public IEnumerator<Solution<TModel>> GetEnumerator() => ((IEnumerable<Solution<TModel>>)points).GetEnumerator();

    /// <summary>Writes one HTML page that draws the front, its parameters and its spread across the scenarios.</summary>
    /// <exception cref="IOException">The file cannot be written. Any old one is left as it was.</exception>
    public void WriteReport(string path)
    {
        var page = new Page(typeof(TModel).Name);
        page.Verdict(Failures.Count == 0, "Pareto front", ToString());
        Report(page);
        ReportSpread(page);
        page.Write(path);
    }

    /// <summary>The ends of the front, and why any solve failed.</summary>
    public override string ToString()
    {
        string At(int index) => Invariant($"({points[index].Objective:G6}, {Others[index]:G6})");
        return Count switch
            {
                0 => "No point was found.",
                1 => $"One point, {At(0)}.",
                _ => Invariant($"{Count} points from {At(0)} to {At(Count - 1)}."),
            }
            + (
                Failures.Count == 0
                    ? ""
                    : Invariant($" {Failures.Count} of the solves failed, the first as {Failures[0].Status}. {Failures[0].Message}")
            );
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The front's section of a page.</summary>
    internal void Report(Page page)
    {
        if (Count == 0)
            return;
        var spec = points[0].Result.Last.Trajectories.Spec;
        string Title(Goal goal) =>
            $"{(goal.Sign > 0 ? "Least" : "Most")} {goal.Form}{(spec.ScenarioCount > 1 ? $" under {goal.Risk}" : "")}";
        (double, double)[] marks = [.. Others.Zip(points, (other, point) => (other, point.Objective))];

        // Between whole numbers there is no front to draw.
        var chart = spec.Branch is null ? new Chart("second objective").Line(marks) : new("second objective");
        page.Section("Front");
        page.Figure($"{Title(goals.First)}, against the second objective: {Title(goals.Second)}", chart.Dots(marks));
        int[] parameters = [.. spec.Layout.Parameters.Where(slot => spec.IsFree(slot) && !spec.Recourse.Contains(slot)).Take(MaxColumns)];
        page.Table(
            ["Point", Title(goals.First), Title(goals.Second), .. parameters.Select(spec.Model.Name)],
            points.Select(
                (point, index) =>
                    (object?[])
                        [
                            index,
                            point.Objective,
                            Others[index],
                            .. parameters.Select(slot => point.Result.Last.Trajectories.ParameterOf(0, slot)),
                        ]
            )
        );
    }

    /// <summary>How the first objective's term is distributed, at the first point and along the front.</summary>
    private void ReportSpread(Page page)
    {
        if (Count == 0 || points[0].ScenarioCount == 1)
            return;
        var values = Array.ConvertAll(points, point => point.Values(new Term<TModel>(goals.First.Form)));
        IEnumerable<(double, double)> Along(double level) => Others.Zip(values, (other, each) => (other, each.Quantile(level)));
        RunSections.Costs(page, values[0]);
        page.Text("That is the distribution at point 0, the best in the first objective.");
        page.Figure(
            $"{goals.First.Form} along the front: the median, and the range from 5% to 95%",
            new Chart("second objective").Band(Along(0.05), Along(0.95)).Line(Along(0.5))
        );
    }
}
