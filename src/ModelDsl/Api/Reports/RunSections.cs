using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Api;

/// <summary>The parts of a report that solutions, simulations and studies have in common.</summary>
internal static class RunSections
{
    /// <summary>These keep a report under 2 MB, whatever the model and the horizon.</summary>
    private const int MaxCharts = 36;
    private const int MaxTimes = 150;

    private const int Bins = 24;

    public static string Title(RunTable table, int quantity)
    {
        var info = table.Model.Quantities[quantity];
        return string.IsNullOrWhiteSpace(info.Unit) ? info.Name : $"{info.Name} [{info.Unit}]";
    }

    public static string Scenario(RunTable table, int scenario) => Faults.Scenario(table.Spec, scenario);

    /// <summary>At most some of a list, evenly spread, with both ends.</summary>
    public static T[] Thinned<T>(IReadOnlyList<T> all, int most = MaxTimes) =>
        all.Count <= most ? [.. all] : [.. Enumerable.Range(0, most).Select(i => all[(int)((long)i * (all.Count - 1) / (most - 1))])];

    /// <summary>A table of quantities that have one value in each scenario.</summary>
    public static void Values(Page page, RunTable table, IEnumerable<(int Quantity, double[] Values)> rows)
    {
        double[] weights = table.Spec.Scenarios.Weights;
        var all = rows.Select(row =>
                (
                    Name: Title(table, row.Quantity),
                    Mean: row.Values.Zip(weights, (value, weight) => value * weight).Sum(),
                    Least: row.Values.Min(),
                    Greatest: row.Values.Max()
                )
            )
            .ToList();
        if (all.All(row => row.Least == row.Greatest))
            page.Table(["Quantity", "Value"], all.Select(row => new object?[] { row.Name, row.Least }));
        else
            page.Table(
                ["Quantity", "Mean", "Least", "Greatest"],
                all.Select(row => new object?[] { row.Name, row.Mean, row.Least, row.Greatest })
            );
    }

    /// <summary>Of a run, or of its phases: each chart then shows the quantities of one name in all of them.</summary>
    public static void Trajectories(Page page, params RunTable[] tables)
    {
        var table = tables[0];
        var profiles = tables
            .SelectMany(phase => phase.Profiles.Select(quantity => (Table: phase, Quantity: quantity)))
            .GroupBy(profile => profile.Table.Model.Name(profile.Quantity))
            .ToArray();
        if (profiles.Length == 0)
            return;
        page.Section(table.Spec.IsStatic ? "Values" : "Trajectories");
        if (table.Spec.IsStatic)
        {
            Values(page, table, table.Profiles.Select(quantity => (quantity, table.Values(quantity).Select(row => row[0]).ToArray())));
            return;
        }

        page.Text(
            (
                table.Trajectories.Count > 1
                    ? "The line is the median across the scenarios, the dark band holds 80% of their weight, and the light one all. "
                    : ""
            )
                + "Dashed lines are limits. Point at a chart to read its values."
                + (profiles.Length > MaxCharts ? $" Of {profiles.Length} quantities, {MaxCharts} are shown; WriteCsv has all." : "")
        );

        // A long array must not crowd out the rest, so each name gives its first element before any gives a second.
        var shown = profiles
            .GroupBy(profile => profile.Key.Split('[')[0])
            .SelectMany(array => Thinned([.. array], MaxCharts).Index())
            .OrderBy(element => element.Index)
            .Take(MaxCharts)
            .Select(element => element.Item);
        foreach (var phases in profiles.Intersect(shown))
        {
            var chart = new Chart("time");
            foreach (var (phase, quantity) in phases)
                TrajectoryChart.Draw(chart, phase, quantity);

            page.Figure(Title(phases.First().Table, phases.First().Quantity), chart);
        }
    }

    public static void Costs(Page page, ScenarioValues costs)
    {
        if (costs.Count == 1 || !costs.All(double.IsFinite))
            return;
        page.Section("The objective across the scenarios");
        double least = costs.Min();
        double greatest = costs.Max();
        page.Table(
            ["Mean", "Standard deviation", "Least", "5%", "Median", "95%", "Greatest"],
            [
                [costs.Mean, costs.StandardDeviation, least, costs.Quantile(0.05), costs.Quantile(0.5), costs.Quantile(0.95), greatest],
            ]
        );
        double width = (greatest - least) / Bins;
        if (!(width > 1e-12 * Math.Abs(greatest)))
            return;
        var bins = costs.Zip(costs.Weights).GroupBy(cost => Math.Min((int)((cost.First - least) / width), Bins - 1), cost => cost.Second);
        page.Figure(
            "Weight",
            new Chart("objective").Bars(bins.Select(bin => (least + bin.Key * width, least + (bin.Key + 1) * width, bin.Sum())))
        );
    }

    public static void Violations(
        Page page,
        RunTable table,
        IEnumerable<(string Constraint, double Excess, int Scenario, double? Time, double Probability)> checks
    )
    {
        page.Section("Limits that are passed, also between the nodes");
        var passed = checks.Where(check => check.Probability > 0).OrderByDescending(check => check.Probability).ToList();
        if (passed.Count == 0)
            page.Text("None by more than 1e-6.");
        else
            page.Table(
                ["Limit", "Largest excess", "In scenario", "At time", "Probability"],
                passed.Select(check =>
                    new object?[] { check.Constraint, check.Excess, Scenario(table, check.Scenario), check.Time, check.Probability }
                )
            );
    }
}
