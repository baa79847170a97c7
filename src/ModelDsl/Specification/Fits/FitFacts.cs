using MathNet.Numerics.Distributions;

namespace ModelDsl.Specification;

/// <summary>Questions about the unknowns of a fit.</summary>
internal static class FitFacts
{
    /// <summary>Whether each experiment has its own estimate of a start or a parameter.</summary>
    public static bool IsOwn(this ProblemSpec spec, int slot) => spec.Layout.Point.Contains(slot) || spec.Recourse.Contains(slot);

    /// <summary>The estimated parameters on which standard deviations depend.</summary>
    public static IEnumerable<int> DeviationParameters(this ProblemSpec spec) =>
        spec.Fit!.Misfits.SelectMany(misfit => misfit.Law?.Deviation?.Parts ?? [])
            .Select(part => part.Sample.Quantity)
            .Distinct()
            .SelectMany(spec.Model.Reads)
            .Intersect(spec.Decided);

    /// <summary>Whether a prior is a square in the logarithm, and so stands among the misfits.</summary>
    public static bool HasLogarithmicPrior(this ProblemSpec spec, int slot) =>
        spec.Fit!.LogScaled.Contains(slot) && spec.Priors.GetValueOrDefault(slot) is LogNormal;
}
