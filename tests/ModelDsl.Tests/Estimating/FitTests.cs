using MathNet.Numerics.LinearAlgebra;
using static ModelDsl.Tests.Estimating.Decay.Vars;

namespace ModelDsl.Tests.Estimating;

public sealed class FitTests : IDisposable
{
    private readonly string path = Path.GetTempFileName();

    public void Dispose() => File.Delete(path);

    [Theory]
    [InlineData(0, 1, 1)]
    [InlineData(1, 1, 1)]
    [InlineData(7, 1e6, 1)]
    [InlineData(100, 1e-6, 1)]
    [InlineData(3, 1, 1e9)]
    [InlineData(3, 1e-9, 1e-9)]
    public void AConstantFittedToOneTwoThreeHasAThirdAsItsVariance(int intervals, double scale, double unit)
    {
        var problem = Problem
            .For(new Line { Scale = scale })
            .Fit(Measurements.Of([0.3, 1, 1.7], (Line.Vars.Y, [unit, 2 * unit, 3 * unit])));
        var fit = (intervals > 0 ? problem.Horizon(2, intervals) : problem).Solve().EnsureOptimal();
        Close.Relative(2 * unit / scale, fit.Value(Line.Vars.Offset));
        Close.Relative(unit / scale / Math.Sqrt(3), fit.StandardError(Line.Vars.Offset));
        Close.Relative(2 * unit * unit, fit.Objective);
        Assert.Equal([-1, 0, 1], fit.Residuals.Select(residual => Math.Round(residual.Value / unit, 6) + 0));
    }

