using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>Consecutive intervals of the horizon that have rules of their own. An ordinary problem is one phase.</summary>
/// <param name="First">The index of its first node among the user's.</param>
/// <param name="Last">That of its last, which is the next phase's first.</param>
/// <param name="MovesPerInterval">The moves of each control in each of its intervals.</param>
internal sealed record PhaseSpec(int First, int Last, int MovesPerInterval)
{
    /// <summary>The bounds on its length.</summary>
    public Bounds? FinalTime { get; init; }

    public Bounds? IntervalLengths { get; init; }

    /// <summary>The guess of its free length, where an earlier solution gives one.</summary>
    public double? GuessedLength { get; init; }

    /// <summary>Where a plan has decided its free times: the time from its start to each of the user's nodes in it.</summary>
    public double[]? HeldTimes { get; init; }

    /// <summary>Whether its free times are decided for each scenario.</summary>
    public bool HasOwnTimes { get; init; }

    /// <summary>The slots that only other phases have. Such a state holds still, and such a control is not decided here.</summary>
    public IReadOnlySet<int> Absent { get; init; } = System.Collections.Immutable.ImmutableHashSet<int>.Empty;

    public bool HasFreeTimes => FinalTime is { IsEquality: false } || IntervalLengths is not null;
}
