using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace ModelDsl;

/// <summary>What a measurement adds to the objective of a fit, for a residual of z standard deviations.</summary>
public sealed class FitLoss
{
    /// <summary>The normal density is below the rounding beyond this.</summary>
    private const double Tail = 9;

    private readonly Kind kind;

    private FitLoss(Kind kind, double threshold)
    {
        this.kind = kind;
        Threshold = threshold;
        MeanSlope = Mean(z => z * z * Weight(z));
        MeanSquaredSlope = Mean(z => Math.Pow(z * Weight(z), 2));
        ScaleInformation = MeanSlope + Mean(z => z * z * Curvature(z));
    }

    private enum Kind
    {
        Squares,
        Huber,
        Cauchy,
    }

    /// <summary>z², as in least squares.</summary>
    public static FitLoss Squares { get; } = new(Kind.Squares, double.PositiveInfinity);

    internal double Threshold { get; }

    internal bool IsRobust => kind != Kind.Squares;

    /// <summary>Whether a far residual pulls less than a near one, so that the fit may have more minima than least squares have.</summary>
    internal bool Redescends => kind == Kind.Cauchy;

    /// <summary>E ψ' = E zψ under normal noise, where ψ is half the slope of the loss (Huber 1964).</summary>
    internal double MeanSlope { get; }

    /// <summary>E ψ².</summary>
    internal double MeanSquaredSlope { get; }

    /// <summary>Half the expected curvature of a measurement's cost in the logarithm of its deviation.</summary>
    internal double ScaleInformation { get; }

    /// <summary>Tells losses apart.</summary>
    internal double[] Numbers => [(int)kind, Threshold];

    /// <summary>z² up to a threshold c, and 2c|z| - c² beyond it: an outlier pulls no harder than a residual of c.</summary>
    /// <param name="threshold">The default keeps 95% of the efficiency of least squares under normal noise.</param>
    public static FitLoss Huber(double threshold = 1.345) => new(Kind.Huber, Checked(threshold));

    /// <summary>c² ln(1 + z²/c²): a far outlier hardly pulls at all.</summary>
    /// <param name="threshold">The default keeps 95% of the efficiency of least squares under normal noise.</param>
    public static FitLoss Cauchy(double threshold = 2.385) => new(Kind.Cauchy, Checked(threshold));

    /// <inheritdoc/>
    public override string ToString() => IsRobust ? FormattableString.Invariant($"{kind}({Threshold})") : nameof(Squares);

    internal double Value(double z) =>
        kind == Kind.Cauchy ? Threshold * Threshold * double.LogP1(z * z / (Threshold * Threshold))
        : Math.Abs(z) > Threshold ? Threshold * (2 * Math.Abs(z) - Threshold)
        : z * z;

    /// <summary>ψ / z: the weight with which least squares would pull as hard.</summary>
    internal double Weight(double z) =>
        kind == Kind.Cauchy ? 1 / (1 + z * z / (Threshold * Threshold))
        : Math.Abs(z) > Threshold ? Threshold / Math.Abs(z)
        : 1;

    /// <summary>ψ'.</summary>
    internal double Curvature(double z) =>
        kind == Kind.Cauchy ? Weight(z) * (2 * Weight(z) - 1)
        : Math.Abs(z) > Threshold ? 0
        : 1;

    /// <summary>The mean of an even function of a standard normal variable. It may have a kink at the threshold.</summary>
    internal double Mean(Func<double, double> of)
    {
        const int Order = 32;
        double Part(double from, double to) => GaussLegendreRule.Integrate(z => 2 * of(z) * Normal.PDF(0, 1, z), from, to, Order);
        return Part(0, Math.Min(Threshold, Tail)) + Part(Math.Min(Threshold, Tail), Tail);
    }

    private static double Checked(double threshold) =>
        threshold is > 0 and < double.PositiveInfinity
            ? threshold
            : throw new ProblemException(
                FormattableString.Invariant($"The threshold of a loss must be positive and finite, but is {threshold}.")
            );
}
