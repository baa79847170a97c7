using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace ModelDsl;

/// <summary>How far a plan's expected objective may be from the best, by independent replications (Mak, Morton and Wood 1999).</summary>
public sealed class GapEstimate
{
    private readonly double confidence;

    internal GapEstimate(double[] gaps, double confidence)
    {
        this.confidence = confidence;
        Gaps = gaps.AsReadOnly();
        Mean = gaps.Average();
        double quantile = StudentT.InvCDF(0, 1, gaps.Length - 1, confidence);
        UpperBound = double.IsFinite(Mean) ? Mean + quantile * gaps.StandardDeviation() / Math.Sqrt(gaps.Length) : Mean;
    }

    /// <summary>For each replication, how much worse the plan is than that sample's optimum; infinite if it is infeasible.</summary>
    public IReadOnlyList<double> Gaps { get; }

    /// <summary>Their mean. On average it is above the true gap, the less so the larger each sample is.</summary>
    public double Mean { get; }

    /// <summary>The true gap is below this with the stated confidence.</summary>
    public double UpperBound { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        FormattableString.Invariant($"The gap is at most {UpperBound:G4} with confidence {confidence}, by {Gaps.Count} replications.");
}
