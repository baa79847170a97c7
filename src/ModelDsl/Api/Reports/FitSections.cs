namespace ModelDsl.Api;

/// <summary>The part of a report that sets a fit's data beside its model.</summary>
internal static class FitSections
{
    private const int MaxCharts = 12;
    private const int MaxDots = 200;

    public static void Data(
        Page page,
        RunTable table,
        IEnumerable<(int Experiment, string Quantity, double Time, double Measured, double Fitted)> residuals
    )
    {
        page.Section("Data and fit");
        bool isStatic = table.Spec.IsStatic;
        var series = residuals.GroupBy(residual => (Experiment: isStatic ? 0 : residual.Experiment, residual.Quantity)).ToList();
        page.Text(
            (isStatic ? "Each dot is a measurement; a perfect fit would put all on the line." : "Dots are measured, and lines are fitted.")
                + (series.Count > MaxCharts ? $" Of {series.Count} series, the first {MaxCharts} are shown." : "")
        );
        double[] times = [.. Enumerable.Range(0, 81).Select(i => i * table.Times[^1] / 80)];
        foreach (var data in series.Take(MaxCharts))
        {
            int quantity = table.Model.IndexOf(data.Key.Quantity);
            var dots = RunSections.Thinned([.. data], MaxDots);
            var chart = isStatic
                ? new Chart("fitted")
                    .Line(dots.Select(dot => (dot.Fitted, dot.Fitted)).Order())
                    .Dots(dots.Select(dot => (dot.Fitted, dot.Measured)))
                : new Chart("time")
                    .Line(times.Zip(table.Profile(quantity, data.Key.Experiment, times)))
                    .Dots(dots.Select(dot => (dot.Time, dot.Measured)));
            page.Figure(
                RunSections.Title(table, quantity)
                    + (isStatic || table.Trajectories.Count == 1 ? "" : $", experiment {RunSections.Scenario(table, data.Key.Experiment)}"),
                chart
            );
        }
    }
}
