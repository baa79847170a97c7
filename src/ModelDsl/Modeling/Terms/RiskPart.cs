using static System.FormattableString;

namespace ModelDsl.Modeling;

internal enum RiskKind
{
    Expected,
    WorstCase,
    ConditionalValue,
    MeanVariance,
}

/// <summary>A multiple of one risk measure.</summary>
/// <param name="Kind">The measure.</param>
/// <param name="Parameter">The level of a CVaR, or the weight of a variance.</param>
/// <param name="Factor">The multiple.</param>
internal readonly record struct RiskPart(RiskKind Kind, double Parameter, double Factor)
{
    /// <summary>The measure of some costs, without the factor.</summary>
    public double Of(double[] costs, double[] weights)
    {
        if (Kind == RiskKind.WorstCase)
            return costs.Max();
        double mean = costs.Zip(weights, (cost, weight) => cost * weight).Sum();
        if (Kind != RiskKind.ConditionalValue)
            return mean + Parameter * costs.Zip(weights, (cost, weight) => weight * (cost - mean) * (cost - mean)).Sum();

        double tail = 1 - Parameter,
            left = tail,
            sum = 0;
        foreach (var (cost, weight) in costs.Zip(weights).OrderByDescending(scenario => scenario.First))
        {
            sum += Math.Min(weight, left) * cost;
            left -= Math.Min(weight, left);
        }

        return sum / tail;
    }

    public override string ToString() =>
        (Factor == 1 ? "" : Invariant($"{Factor:G6} * "))
        + Kind switch
        {
            RiskKind.ConditionalValue => Invariant($"Risk.CVaR({Parameter})"),
            RiskKind.MeanVariance => Invariant($"Risk.MeanVariance({Parameter})"),
            _ => $"Risk.{Kind}",
        };
}
