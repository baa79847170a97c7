using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>The cuts of a simulation for the scenarios that share them, from one pass to the next.</summary>
/// <remarks>
/// Cuts at known breaks and those that errors ask for stay. Those at the events of the sources, and where these come back, are made anew
/// in each pass, since the events move until the history before them is right.
/// </remarks>
internal sealed class HistoryGrid
{
    private const int MaxSpacedSegments = 20_000;

    private readonly Breaks follower;
    private readonly double[] delays;
    private readonly List<Break> known;
    private List<Break> echoes = [];
    private Timeline lasting;
    private double[] events = [];

    /// <param name="given">The trajectories.</param>
    /// <param name="follower">Follows their model's breaks.</param>
    /// <param name="causes">See <see cref="Specification.Breaks.Causes"/>.</param>
    /// <param name="delays">The delay of each delayed variable.</param>
    /// <param name="maxSpaced">The most segments that are made merely to be as short as a delay.</param>
    public HistoryGrid(Trajectories given, Breaks follower, List<(int Slot, double Time)> causes, double[] delays, int maxSpaced)
    {
        this.follower = follower;
        this.delays = delays;
        known = follower.Follow(causes, delays, given.Times[^1], Specification.Breaks.MaxOrder);
        lasting = given.Timeline.Cut(known.Where(found => found.Order <= 1).Select(found => found.Time));
        Timeline = lasting = lasting.Cut(DelayPlan.Spacing(given.Spec, lasting, [delays], Math.Min(maxSpaced, MaxSpacedSegments)));
    }

    public Timeline Timeline { get; private set; }

    /// <summary>All that are known so far.</summary>
    public IEnumerable<Break> Breaks => known.Concat(echoes);

    /// <summary>Takes up what a pass has found, and returns whether that changes the timeline.</summary>
    /// <param name="times">The nodes of the pass, which may be more than its own.</param>
    /// <param name="errors">The error of each segment, in tolerances.</param>
    /// <param name="inner">The events within segments.</param>
    public bool Refine(double[] times, double[] errors, List<double> inner)
    {
        double near = HistoryRules.MinShare * times[^1];
        bool IsOffNodes(double time) =>
            Timeline.Locate(times, time).Index is var node
            && node + 1 < times.Length
            && Math.Min(time - times[node], times[node + 1] - time) > near;
        double[] moved = [.. inner.Where(IsOffNodes)];
        if (moved.Length > 0)
        {
            events = [.. Standing(times, moved), .. moved];
            echoes = follower.Follow(
                [.. events.Select(time => (Specification.Breaks.Anything, time))],
                delays,
                times[^1],
                Specification.Breaks.MaxOrder
            );
        }

        // A segment that is about to be cut at an event needs no other cut yet.
        double[] passing = [.. events, .. echoes.Where(found => found.Order <= 1).Select(found => found.Time)];
        errors = [.. errors];
        foreach (double time in passing.Where(IsOffNodes))
            errors[Timeline.Locate(times, time).Index] = 0;

        var cuts = HistoryCuts.Of(times, errors, Breaks, Arguments.MaxDegree + 1);
        lasting = lasting.Cut(cuts);
        Timeline = lasting.Cut(passing);
        return cuts.Count > 0 || moved.Length > 0;
    }

    /// <summary>The earlier events, but for those that have turned up again a little way into a segment beside them.</summary>
    private IEnumerable<double> Standing(double[] times, double[] moved)
    {
        const double MaxDrift = 0.05;
        double? Former(double time) =>
            Timeline.Locate(times, time) switch
            {
                (var node, < MaxDrift) => times[node],
                (var node, > 1 - MaxDrift) => times[node + 1],
                _ => null,
            };
        return events.Except(moved.Select(Former).OfType<double>());
    }
}