    [Fact]
    public void RowsWithoutTimesAreSteadyStates()
    {
        var fit = Problem.For(new Decay()).SteadyStart().Fit(Saved("Feed,X\n1,0.26\n2,0.49\n4,1\n")).Solve().EnsureOptimal();
        double inverse = (0.26 + 2 * 0.49 + 4) / 21;
        Close.Relative(1 / inverse, fit.Value(Rate));
        Close.Relative(Math.Sqrt(fit.Objective / 2 / 21) / (inverse * inverse), fit.StandardError(Rate), 1e-5);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ExperimentsShareSomeUnknownsAndOwnOthers(bool collocates)
    {
        // Rate is shared; each run has its own gain and start, its own inputs and times, and gaps.
        double Exact(double start, double feed, double from, double time) =>
            start * Math.Exp(-0.7 * time) + (time > from ? feed / 0.7 * (1 - Math.Exp(-0.7 * (time - from))) : 0);
        string Row(string run, double time, string feed, double x, bool logs) =>
            FormattableString.Invariant($"{run},{time},{feed},{(logs ? "" : x)},{(logs ? Math.Log(x) : "")}\n");
        string text =
            "Run,t,Feed,X,Logarithm\na,0,0,,\na,0.45,1,,\nb,0,0,,\nb,1.2,3,,\n"
            + string.Concat(((double[])[0.11, 0.5, 0.93, 1.7, 2]).Select(time => Row("a", time, "", Exact(2, 1.5, 0.45, time), time > 1)))
            + string.Concat(
                ((double[])[0.3, 0.5, 0.5, 1.41, 1.9]).Select(time => Row("b", time, "", Exact(5, 3 * 0.4, 1.2, time), time < 1))
            );
        var fit = Problem
            .For(new Decay())
            .Horizon(2, 3)
            .FreeStart(X)
            .Measure(X, 0.01)
            .Measure(Logarithm, 0.01)
            .Prior(Gain, 1, 1e4)
            .Recourse(Gain)
            .Fit(Saved(text))
            .Solve(collocates ? new() { Method = Method.Collocation() } : null)
            .EnsureOptimal();
        Assert.Equal(
            [0.7, 1.5, 0.4, 2, 5],
            [fit.Value(Rate), fit.Value(Gain, 0), fit.Value(Gain, 1), fit.Value(X.AtStart, 0), fit.Value(X.AtStart, 1)],
            (left, right) => Math.Abs(left - right) < 1e-6
        );
        Assert.Equal(10, fit.Residuals.Count);

        // The covariance from the closed form's own Jacobian.
        double[] truth = [0.7, 1.5, 0.4, 2, 5];
        double Model(double[] p, FitResidual at)
        {
            var (feed, from) = at.Experiment == 0 ? (p[1], 0.45) : (3 * p[2], 1.2);
            double x =
                p[3 + at.Experiment] * Math.Exp(-p[0] * at.Time)
                + (at.Time > from ? feed / p[0] * (1 - Math.Exp(-p[0] * (at.Time - from))) : 0);
            return at.Quantity == "X" ? x : Math.Log(x);
        }

        double[] Moved(int j, double by) => [.. truth.Select((value, i) => i == j ? value + by : value)];
        var residuals = fit.Residuals;
        var jacobian = Matrix<double>.Build.Dense(10, 5, (i, j) =>
            (Model(Moved(j, 1e-6), residuals[i]) - Model(Moved(j, -1e-6), residuals[i])) / 2e-6 / 0.01
        );
        var covariance = jacobian.TransposeThisAndMultiply(jacobian).Inverse();
        Close.Relative(covariance[0, 0], fit.Covariance(Rate, Rate), 1e-4);
        Close.Relative(covariance[0, 2], fit.Covariance(Rate, Gain, 1), 1e-4);
        Close.Relative(covariance[1, 3], fit.Covariance(Gain, X, 0), 1e-4);
        Close.Relative(covariance[4, 4], fit.Covariance(X, X, 1), 1e-4);
    }

    [Fact]
    public void ParametersThatOnlyActTogetherOrNotAtAllAreNamed()
    {
        double[] times = [0.2, 0.5, 1, 1.5, 2, 3];
        var fit = Problem
            .For(new Twins())
            .Fit(Measurements.Of(times, (Twins.Vars.X, times.Select(time => 3 - 2 * Math.Exp(-time) + 0.01 * Math.Sin(9 * time)))))
            .Solve()
            .EnsureOptimal();
        Assert.Equal(["First", "Second", "Idle"], fit.Unidentifiable);
        Assert.Contains("do not determine First, Second, Idle", fit.Message);
        Assert.Equal(double.PositiveInfinity, fit.StandardError(Twins.Vars.First));

        // With one of the twins left, the rest has the same errors.
        var plain = Problem
            .For(new Decay { Feed = 1 })
            .Prior(Gain, 3, 1e6)
            .Measure(X, Math.Sqrt(fit.Objective / 4))
            .Fit(Measurements.Of(times, (X, fit.Residuals.Select(residual => residual.Measured))))
            .Solve()
            .EnsureOptimal();
        Assert.Empty(plain.Unidentifiable);
        Close.Relative(plain.StandardError(Gain), fit.StandardError(Twins.Vars.Source), 1e-3);
    }

    [Theory]
    [InlineData(2, 1e-12)]
    [InlineData(2, 0)]
    [InlineData(2e-7, 0)]
    public void TheSizeOfAGuessDoesNotMatter(double rate, double guess)
    {
        var data = Measurements.Of([1 / rate, 2 / rate, 3 / rate], (X, [Math.Exp(-1), Math.Exp(-2), Math.Exp(-3)]));
        Close.Relative(rate, Problem.For(new Decay { Rate = guess }).Fit(data).Solve().EnsureOptimal().Value(Rate));
    }

    [Fact]
    public void ParametersFarBelowTheirGuessesAreFound()
    {
        var rows = ((double[])[1e-3, 3e-3, 1e-2, 5e-2]).Select(feed =>
            FormattableString.Invariant($"{feed},{2e-7 * feed / (5e-3 + feed)}\n")
        );
        var fit = Problem.For(new Enzyme()).Fit(Saved("Substrate,Speed\n" + string.Concat(rows))).Solve().EnsureOptimal();
        Close.Relative(2e-7, fit.Value(Enzyme.Vars.Fastest), 1e-5);
        Close.Relative(5e-3, fit.Value(Enzyme.Vars.Half), 1e-5);
    }

    [Fact]
    public void AParameterThatCancelsIsNamedAndSpoilsNoOtherError()
    {
        var problem = Problem.For(new Lagging()).SteadyStart().Fit(Saved("Feed,X\n1,0.26\n2,0.49\n4,1\n"));
        var fit = problem.Solve().EnsureOptimal();
        Assert.Equal(["Lag"], fit.Unidentifiable);
        Close.Relative(Math.Sqrt(fit.Objective / 2 / 21), fit.StandardError(Lagging.Vars.Gain), 1e-4);
    }

    [Fact]
    public void AnEqualityAmongParametersGivesBackADegreeOfFreedom()
    {
        var fit = Problem
            .For(new Twins { First = 1, Second = 1 })
            .SubjectTo(Twins.Vars.First.EqualTo(1), Twins.Vars.Second.EqualTo(1), Twins.Vars.Idle.EqualTo(1))
            .Fit(Measurements.Of([30, 40, 50], (Twins.Vars.X, [1, 2, 3])))
            .Solve()
            .EnsureOptimal();
        Close.Relative(1 / 3.0, fit.Covariance(Twins.Vars.Source, Twins.Vars.Source), 1e-5);
    }

    [Fact]
    public void WhatCannotBeFittedIsRefused()
    {
        var problem = Problem.For(new Decay()).Horizon(1, 2);
        void Refused(string text, Problem<Decay> bad) => Assert.Contains(text, Assert.Throws<ProblemException>(() => bad.Solve()).Message);
        Refused("row 3, column 1 (t): the time 2 lies beyond", problem.Fit(Saved("t,X\n1,1\n2,1\n")));
        Refused("no time column", problem.Fit(Saved("X\n1\n2\n")));
        Refused("Logarithm has no standard deviation", problem.Measure(X, 1).Fit(Saved("t,X,Logarithm\n1,1,0\n")));
        Refused("X has no standard deviation", problem.Prior(Rate, 1, 1).Fit(Saved("t,X\n1,1\n")));
        Refused("1 experiments but 2 scenarios", problem.Under(Scenarios.Grid((Gain, [1, 2]))).Fit(Saved("t,X\n1,1\n")));
        Assert.Contains(
            "Gain was not estimated",
            Assert.Throws<ProblemException>(() => problem.Fit(Saved("t,X\n1,0.5\n")).Solve().StandardError(Gain)).Message
        );
        Assert.Throws<InvalidOperationException>(() =>
            problem.Given(Feed, InputProfile.Constant(0)).Minimize(Rate).Solve().StandardError(Rate)
        );
    }

    private Measurements Saved(string text)
    {
        File.WriteAllText(path, text);
        return Measurements.FromCsv(path);
    }

    [Fact]
    public void AGuessThatDecaysBelowTheIntegrationErrorKeepsItsLogarithm()
    {
        double[] times = [0.5, 1, 2, 4, 8, 12, 24, 48];
        var measured = Measurements.Of(
            times,
            (Tablet.Vars.Logarithm, times.Select(time => Math.Log(200 / 1.9 * (Math.Exp(-0.1 * time) - Math.Exp(-2 * time)))))
        );
        Close.Relative(0.1, Problem.For(new Tablet()).Fit(measured).Solve().EnsureOptimal().Value(Tablet.Vars.Clearance));
    }
}
