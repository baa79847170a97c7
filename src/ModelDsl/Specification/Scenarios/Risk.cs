namespace ModelDsl;

/// <summary>How the scenarios' objectives are combined into one. For a maximization, the bad outcomes are the low ones.</summary>
public sealed class Risk
{
    private Risk(RiskKind kind, double parameter = 0)
    {
        Kind = kind;
        Parameter = parameter;
    }

    /// <summary>The weighted mean.</summary>
    public static Risk Expected { get; } = new(RiskKind.Expected);

    /// <summary>The worst scenario, whatever its weight.</summary>
    public static Risk WorstCase { get; } = new(RiskKind.WorstCase);

    internal RiskKind Kind { get; }

    internal double Parameter { get; }

    /// <summary>The conditional value at risk: the mean of the worst outcomes, whose weights add up to 1 - level.</summary>
    /// <param name="level">From 0, which gives the mean, to just below 1; for example 0.95 for the worst 5%.</param>
    public static Risk CVaR(double level) =>
        level switch
        {
            0 => Expected,
            > 0 and < 1 => new(RiskKind.ConditionalValue, level),
            _ => throw new ProblemException(
                FormattableString.Invariant($"The level of Risk.CVaR must be at least 0 and below 1, such as 0.95, but is {level}.")
            ),
        };

    /// <summary>The mean, worsened by a multiple of the weighted variance.</summary>
    public static Risk MeanVariance(double weight) =>
        weight switch
        {
            0 => Expected,
            > 0 and < double.PositiveInfinity => new(RiskKind.MeanVariance, weight),
            _ => throw new ProblemException(
                FormattableString.Invariant($"The weight of Risk.MeanVariance must be finite and at least 0, but is {weight}.")
            ),
        };
}

internal enum RiskKind
{
    Expected,
    WorstCase,
    ConditionalValue,
    MeanVariance,
}
