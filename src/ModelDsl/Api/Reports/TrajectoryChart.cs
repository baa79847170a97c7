using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Api;

/// <summary>Draws the course of one quantity across the scenarios, with its limits.</summary>
internal static class TrajectoryChart
{
    private const int MaxLimitLines = 12;

    /// <summary>A limit at one time is drawn over this share of the horizon on either side.</summary>
    private const double PointReach = 0.04;

    public static void Draw(Chart chart, RunTable table, int quantity)
    {
        var spec = table.Spec;
        int[] nodes = Nodes(table.Trajectories.Timeline);
        double[] times = Array.ConvertAll(nodes, table.MedianClock);
        double[][] values = table.AtNodes(quantity, nodes);
        ScenarioValues[] Across(double[][] rows) =>
            [.. nodes.Select((_, node) => new ScenarioValues([.. rows.Select(row => row[node])], spec.Scenarios.Weights))];

        // Where a move begins, the curve comes in at one value and goes on from another.
        bool isHeld =
            table.Model.Quantities[quantity].Kind is QuantityKind.Control or QuantityKind.Parameter
            && !spec.RampedControls.Contains(quantity);
        var after = Across(values);
        ScenarioValues[] before =
            isHeld ? [after[0], .. after[..^1]]
            : table.BeforeNodes(quantity, nodes) is { } rows ? Across(rows)
            : after;
        IEnumerable<(double, double)> At(double level) =>
            times.SelectMany(
                (time, node) => new[] { (time, before[node].Quantile(level)), (time, after[node].Quantile(level)) }.Distinct()
            );
        if (values.Length > 1)
            chart.Band(At(0), At(1)).Band(At(0.1), At(0.9));
        chart.Line(At(0.5));

        // A limit that is far away would flatten the curve, so only those within one range of its values are drawn.
        double[] seen = [.. values.SelectMany(row => row).Where(double.IsFinite).DefaultIfEmpty()];
        double least = seen.Min();
        double greatest = seen.Max();
        double reach = Math.Max(greatest - least, 0.01 * Math.Abs(greatest));
        var near = Limits(table, quantity, times[0], times[^1])
            .Where(limit => limit.Level >= least - reach && limit.Level <= greatest + reach);
        foreach (var (from, to, level) in near.Distinct().Take(MaxLimitLines))
            chart.Limit(from, to, level);
    }

    /// <summary>Those of the moves, thinned, and both sides of each jump.</summary>
    private static int[] Nodes(Timeline timeline)
    {
        int[] instants = RunSections.Thinned([.. Enumerable.Range(0, timeline.Segments).Where(timeline.IsInstant)]);
        var moves = RunSections.Thinned(timeline.MoveTimes).Select(timeline.IndexOf);
        return [.. moves.Union(instants).Union(instants.Select(node => node + 1)).Order()];
    }

    private static IEnumerable<(double From, double To, double Level)> Limits(RunTable table, int quantity, double start, double end)
    {
        var (lower, upper) = table.Spec.OwnBounds(quantity);
        yield return (start, end, lower);
        yield return (start, end, upper);
        foreach (var constraint in table.Spec.Constraints)
        {
            if (constraint is not { HasRates: false, Risk: null, Form.Parts: [var (sample, factor)] })
                continue;
            if (sample.Quantity != table.Model.Projected(quantity) || sample.Moment is Moment.Integral or Moment.Timeless)
                continue;

            double from,
                to;
            if (constraint.IsPath)
            {
                var (first, last) = table.Trajectories.Timeline.NodesOf(sample);
                (from, to) = (table.MedianClock(first), table.MedianClock(last));
            }
            else
            {
                double time = table.MedianClock(table.Trajectories.Locate(sample, 0).Node);
                (from, to) = (Math.Max(start, time - PointReach * (end - start)), Math.Min(end, time + PointReach * (end - start)));
            }

            foreach (double side in (double[])[constraint.Min, constraint.Max])
                yield return (from, to, (side - constraint.Form.Constant) / factor);
        }
    }
}
