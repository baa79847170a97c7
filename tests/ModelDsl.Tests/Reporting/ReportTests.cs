using System.Globalization;
using System.Text.RegularExpressions;
using ModelDsl.Samples;
using ModelDsl.Tests.Control;
using ModelDsl.Tests.Estimating;
using static ModelDsl.Tests.Reporting.Plate.Vars;

namespace ModelDsl.Tests.Reporting;

public sealed partial class ReportTests : IDisposable
{
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AReportStatesItsProblemAndDrawsJumpsAndLimitsAtPoints()
    {
        var solution = Plate
            .Heating()
            .Under([new Plate(), new Plate { Rate = 2 }])
            .Maximize(-Weight.Integral, Risk.CVaR(0.9))
            .SubjectTo(X.AtEnd <= 0.3)
            .Solve(new() { Method = Method.Collocation(2, elements: 3) });
        string html = Report(solution.EnsureOptimal());
        Assert.Contains("<td>Maximize</td>", html);
        Assert.Contains("the CVaR, which is the mean of the lowest 10%", html);
        Assert.Contains("<td>Subject to</td><td>X.AtEnd &lt;= 0.3</td>", html);
        Assert.Contains("Collocation with 2 Radau points and 3 elements an interval; InteriorPoint to a tolerance of 1E-08", html);

        string Figure(string caption) =>
            html.Split("<figure>").First(figure => figure.StartsWith($"<figcaption>{caption}", StringComparison.Ordinal));
        Assert.Contains("class=\"limit\"", Figure("X ["));
        Assert.Contains("<title>0.1 at 0</title>", Figure("X ["));

        // The output reads the control, so it has two values where the last move begins.
        double[] sides = [.. Figure("Weight<").Split(" at 0.75<")[0].Split("<title>")[^1].Split(", ").Select(Number)];
        var moves = solution.Trajectory(U);
        Assert.Equal(0.1 * (moves[3] * moves[3] - moves[2] * moves[2]), sides[1] - sides[0], 1e-4);

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
    }

    [Fact]
    public void SolversAndMethodsPrintTheirOwnNames() =>
        Assert.Equal(
            ["GaussNewton", "FeasibleSqp with BFGS", "Ipopt, tol=0.5", "Multiple shooting with 4 steps of RK4 an interval"],
            new object[]
            {
                Solver.GaussNewton,
                Solver.FeasibleSqp.WithBfgs(),
                Solver.Ipopt.WithOption("tol", 0.5),
                Method.MultipleShooting(Integrator.RungeKutta4(4)),
            }.Select(choice => choice.ToString())
        );

    [Fact]
    public void ASolutionsReportHasEveryPartAndEscapesTheUsersText()
    {
        var problem = Plate.Heating().Under(Scenarios.FromCsv(folder.Saved("in.csv", "Label,Rate\n<img src=x>,0.7\n<img src=y>,1.1\n")));
        Solution<Plate> Limited(double limit) => problem.SubjectTo(X.AtEnd <= limit).Solve().EnsureOptimal();
        string html = Report(Limited(0.5));
        Assert.All(
            [
                "Optimal",
                "Decisions",
                "Offset",
                "Trajectories",
                "across the scenarios",
                "Active constraints",
                "Convergence",
                "Integration error",
                "Where the time went",
                "&lt;script&gt;",
                "&lt;img",
            ],
            part => Assert.Contains(part, html)
        );
        Assert.All(["<script", "<img", "<link", "href", "NaN"], part => Assert.DoesNotContain(part, html));
        double multiplier = double.Parse(EndMultiplier().Match(html).Groups[1].Value, CultureInfo.InvariantCulture);
        Close.Relative((Limited(0.499).Objective - Limited(0.501).Objective) / 0.002, multiplier, 1e-3);
    }

    [Fact]
    public void FitsStudiesAndFailuresHaveTheirOwnParts()
    {
        string fit = Report(Problem.For(new Decay()).Fit(Measurements.Of([1, 2, 3], (Decay.Vars.X, [0.4, 0.13, 0.05]))).Solve());
        Assert.All(["Standard error", "Data and fit"], part => Assert.Contains(part, fit));
        Assert.Equal(3 + 3, fit.Split("<circle").Length - 1);
        var wrong = Problem.For(new Decay()).Fit(Measurements.Of([1, 2, 3], (Decay.Vars.X, [0.4, 0.5, 0.05]))).Measure(Decay.Vars.X, 0.01);
        string lacking = Report(wrong.FreeStart(Decay.Vars.X).Solve());
        Assert.All(["<p class=\"doubtful\">", "Lack of fit", "Correlations"], part => Assert.Contains(part, lacking));
        Assert.Equal(3, lacking.Split("class=\"error\"").Length - 1);
        var tracking = Heater.Tracking(new() { X = 1.8 }, intervals: 3).SubjectTo(Heater.Vars.X.Always <= 1);
        Assert.All(["Closed loop", "Relaxed", "X.Always &lt;= 1"], part =>
            Assert.Contains(part, Report(tracking.RunClosedLoop(own => own.Controller())))
        );
        Assert.Contains("Infeasible", Report(Plate.Heating().SubjectTo(X.AtEnd >= 5).Solve()));
        Assert.Contains(
            "Failed",
            Report(Problem.For(new Heater { X = 1e200 }).Horizon(1, 2).Under(Scenarios.Grid((Heater.Vars.Gain, [1, 2]))).Simulate())
        );
        Assert.Contains("Y[2]", Report(Design.Summed(10).Under(ScenarioFiles.Read("design").Take(10)).Solve()));
    }

    [Fact]
    public void ManyScenariosStatesOrNodesStayUnderTwoMegabytes()
    {
        Assert.InRange(
            Report(
                Plate.Heating(2).Under(Scenarios.Grid((Rate, [.. Enumerable.Range(0, 10_000).Select(i => 1 + 1e-4 * i)]))).Solve()
            ).Length,
            1e4,
            2e6
        );
        Assert.InRange(
            Report(
                Problem
                    .For(new TubularReactor())
                    .Horizon(1, 400)
                    .Under(Scenarios.Grid((TubularReactor.Vars.Activity, [0.5, 1, 2])))
                    .Simulate(new() { RelativeTolerance = 1e-3 })
            ).Length,
            1e5,
            2e6
        );
    }

    [Fact]
    public void TheLogHasIpoptsColumns()
    {
        using var log = new StringWriter();
        var solution = Plate.Heating().Solve(new() { Log = log });
        string[][] lines =
        [
            .. log.ToString()
                .Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)),
        ];
        string[] columns = ["iter", "objective", "inf_pr", "inf_du", "lg(mu)", "||d||", "lg(rg)", "alpha_du", "alpha_pr", "ls", "repairs"];
        Assert.Equal(columns, lines[0]);
        Assert.All(lines, line => Assert.InRange(line.Length, 10, 11));
        Close.Relative(solution.Objective, double.Parse(lines[^1][1], CultureInfo.InvariantCulture));
    }

    [GeneratedRegex("X.AtEnd &lt;= 0.5</td><td[^>]*>([^<]+)")]
    private static partial Regex EndMultiplier();

    private string Report<TModel>(ModelRun<TModel> run)
        where TModel : IModel
    {
        run.WriteReport(folder["report.html"]);
        return File.ReadAllText(folder["report.html"]);
    }
}
