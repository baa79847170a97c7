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
    public override string ToString() =>
        (Factor == 1 ? "" : Invariant($"{Factor:G6} * "))
        + Kind switch
        {
            RiskKind.ConditionalValue => Invariant($"Risk.CVaR({Parameter})"),
            RiskKind.MeanVariance => Invariant($"Risk.MeanVariance({Parameter})"),
            _ => $"Risk.{Kind}",
        };
}
