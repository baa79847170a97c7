using System.Globalization;
using ModelDsl.Tests.Control;
using ModelDsl.Tests.Estimating;
using static ModelDsl.Tests.Reporting.Plate.Vars;

namespace ModelDsl.Tests.Reporting;

/// <summary>Reads values back from the pixels of the charts, by their own axes.</summary>
public sealed class BrowserTests(Browser browser) : IClassFixture<Browser>
{
    [ChromiumFact]
    public async Task ManyScenariosShowAsBandsBelowTheirLimit()
    {
        var solution = Plate
            .Heating(8)
            .Under(Scenarios.Grid((Rate, [.. Enumerable.Range(0, 1000).Select(i => 0.5 + 0.002 * i)])))
            .SubjectTo(X.Always <= 0.6)
            .Solve()
            .EnsureOptimal();
        var seen = await browser.Open(solution);
        Assert.StartsWith("Optimal.", seen.Verdict);
        Assert.Equal(
            [
                "Decisions",
                "Trajectories",
                "The objective across the scenarios",
                "Limits that are passed, also between the nodes",
                "Active constraints",
                "Convergence",
                "Integration error",
            ],
            seen.Headings
        );
        Assert.Equal(0.3, Number(seen.Row("Offset")[0]), 1e-5);
        Assert.True(Number(seen.Row("X.Always <= 0.6")[0]) > 0);

        var state = seen.Figures.Single(figure => figure.Caption == "X [<script>alert(1)</script>]");
        Assert.Equal(0.1, state.Line.First!.Value, 0.02);
        Assert.Equal(solution.Values(X.AtEnd).Quantile(0.5), state.Line.Last!.Value, 0.02);
        Assert.Equal(0.6, state.Red.First!.Value, 0.02);
        Assert.All([state.OuterBand, state.InnerBand, seen.Figures.Last(figure => figure.Caption == "Weight").Bars], area =>
            Assert.True(area.Pixels > 1000, $"{area}")
        );
        Assert.All([seen["Objective"].Line, seen.Figures[^1].Line, seen.Figures[^1].Red], line =>
            Assert.True(line.Pixels > 100, $"{line}")
        );
    }

    [ChromiumFact]
    public async Task AFitShowsItsDataBesideItsModel()
    {
        var fit = Problem.For(new Decay()).Fit(Measurements.Of([1, 2, 3], (Decay.Vars.X, [0.6, 0.2, 0.3]))).Solve().EnsureOptimal();
        var seen = await browser.Open(fit);
        Assert.Equal(["Estimates", "Data and fit"], seen.Headings[..2]);
        Assert.Equal(fit.StandardError(Decay.Vars.Rate), Number(seen.Row("Rate")[2]), 1e-5);

        var data = seen["X"];
        Assert.Equal(0.6, data.Red.First!.Value, 0.03);
        Assert.Equal(0.3, data.Red.Last!.Value, 0.03);
        Assert.Equal(fit.Value(Decay.Vars.X.AtEnd), data.Line.Last!.Value, 0.03);
    }

    [ChromiumFact]
    public async Task AClosedLoopShowsItsCourseAndItsFaults()
    {
        var study = Heater
            .Tracking(new() { X = 1.8 }, intervals: 6)
            .SubjectTo(Heater.Vars.X.Always <= 1)
            .RunClosedLoop(own => own.Controller());
        var seen = await browser.Open(study);
        Assert.StartsWith("Closed loop, with broken limits.", seen.Verdict);
        Assert.Equal("Steps that were not in order", seen.Headings[^1]);
        Assert.Contains(seen.Rows, row => row.Contains("\tRelaxed\t", StringComparison.Ordinal));

        Assert.Equal(1.8, seen["X"].Line.First!.Value, 0.06);
        Assert.Equal(study.Value(Heater.Vars.X.AtEnd), seen["X"].Line.Last!.Value, 0.06);
        Assert.Equal(1, seen["X"].Red.First!.Value, 0.06);
        Assert.Equal(study.Value(Heater.Vars.U.AtEnd), seen["U"].Line.Last!.Value, 0.06);
    }

    [ChromiumFact]
    public async Task LabelsFitAtAnyScale()
    {
        foreach (var (start, finalTime) in ((double, double)[])[(0, 1), (-1.23456e-12, 1.234e-7), (123_456_789, 1e-5), (-7e120, 3)])
        {
            var run = Problem.For(new Plate { X = start }).Horizon(finalTime, 4).Simulate().EnsureCompleted();
            var state = (await browser.Open(run)).Figures.Single(figure => figure.Caption.StartsWith('X'));
            Assert.Equal(run.Value(X.AtEnd), state.Line.Last!.Value, start == 0 ? 0.05 : 0.03 * Math.Abs(start));
        }
    }

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
}
