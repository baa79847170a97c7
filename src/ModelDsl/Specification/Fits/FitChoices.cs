using System.Collections.Immutable;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>What a user has said of a fit beyond its data, its fixed deviations and its priors.</summary>
internal sealed record FitChoices
{
    public static FitChoices None { get; } = new();

    /// <summary>Null for least squares.</summary>
    public FitLoss? Loss { get; init; }

    /// <summary>By measured quantity, a standard deviation that the model gives.</summary>
    public ImmutableSortedDictionary<int, LinearForm> Deviations { get; init; } = ImmutableSortedDictionary<int, LinearForm>.Empty;

    public ImmutableSortedSet<int> LogScaled { get; init; } = [];

    /// <summary>Tells choices apart.</summary>
    public double[] Numbers =>
        [
            .. Loss?.Numbers ?? [],
            .. LogScaled,
            .. Deviations.SelectMany(entry => new NoiseLaw(FitLoss.Squares, entry.Value).Numbers.Prepend(entry.Key)),
        ];

    /// <summary>A plant and an estimator know only fixed deviations, and an estimator only squares.</summary>
    public void RefuseInLoop(ModelDescriptor model, bool estimates)
    {
        foreach (var (quantity, form) in Deviations)
            throw new ProblemException(
                $"The standard deviation of {model.Name(quantity)} is {form}, but only a fit takes a term. "
                    + "Give a plant or an estimator a number."
            );
        if (estimates && (Loss is not null || !LogScaled.IsEmpty))
            throw new ProblemException($"{(Loss is null ? "LogScale" : "Robust")} is only for a fit, so leave it out for an estimator.");
    }
}
