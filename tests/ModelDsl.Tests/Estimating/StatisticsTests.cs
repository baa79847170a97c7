using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;
using MathNet.Numerics.Statistics;
using ModelDsl.Tests.Clusters;
using static ModelDsl.Tests.Estimating.StatisticsTests.Ramp.Vars;

namespace ModelDsl.Tests.Estimating;

/// <summary>Losses, noise, intervals and tests of a fit, against closed forms and the roots of their estimating equations.</summary>
public sealed partial class StatisticsTests
{
    private static readonly double[] Times = Generate.LinearRange(1, 30);
    private static readonly double[] Noise = [.. Normal.Samples(new Random(3), 0, 1).Take(Times.Length)];

    [Fact]
    public void ARobustLossResistsAnOutlier()
    {
        double[] values = [1.0, 1.1, 0.9, 1.0, 9.0];
        var plain = Problem.For(new Ramp { X = 0 }).Fit(Measurements.Of([1, 1, 1, 1, 1], (X, values)));
        var huber = plain.Measure(X, 0.1).Robust(FitLoss.Huber()).Solve().EnsureOptimal();
        Assert.Equal(1.033625, huber.Value(Slope), 1e-7);
        Assert.Contains("Outliers: 1 of 5", huber.Message);

        double Pull(double level) => values.Sum(value => (value - level) / (1 + Math.Pow((value - level) / 0.2385, 2)));
        Assert.Equal(Brent.FindRoot(Pull, 0.9, 1.1, 1e-12), plain.Measure(X, 0.1).Robust(FitLoss.Cauchy()).Solve().Value(Slope), 1e-7);

        // Without deviations, the fit is Huber's at the deviation that its own median residual gives.
        var scaled = plain.Robust(FitLoss.Huber()).Solve().EnsureOptimal();
        double deviation = scaled.Residuals.Select(residual => Math.Abs(residual.Value)).Median() / Normal.InvCDF(0, 1, 0.75);
        Assert.Equal(0, scaled.Residuals.Sum(residual => Math.Clamp(residual.Value / deviation, -1.345, 1.345)), 1e-3);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e5)]
    public void AFreeDeviationIsTheRootMeanSquare(double unit)
    {
        double[] values = [.. Times.Zip(Noise, (time, noise) => unit * (2 * time + noise))];
        var data = Measurements.Of(Times, (X, values));
        var fit = Problem.For(new Ramp { X = 0 }).Fit(data).Prior(Spread, 1, 1e12).Measure(X, Spread).Solve();
        double slope = Fit.LineThroughOrigin(Times, values),
            spread = Times.Zip(values, (time, value) => value - slope * time).RootMeanSquare();
        Assert.Equal(1, fit.EnsureOptimal().Value(Slope) / slope, 1e-7);
        Assert.Equal(1, fit.Value(Spread) / spread, 1e-6);
        Assert.Equal(1, fit.StandardError(Spread) / (spread / Math.Sqrt(2 * Times.Length)), 1e-5);
        Assert.Equal(Times.Length * (1 + 2 * Math.Log(spread)), fit.Objective, 1e-5);
        Assert.Equal(Times.Zip(values, (time, value) => Normal.PDFLn(slope * time, spread, value)).Sum(), fit.LogLikelihood, 1e-5);

        // With the deviation free, the profile is n ln(1 + (change / spread)² Σt² / n).
        double half = spread * Math.Sqrt(Times.Length * (Math.Exp(ChiSquared.InvCDF(1, 0.95) / Times.Length) - 1) / Times.Sum(t => t * t));
        Assert.Equal(1, (fit.ConfidenceInterval(Slope).Upper - slope) / half, 1e-4);
    }

    [Fact]
    public void ProportionalNoiseHasItsOwnLikelihood()
    {
        double[] ratios = [.. Noise.Select(noise => 2 * (1 + 0.1 * noise))];
        var data = Measurements.Of(Times, (X, Times.Zip(ratios, (time, ratio) => time * ratio)));
        var fit = Problem.For(new Ramp { X = 0 }).Fit(data).Measure(X, 0.1 * X).Solve().EnsureOptimal();

        // The derivative of Σ (ratio / slope - 1)² / 0.01 + 2n ln slope is zero.
        double Derivative(double slope) => ratios.Sum(ratio => 1 - 100 * (ratio / slope - 1) * ratio / slope);
        Assert.Equal(Brent.FindRoot(Derivative, 1, 3, 1e-12), fit.Value(Slope), 1e-7);
        Assert.Equal(0.1 * fit.Value(X.At(3)), fit.Residuals[2].Deviation, 1e-9);
        var atZero = Problem.For(new Ramp { X = 0 }).Fit(Measurements.Of([0, 1], (X, [0, 1]))).Measure(X, 0.1 * X);
        Assert.Contains("is 0 at time 0, but must be positive", Assert.Throws<ProblemException>(() => atZero.Solve()).Message);
    }

    [Fact]
    public void AStraightLineHasStudentsIntervalAndItsCorrelation()
    {
        var data = Measurements.Of(Times, (X, Times.Zip(Noise, (time, noise) => 5 + 2 * time + noise)));
        var fit = Problem.For(new Ramp()).FreeStart(X).Fit(data).Solve().EnsureOptimal();
        Assert.Equal(-Times.Mean() / Times.RootMeanSquare(), fit.Correlation(X, Slope), 1e-7);
        double quantile = StudentT.InvCDF(0, 1, Times.Length - 2, 0.95);
        var (lower, upper) = fit.ConfidenceInterval(X, 0.9);
        Assert.Equal(fit.Value(X.AtStart) - quantile * fit.StandardError(X), lower, 1e-4);
        Assert.Equal(fit.Value(X.AtStart) + quantile * fit.StandardError(X), upper, 1e-4);
        Assert.InRange(fit.GoodnessOfFit, 0.01, 1);
        Assert.DoesNotContain("Lack of fit", fit.Message);
    }

    [Fact]
    public void AProfileFollowsABentCostAndFindsAnOpenEnd()
    {
        var fit = Problem.For(new Fading()).Fit(Measurements.Of([1], (Fading.Vars.X, [0.1]))).Measure(Fading.Vars.X, 0.1);
        foreach (var problem in new[] { fit, fit.LogScale(Fading.Vars.Rate) })
        {
            var (lower, upper) = problem.Solve().ConfidenceInterval(Fading.Vars.Rate);
            Assert.Equal(-Math.Log(0.1 + 0.1 * Normal.InvCDF(0, 1, 0.975)), lower, 1e-4);
            Assert.Equal(double.PositiveInfinity, upper);
            Assert.Equal(2, problem.SubjectTo(Fading.Vars.Rate <= 2).Solve().ConfidenceInterval(Fading.Vars.Rate).Upper, 1e-4);
            Assert.Equal(4, problem.SubjectTo(Fading.Vars.Rate <= 4).Solve().ConfidenceInterval(Fading.Vars.Rate).Upper, 1e-4);
        }
    }

    [Fact]
    public void OnALogScaleALogNormalPriorIsASquareInTheLogarithm()
    {
        var problem = Problem.For(new Ramp { X = 0 }).Fit(Measurements.Of([1], (X, [5.0]))).Measure(X, 2).LogScale(Slope);
        var fit = problem.Prior(Slope, new LogNormal(0, 1)).Solve().EnsureOptimal();
        Assert.Equal(Brent.FindRoot(slope => (slope - 5) / 4 + Math.Log(slope) / slope, 1, 5, 1e-12), fit.Value(Slope), 1e-6);
        Assert.InRange(Problem.For(new Ramp()).Fit(Measurements.Of([1], (X, [-5.0]))).LogScale(Slope).Solve().Value(Slope), -1e-7, 1e-6);
    }

    [Fact]
    public void EachTestForLackOfFitFindsItsFault()
    {
        Problem<Ramp> Line(double[] times, IEnumerable<double> values) =>
            Problem.For(new Ramp()).FreeStart(X).Fit(Measurements.Of(times, (X, values)));
        Assert.Contains("3 runs of one sign", Line(Times, Times.Select(time => time * time)).Solve().Message);
        Assert.DoesNotContain("Lack of fit", Line(Times, Times.Select(time => time / 3)).Solve().Message);

        var noisy = Line(Times, Noise).Measure(X, 0.65).Solve();
        Assert.Contains("chi-squared", noisy.Message);
        Assert.Equal(1, noisy.GoodnessOfFit / (2 * (1 - ChiSquared.CDF(28, noisy.Objective))), 1e-3);

        // The means 0, 1 and 0 leave 4/3 on one degree of freedom, and the replicates 6e-4 on three.
        Assert.Contains("F 6667 on 1 and 3", Line([1, 1, 2, 2, 3, 3], [-0.01, 0.01, 0.99, 1.01, -0.01, 0.01]).Solve().Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ExperimentsWithTheirOwnTimesShareFewNodes(bool collocates)
    {
        // Each has its own start, its own step of the push at its third time, and from 4 to 10 times.
        var random = new Random(1);
        double[] Draw(int count) => [.. ContinuousUniform.Samples(random, 0, 5).Take(count).Order()];
        double[][] times = [.. Enumerable.Range(0, 40).Select(run => Draw(4 + run % 7))];
        double Exact(int run, double time) => run + 2 * time + time * time / 2 + 3 * Math.Max(0, time - times[run][2]);
        var data = times.Select((own, run) =>
            Measurements.Of(own, (X, own.Select(time => Exact(run, time))), (Push, own.Select((_, i) => i < 2 ? 0.0 : 3))));
        var fit = Problem.For(new Ramp { Bend = 1 }).Horizon(5, 2).FreeStart(X).Fit(data).Measure(X, 0.1)
            .Solve(new() { Method = collocates ? Method.Collocation() : Method.MultipleShooting() })
            .EnsureOptimal();
        Assert.InRange(fit.Result.Last.Trajectories.Times.Length, 10, 50);
        Assert.Equal(2, fit.Value(Slope), 1e-7);
        Assert.Equal(times.SelectMany(own => own), fit.Residuals.Select(residual => residual.Time));
        Assert.All(fit.Residuals, residual => Assert.Equal(0, residual.Value, 1e-6));
        Assert.Equal(Exact(17, 3.3), fit.Value(X.At(3.3), 17), 1e-6);
        Assert.Equal(Exact(39, 2.5), fit.Simulate().Trajectory(X, 39)[1], 1e-6);

        // The slope is that of the times about each experiment's mean, and a start adds the error of its mean.
        double ofSlope = 0.01 / times.Sum(own => own.PopulationVariance() * own.Length);
        Assert.Equal(1, fit.Covariance(Slope, Slope) / ofSlope, 1e-6);
        Assert.Equal(1, fit.Covariance(X, X, 17) / (0.01 / times[17].Length + Math.Pow(times[17].Mean(), 2) * ofSlope), 1e-6);
        Assert.Equal(1, fit.Covariance(X, Slope, 17) / (-times[17].Mean() * ofSlope), 1e-6);
        Assert.Equal(17 + 1.959964 * fit.StandardError(X, 17), fit.ConfidenceInterval(X, experiment: 17).Upper, 1e-5);
    }

    [Fact]
    public void RanksEstimateTheSameNoiseOnOwnTimes()
    {
        var random = new Random(2);
        var data = Enumerable.Range(0, 20)
            .Select(_ => ContinuousUniform.Samples(random, 0, 5).Take(5).ToArray())
            .Select(own => Measurements.Of(own, (X, own.Select(time => 1 + 2 * time + Normal.Sample(random, 0, 0.3)))));
        var problem = Problem.For(new Ramp()).Fit(data).Prior(Spread, 1, 10).Measure(X, Spread).Robust(FitLoss.Huber());
        var alone = problem.Solve().EnsureOptimal();
        Assert.All(ThreadCluster.Run(3, cluster => problem.Solve(new() { Cluster = cluster, Threads = 1 })), fit =>
        {
            Assert.Equal(alone.Objective, fit.EnsureOptimal().Objective, 1e-6);
            Assert.Equal(alone.Residuals[^1].Fitted, fit.Residuals[^1].Fitted, 1e-6);
            Assert.Equal(alone.StandardError(Spread), fit.StandardError(Spread), 1e-6);
        });
        Assert.Contains("only a fit takes a term", Assert.Throws<ProblemException>(() => problem.Horizon(1).Estimator()).Message);
    }

    [Model]
    internal sealed partial class Ramp
    {
        [State] public double X = 1;
        [Control] public double Push = 0;
        [Parameter(Free = true)] public double Slope = 1;
        [Parameter] public double Bend = 0;
        [Parameter(Min = 0)] public double Spread = 1;
        [Time] public double Time = 0;

        [Derivative(nameof(X))] public double Rise => Slope + Push + Bend * Time;
    }

    [Model]
    internal sealed partial class Fading
    {
        [Parameter(Free = true)] public double Rate = 1;
        [Time] public double Time = 0;

        [Output] public double X => Math.Exp(-Rate * Time);
    }
}
