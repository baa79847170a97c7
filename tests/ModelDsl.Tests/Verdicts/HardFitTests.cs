using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ModelDsl.Tests.Verdicts;

/// <summary>Ill-conditioned fits end at their least squares, with the right standard errors.</summary>
public class HardFitTests
{
    [Fact]
    public void ThreeSimilarDecaysAreToldApart()
    {
        const double Misfit = 1e-4;
        double[] times = [.. Enumerable.Range(0, 24).Select(i => 0.05 * i)];
        (double Size, double Rate)[] decays = [(0.1, 1), (0.9, 3), (1.5, 5)];
        double[] values = Measured(
            times,
            time => decays.Sum(decay => decay.Size * Math.Exp(-decay.Rate * time)),
            time => [.. decays.SelectMany(decay => (double[])[Math.Exp(-decay.Rate * time), time * Math.Exp(-decay.Rate * time)])],
            Misfit
        );

        var fit = Problem.For(new ThreeDecays()).Fit(Measurements.Of(times, (ThreeDecays.Vars.Y, values))).Solve().EnsureOptimal();
        Close.Relative(Misfit * Misfit, fit.Objective, 1e-4);
        Close.Relative(decays[0].Size, fit.Value(ThreeDecays.Vars.A), 1e-4);
        Close.Relative(decays[2].Rate, fit.Value(ThreeDecays.Vars.RateC), 1e-4);
    }

    [Fact]
    public void AFitGoesOnUntilItsCostHasFallenByFourteenDecades()
    {
        const double A = 0.006, B = 6000, C = 340;
        static double Exact(double x) => A * Math.Exp(B / (x + C));
        double[] temperatures = [.. Enumerable.Range(0, 16).Select(i => 50.0 + 5 * i)];
        double firstCost = temperatures.Sum(x => Math.Pow(new Thermistor { Temperature = x }.Y - Exact(x), 2));
        double lastCost = 1e-14 * firstCost;
        static double[] Sensitivities(double x) => [Exact(x), Exact(x) / (x + C), Exact(x) / Math.Pow(x + C, 2)];
        double[] values = Measured(temperatures, Exact, Sensitivities, Math.Sqrt(lastCost));

        var fit = Problem.For(new Thermistor()).Fit(Measurements.Of(temperatures, (Thermistor.Vars.Y, values))).Solve().EnsureOptimal();
        Close.Relative(lastCost, fit.Objective);
        Close.Relative(A, fit.Value(Thermistor.Vars.A), 1e-4);
        Close.Relative(B, fit.Value(Thermistor.Vars.B), 1e-4);
        Close.Relative(C, fit.Value(Thermistor.Vars.C), 1e-4);
    }

    /// <summary>The slope's variance is s^2 / sum (x - mean)^2, wherever the origin is.</summary>
    [Theory]
    [InlineData(1e3)]
    [InlineData(1e5)]
    [InlineData(1e6)]
    public void ALineFarFromTheOriginHasTheTextbookSlopeAndError(double origin)
    {
        double[] times = [.. Enumerable.Range(0, 11).Select(i => (double)i)];
        double[] values = [.. times.Select(time => 2 * time + 0.1 * Math.Sin(3 * time))];
        double middle = times.Average(), spread = times.Sum(time => Math.Pow(time - middle, 2));
        double slope = times.Zip(values, (time, value) => (time - middle) * value).Sum() / spread;
        double squares = times.Zip(values, (time, value) => Math.Pow(value - values.Average() - slope * (time - middle), 2)).Sum();

        var fit = Problem.For(new FarLine(origin)).Fit(Measurements.Of(times, (FarLine.Vars.Y, values))).Solve().EnsureOptimal();
        Close.Relative(slope, fit.Value(FarLine.Vars.Slope), 1e-4);
        Close.Relative(Math.Sqrt(squares / (times.Length - 2) / spread), fit.StandardError(FarLine.Vars.Slope), 1e-4);
    }

    /// <summary>
    /// Adds noise of a given norm that is orthogonal to the sensitivities, each of which may have any factor. The exact parameters
    /// then solve the normal equations, and the least sum of squares is the square of that norm.
    /// </summary>
    private static double[] Measured(double[] times, Func<double, double> exact, Func<double, double[]> sensitivities, double norm)
    {
        var basis = Matrix<double>.Build.DenseOfRows(times.Select(sensitivities)).QR(QRMethod.Thin).Q;
        var noise = Vector<double>.Build.Dense(times.Length, i => Math.Sin(i * i + 1));
        noise = norm * (noise - basis * basis.TransposeThisAndMultiply(noise)).Normalize(2);
        return [.. times.Select((time, i) => exact(time) + noise[i])];
    }

    /// <summary>Each point is a scenario, and the first lies so far out that the peak has no effect on it.</summary>
    [Fact]
    public void APeakThatTheFirstPointDoesNotSeeIsFitted()
    {
        double[] places = [.. Enumerable.Range(0, 60).Select(i => 4.0 * i)];
        var truth = places.Select(place => new LonePeak { Place = place, Height = 70, Centre = 153, Width = 19 }.Signal);
        var solution = Problem.For(new LonePeak()).Under(places.Select(place => new LonePeak { Place = place }))
            .Fit(truth.Select(signal => Measurements.Of([0], (LonePeak.Vars.Signal, [signal])))).Solve().EnsureOptimal();
        Close.Relative(153, solution.Value(LonePeak.Vars.Centre));
        Assert.False(solution.Result.Repairs.HasFlag(Nlp.Repair.ShrinkScales));
    }
}
