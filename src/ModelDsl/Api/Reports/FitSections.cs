using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl.Api;

/// <summary>The parts of a report that set a fit's data beside its model.</summary>
internal static class FitSections
{
    private const int MaxCharts = 12;
    private const int MaxDots = 200;
    private const int MaxCorrelated = 12;
    private const int MaxNotes = 50;

    /// <summary>Normal noise stays within this many standard deviations 19 times in 20.</summary>
    private const double Usual = 1.96;

    public static void Data(Page page, RunTable table, FittedValue[] values)
    {
        page.Section("Data and fit");
        bool isStatic = table.Spec.IsStatic,
            hasBars = table.Spec.Fit!.HasDeviations;
        var series = Series(table, values);
        page.Text(
            (isStatic ? "Each dot is a measurement; a perfect fit would put all on the line." : "Dots are measured, and lines are fitted.")
                + (hasBars ? " Bars reach one standard deviation each way." : "")
                + (series.Count > MaxCharts ? $" Of {series.Count} series, the first {MaxCharts} are shown." : "")
        );
        double[] times = [.. Enumerable.Range(0, 81).Select(i => i * table.Times[^1] / 80)];
        foreach (var (title, data) in series.Take(MaxCharts))
        {
            var dots = RunSections.Thinned(data, MaxDots);
            var chart = isStatic
                ? new Chart("fitted").Line(dots.Select(dot => (dot.Fitted, dot.Fitted)).Order())
                : new Chart("time").Line(times.Zip(table.Profile(data[0].Misfit.Quantity, data[0].Experiment, times)));
            foreach (var dot in hasBars ? dots : [])
                chart.ErrorBar(Across(table, dot), dot.Measured - dot.Deviation, dot.Measured + dot.Deviation);
            page.Figure(title, chart.Dots(dots.Select(dot => (Across(table, dot), dot.Measured))));
        }
    }

    public static void Residuals(Page page, RunTable table, FittedValue[] values, double probability)
    {
        page.Section("Residuals");
        bool isScaled = table.Spec.Fit!.HasDeviations;
        page.Text(
            (isScaled ? "Measured less fitted, in standard deviations. One in 20 should lie outside the dashes." : "Measured less fitted.")
                + " A true model leaves no pattern."
                + (double.IsNaN(probability) ? "" : FormattableString.Invariant($" The test for lack of fit gives p = {probability:G2}."))
        );
        foreach (var quantity in values.GroupBy(value => value.Misfit.Quantity).Take(MaxCharts))
        {
            // Thinning must not hide the worst.
            var dots = RunSections.Thinned([.. quantity], MaxDots).Append(quantity.MaxBy(value => Math.Abs(value.Z))).Distinct().ToArray();
            double from = dots.Min(dot => Across(table, dot)),
                to = dots.Max(dot => Across(table, dot));
            var chart = new Chart(table.Spec.IsStatic ? "fitted" : "time").Line([(from, 0), (to, 0)]);
            if (isScaled)
                chart.Limit(from, to, -Usual).Limit(from, to, Usual);
            page.Figure($"Residuals of {table.Model.Name(quantity.Key)}", chart.Dots(dots.Select(dot => (Across(table, dot), dot.Z))));
        }
    }

    public static void Correlations(Page page, RunTable table, Covariance covariance)
    {
        int[] ranks = [.. Enumerable.Range(0, covariance.Slots.Length)];
        if (ranks.Length < 2)
            return;
        page.Section("Correlations");
        double Strongest(int rank) => ranks.Where(other => other != rank).Max(other => Math.Abs(covariance.Correlation(0, rank, other)));
        int[] shown = ranks.Length > MaxCorrelated ? [.. ranks.OrderByDescending(Strongest).Take(MaxCorrelated).Order()] : ranks;
        page.Text(
            "Near 1 or -1, the data hardly tell two estimates apart."
                + (shown.Length < ranks.Length ? $" The {MaxCorrelated} with the strongest correlations are shown." : "")
                + (table.Trajectories.Count > 1 && covariance.Slots.Any(table.Spec.IsOwn) ? " They are those of the first experiment." : "")
        );
        string Name(int rank) => table.Model.Name(covariance.Slots[rank]);
        object? Cell(int row, int column) => covariance.Correlation(0, row, column) is var r && !double.IsNaN(r) ? Math.Round(r, 4) : null;
        page.Table(
            ["With", .. shown.Select(Name)],
            shown.Select(row => (object?[])[Name(row), .. shown.Select(column => Cell(row, column))])
        );
    }

    public static void Notes(Page page, IReadOnlyList<string> notes)
    {
        if (notes.Count == 0)
            return;
        page.Section("Notes on the data");
        foreach (string note in notes.Take(MaxNotes))
            page.Text(note);
        if (notes.Count > MaxNotes)
            page.Text($"And {notes.Count - MaxNotes} more.");
    }

    private static double Across(RunTable table, FittedValue value) => table.Spec.IsStatic ? value.Fitted : value.Time;

    /// <summary>The measurements of each quantity in each experiment, or without a horizon in all.</summary>
    private static List<(string Title, FittedValue[] Values)> Series(RunTable table, FittedValue[] values)
    {
        bool isPooled = table.Spec.IsStatic || table.Trajectories.Count == 1;
        string Title(int experiment, int quantity) =>
            RunSections.Title(table, quantity) + (isPooled ? "" : $", experiment {RunSections.Scenario(table, experiment)}");
        return
        [
            .. values
                .OrderBy(value => (value.Experiment, value.Time))
                .GroupBy(value => (Experiment: isPooled ? 0 : value.Experiment, value.Misfit.Quantity))
                .Select(series => (Title(series.Key.Experiment, series.Key.Quantity), series.ToArray())),
        ];
    }
}
