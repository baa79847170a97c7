using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using ModelDsl.Tests.Control;

namespace ModelDsl.Tests.Estimating;

public class PosteriorTests
{
    private const int Draws = 4000;

    [Fact]
    public void OnALinearModelThePosteriorIsTheClosedForm()
    {
        double[] times = [0.5, 1, 1.5, 2], positions = [1.3, 1.4, 2.1, 2.5];
        var problem = Problem.For(new Cart()).Measure(Cart.Vars.Position, 0.2).Prior(Cart.Vars.Speed, 0, 0.5).Prior(Cart.Vars.Bias, 1, 0.3);
        var fit = problem.Fit(Measurements.Of(times, (Cart.Vars.Position, positions))).Solve().EnsureOptimal();
        var design = Matrix<double>.Build.DenseOfRowArrays(times.Select(time => new[] { time, time * time / 2 })) / 0.2;
        var covariance = (
            design.TransposeThisAndMultiply(design) + Matrix<double>.Build.DenseOfDiagonalArray([1 / 0.25, 1 / 0.09])
        ).Inverse();
        var mean =
            covariance
            * (
                design.TransposeThisAndMultiply(Vector<double>.Build.DenseOfArray(positions) - 1) / 0.2
                + Vector<double>.Build.DenseOfArray([0, 1 / 0.09])
            );

        var drawn = Cart.Over(1).Under(fit.Posterior(Draws, seed: 1)).Simulate();
        foreach (var (first, second) in ((double, double)[])[(1, 0), (0, 1), (1, 1)])
        {
            var (values, weights) = (
                drawn.Values(first * Cart.Vars.Speed.AtStart + second * Cart.Vars.Bias),
                Vector<double>.Build.DenseOfArray([first, second])
            );
            double deviation = Math.Sqrt(weights * covariance * weights);
            Assert.Equal(weights * mean, values.Mean, 4 * deviation / Math.Sqrt(Draws));
            Close.Relative(deviation, values.StandardDeviation, 4 / Math.Sqrt(2 * Draws));
        }
    }

    [Fact]
    public void ASkewedAndBoundedPosteriorMatchesItsQuadrature()
    {
        var problem = Problem.For(new Decay()).Horizon(1).Measure(Decay.Vars.X, 0.15).Prior(Decay.Vars.Rate, new ContinuousUniform(0.8, 6));
        var fit = problem.Fit(Measurements.Of([1], (Decay.Vars.X, [0.3]))).Solve().EnsureOptimal();
        double[] grid = [.. Enumerable.Range(0, 5200).Select(i => 0.8005 + 0.001 * i)],
            density = [.. grid.Select(rate => Normal.PDF(0.3, 0.15, Math.Exp(-rate)))];
        var rates = problem.Under(fit.Posterior(Draws, seed: 2)).Simulate().Values(Decay.Vars.Rate);
        Assert.InRange(rates.Min(), 0.8, 0.82);
        foreach (double limit in (double[])[1.2, 2, 4])
            Assert.Equal(
                density.Where((_, i) => grid[i] < limit).Sum() / density.Sum(),
                rates.Count(rate => rate < limit) / (double)Draws,
                0.03
            );
    }

    [Fact]
    public void SeveralExperimentsGiveTheirOwnDrawsAndTheSeedDecidesThem()
    {
        Measurements Run(double start) => Measurements.Of([0.5, 1, 2], (Decay.Vars.X, [0.61 * start, 0.36 * start, 0.14 * start]));
        double[] Starts(int seed, int threads)
        {
            var fit = Problem
                .For(new Decay())
                .FreeStart(Decay.Vars.X)
                .Measure(Decay.Vars.X, 0.01)
                .Fit(Run(1), Run(3), Run(2))
                .Solve(new() { Threads = threads });
            var starts = Problem
                .For(new Decay())
                .Horizon(1)
                .Under(fit.Posterior(500, seed, experiment: 1))
                .Simulate()
                .Values(Decay.Vars.X.AtStart);
            Assert.Equal(fit.Value(Decay.Vars.X.AtStart, 1), starts.Mean, 0.01);
            Close.Relative(fit.StandardError(Decay.Vars.X, 1), starts.StandardDeviation, 0.15);
            return [.. starts];
        }

        Assert.Equal(Starts(1, 1), Starts(1, 4));
        Assert.NotEqual(Starts(1, 1), Starts(2, 1));
    }

    [Fact]
    public void TheCurvedRidgeOfArrheniusLawIsExploredToItsEnds()
    {
        const double Noise = 0.1;
        double[] temperatures = [300, 310, 320, 330],
            rates = [.. temperatures.Select(temperature => 1e7 * Math.Exp(-6000 / temperature))];
        var measured = Measurements.Of([0, 1, 2, 3], (Arrhenius.Vars.Ratio, rates.Select(_ => 1.0)));
        var fit = Problem.For(new Arrhenius()).Measure(Arrhenius.Vars.Ratio, Noise).Fit(measured).Solve().EnsureOptimal();

        // The rate is linear in the factor, which integrates out.
        double Density(double activation)
        {
            double[] slopes = [.. temperatures.Zip(rates, (temperature, rate) => Math.Exp(-activation / temperature) / rate)];
            double square = slopes.Sum(slope => slope * slope);
            return Math.Exp(-(4 - Math.Pow(slopes.Sum(), 2) / square) / (2 * Noise * Noise)) / Math.Sqrt(square);
        }

        double Moment(int power) => Enumerable.Range(2000, 10_000).Sum(activation => Math.Pow(activation, power) * Density(activation));
        double mean = Moment(1) / Moment(0), deviation = Math.Sqrt(Moment(2) / Moment(0) - mean * mean);
        var drawn = Problem.For(new Arrhenius()).Under(fit.Posterior(Draws, seed: 1)).Simulate().Values(Arrhenius.Vars.Activation);
        Assert.Equal(mean, drawn.Mean, 4 * deviation / Math.Sqrt(Draws));
        Close.Relative(deviation, drawn.StandardDeviation, 4 / Math.Sqrt(2 * Draws));
    }
}
