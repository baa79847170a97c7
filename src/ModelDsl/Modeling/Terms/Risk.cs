using System.Collections.Immutable;
using ModelDsl.Modeling;
using static System.FormattableString;

namespace ModelDsl;

/// <summary>
/// How the scenarios' objectives are combined into one. For a maximization, the bad outcomes are the low ones.
/// Measures can be added, and multiplied by numbers.
/// </summary>
public sealed class Risk
{
    private Risk(ImmutableArray<RiskPart> parts)
    {
        Parts = parts;
        Total = parts.Sum(part => part.Factor);
    }

    /// <summary>The weighted mean.</summary>
    public static Risk Expected { get; } = Of(RiskKind.Expected);

    /// <summary>The worst scenario, whatever its weight.</summary>
    public static Risk WorstCase { get; } = Of(RiskKind.WorstCase);

    /// <summary>No two are the same measure, and all have positive factors.</summary>
    internal ImmutableArray<RiskPart> Parts { get; }

    /// <summary>The risk of a cost that is 1 for certain.</summary>
    internal double Total { get; }

    internal double[] Numbers => [Parts.Length, .. Parts.SelectMany(part => (double[])[(int)part.Kind, part.Parameter, part.Factor])];

    /// <summary>The sum, whose factors need not add up to 1.</summary>
    public static Risk operator +(Risk left, Risk right) =>
        new([
            .. left
                .Parts.Concat(right.Parts)
                .GroupBy(part => part with { Factor = 0 }, (measure, parts) => measure with { Factor = parts.Sum(part => part.Factor) }),
        ]);

    /// <summary>A multiple, by a factor of at least 0.</summary>
    public static Risk operator *(double factor, Risk risk) =>
        factor is >= 0 and < double.PositiveInfinity
            ? new([.. risk.Parts.Select(part => part with { Factor = factor * part.Factor }).Where(part => part.Factor > 0)])
            : throw new ProblemException(Invariant($"The factor of {risk} must be finite and at least 0, but is {factor}."));

    /// <summary>A multiple, by a factor of at least 0.</summary>
    public static Risk operator *(Risk risk, double factor) => factor * risk;

    /// <summary>A fraction.</summary>
    public static Risk operator /(Risk risk, double divisor) => 1 / divisor * risk;

    /// <summary>The conditional value at risk: the mean of the worst outcomes, whose weights add up to 1 - level.</summary>
    /// <param name="level">From 0, which gives the mean, to just below 1; for example 0.95 for the worst 5%.</param>
    public static Risk CVaR(double level) =>
        level switch
        {
            0 => Expected,
            > 0 and < 1 => Of(RiskKind.ConditionalValue, level),
            _ => throw new ProblemException(
                Invariant($"The level of Risk.CVaR must be at least 0 and below 1, such as 0.95, but is {level}.")
            ),
        };

    /// <summary>The mean, worsened by a multiple of the weighted variance.</summary>
    public static Risk MeanVariance(double weight) =>
        weight switch
        {
            0 => Expected,
            > 0 and < double.PositiveInfinity => Of(RiskKind.MeanVariance, weight),
            _ => throw new ProblemException(Invariant($"The weight of Risk.MeanVariance must be finite and at least 0, but is {weight}.")),
        };

    /// <inheritdoc/>
    public override string ToString() => Parts.IsEmpty ? "0 * Risk.Expected" : string.Join(" + ", Parts);

    /// <summary>Refuses a sum whose factors are all zero, which would make every plan as good as any other.</summary>
    internal Risk Checked() =>
        Parts.IsEmpty ? throw new ProblemException("Every factor of the risk measure is 0, so it measures nothing.") : this;

    /// <summary>The measure of some costs, whose weights sum to 1.</summary>
    internal double Of(double[] costs, double[] weights)
    {
        double sum = 0;
        foreach (var part in Parts)
            sum += part.Factor * (costs.Length == 1 ? costs[0] : part.Of(costs, weights));
        return sum;
    }

    internal bool Has(RiskKind kind) => Parts.Any(part => part.Kind == kind);

    internal bool IsOnly(RiskKind kind) => Parts.All(part => part.Kind == kind);

    private static Risk Of(RiskKind kind, double parameter = 0) => new([new(kind, parameter, 1)]);
}
