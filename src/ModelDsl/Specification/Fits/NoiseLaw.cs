using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>The cost of one measurement, with its derivatives by the model's value y and by the standard deviation s.</summary>
internal readonly record struct MisfitCost(double Value, double ByY, double ByS, double ByYY, double ByYS, double BySS);

/// <summary>How a measurement counts, where that is not as a square with a fixed weight.</summary>
/// <param name="Loss">Of the residual in standard deviations.</param>
/// <param name="Deviation">The standard deviation in the model's quantities; null if it is the misfit's own number.</param>
internal sealed record NoiseLaw(FitLoss Loss, LinearForm? Deviation = null)
{
    /// <summary>A square of the logarithm's distance from the measured value, which is a logarithm too.</summary>
    public static NoiseLaw Logarithmic { get; } = new(FitLoss.Squares) { IsLogarithmic = true };

    public bool IsLogarithmic { get; private init; }

    /// <summary>Tells laws apart.</summary>
    public double[] Numbers =>
        [
            .. Loss.Numbers,
            IsLogarithmic ? 1 : 0,
            Deviation?.Constant ?? double.NaN,
            Deviation?.Parts.Length ?? 0,
            .. Deviation?.Parts.SelectMany(part => (double[])[part.Sample.Quantity, part.Factor]) ?? [],
        ];

    /// <summary>
    /// loss(z) + 2 b ln(s / reference), with z = (y - measured) / s. For squares b is 1, and this is -2 ln of the normal likelihood
    /// but for a constant. For a robust loss, b = E zψ makes s the standard deviation of normal noise still.
    /// </summary>
    /// <param name="y">The model's value.</param>
    /// <param name="s">The model's standard deviation, or else the reference. The cost is NaN unless it is positive.</param>
    /// <param name="measured">The data's value.</param>
    /// <param name="reference">The misfit's own standard deviation.</param>
    /// <param name="isExpected">Whether the second derivatives are Fisher's information, which is what Gauss-Newton takes.</param>
    public MisfitCost Cost(double y, double s, double measured, double reference, bool isExpected = false)
    {
        if (IsLogarithmic)
        {
            double away = (Math.Log(y) - measured) / s;
            return new(away * away, 2 * away / (s * y), 0, 2 * (isExpected ? 1 : 1 - away * s) / (s * s * y * y), 0, 0);
        }

        double z = (y - measured) / s,
            weight = Loss.Weight(z),
            pull = weight * z,
            curvature = Loss.Curvature(z),
            twice = 2 / (s * s);
        return new(
            Loss.Value(z) + (Deviation is null ? 0 : 2 * Loss.MeanSlope * Math.Log(s / reference)),
            2 * pull / s,
            2 * (Loss.MeanSlope - pull * z) / s,
            twice * (isExpected ? weight : curvature),
            isExpected ? 0 : -twice * (curvature * z + pull),
            twice * (isExpected ? Loss.ScaleInformation : curvature * z * z + 2 * pull * z - Loss.MeanSlope)
        );
    }
}
