using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>A delay that a solver decides. A program holds near one value of it only.</summary>
/// <param name="Slot">The parameter.</param>
/// <param name="Centre">The value for which the timeline is cut.</param>
/// <param name="Radius">How far the solver may move it from there.</param>
internal readonly record struct DecidedDelay(int Slot, double Centre, double Radius)
{
    /// <summary>The change that led to the centre.</summary>
    public double LastStep { get; init; }

    /// <summary>How many steps in a row have gone on to the edge of the region.</summary>
    public int Run { get; init; }

    /// <summary>Whether the steps have ever gone back and forth.</summary>
    public bool HasShrunk { get; init; }
}

/// <summary>The cuts that a model's delays add to a timeline, so that each delayed variable is smooth in each segment.</summary>
internal sealed record DelayPlan
{
    /// <summary>The share of the horizon by which a decided delay is moved, to keep its breaks off the other nodes.</summary>
    public const double Nudge = 1e-10;

    /// <summary>Where segments as short as a delay would be too many, the horizon begins with this many.</summary>
    private const int CoarseSegments = 64;

    private DelayPlan(Timeline uncut) => Uncut = uncut;

    /// <summary>The timeline without the delays.</summary>
    public Timeline Uncut { get; }

    /// <summary>The times of the cuts.</summary>
    public double[] Cuts { get; private init; } = [];

    public DecidedDelay[] Decided { get; init; } = [];

    /// <summary>The times at which sources switch. Null if none depends on a switch.</summary>
    public double[]? Events { get; private init; }

    /// <summary>The jumps of delayed variables that move with a decided delay.</summary>
    private Break[] Moving { get; init; } = [];

    /// <summary>Each combination of delays that some scenario has, on any rank.</summary>
    /// <param name="spec">The problem.</param>
    /// <param name="valueOf">The value of a free parameter.</param>
    public static double[][] Combinations(ProblemSpec spec, Func<int, double> valueOf)
    {
        var all = (spec.Part?.Whole ?? spec).Scenarios;
        double[] Of(int scenario) =>
            Array.ConvertAll(spec.Model.Delays, delay => spec.IsFree(delay.By) ? valueOf(delay.By) : all.Value(scenario, delay.By));
        return [.. Enumerable.Range(0, all.Count).Select(Of).DistinctBy(delays => string.Join(' ', delays))];
    }

    /// <summary>
    /// Cuts that make no segment longer than a delay of a source that is integrated. A longer one reads its own course, and has to be
    /// crossed until that settles.
    /// </summary>
    public static IEnumerable<double> Spacing(ProblemSpec spec, Timeline timeline, IEnumerable<double[]> combinations, int maxSegments)
    {
        double shortest = combinations
            .SelectMany(delays => delays.Where((_, signal) => !spec.Model.IsStepwise(spec.Model.Delays[signal].Source)))
            .Append(timeline.Duration)
            .Min();
        double longest = shortest * maxSegments >= timeline.Duration ? shortest : timeline.Duration / CoarseSegments;
        for (int segment = 0; segment < timeline.Segments; segment++)
        {
            var (from, to) = timeline.Span(segment);
            int parts = (int)Math.Ceiling((to - from) / longest - 1e-6);
            for (int part = 1; part < parts; part++)
                yield return timeline.TimeIn(segment, (double)part / parts);
        }
    }

    /// <summary>A solver's timeline, cut at each jump and kink of a delayed variable.</summary>
    /// <param name="spec">The problem.</param>
    /// <param name="uncut">Its timeline without the delays.</param>
    /// <param name="decided">The delays that are decided. Their centres may move by a hair.</param>
    /// <param name="events">See <see cref="Events"/>.</param>
    public static Timeline Cut(ProblemSpec spec, Timeline uncut, DecidedDelay[] decided, double[]? events)
    {
        const int MaxSpacedSegments = 256;
        if (spec.IsStatic)
            return uncut.With(new DelayPlan(uncut));
        uncut = uncut.Cut(events ?? []);
        for (int trial = 0; ; trial++)
        {
            var plan = new DelayPlan(uncut) { Decided = decided, Events = events };
            var combinations = plan.Combinations(spec);
            var breaks = plan.BreaksOf(spec, maxOrder: 1);
            bool Moves(Break found) => found.Order == 0 && decided.Any(delay => found.Delays.Contains(delay.Slot));
            Break[] moving = [.. breaks.Where(Moves).OrderBy(found => found.Time)];
            var still = uncut.Cut(breaks.Where(found => !Moves(found)).Select(found => found.Time));
            if (trial < decided.Length * 4 && Collide(moving, still, decided))
            {
                // Irrational shares keep the breaks of two delays apart too.
                decided =
                [
                    .. decided.Select((delay, i) => delay with { Centre = delay.Centre + Nudge * uncut.Duration * Math.Sqrt(i + 2) }),
                ];
                continue;
            }

            var broken = still.Cut(moving.Select(found => found.Time));
            DelayCheck.ForSize(spec, broken, combinations);
            double[] cuts = [.. breaks.Select(found => found.Time), .. Spacing(spec, broken, combinations, MaxSpacedSegments)];
            return uncut.Cut(cuts).With(plan with { Cuts = cuts, Moving = moving });
        }
    }

    /// <summary>
    /// Whether a loop can keep these cuts from step to step. It cannot if a delay is decided, if a source switches, or if jumps echo
    /// through a source at times that do not repeat with the period.
    /// </summary>
    public bool ServesLaterSteps(ProblemSpec spec)
    {
        var links = spec.Model.Delays;
        var breaks = new Breaks(spec.Model);
        bool Echoes(int signal) => links.Where((_, reader) => breaks.Smoothing(reader, links[signal].Slot) == 0).Any();
        bool IsOffPeriod(double[] delays) => delays.Where((delay, signal) => Breaks.IsOffPeriod(spec, delay) && Echoes(signal)).Any();
        return spec.IsStatic || (Decided.Length == 0 && Events is null && !Combinations(spec).Any(IsOffPeriod));
    }

    /// <summary>Where the solver may move a parameter on this plan.</summary>
    public Bounds RegionOf(int slot) =>
        Array.Find(Decided, delay => delay.Slot == slot) is { Radius: > 0 } found
            ? new(found.Centre - found.Radius, found.Centre + found.Radius)
            : Bounds.None;

    /// <summary>The value of a delay in a scenario, for which the timeline is cut.</summary>
    public double ValueOf(ProblemSpec spec, int scenario, int slot) =>
        spec.IsFree(slot) ? CentreOf(spec, slot) : spec.Scenarios.Value(scenario, slot);

    /// <inheritdoc cref="Combinations(ProblemSpec, Func{int, double})"/>
    public double[][] Combinations(ProblemSpec spec) => Combinations(spec, slot => CentreOf(spec, slot));

    /// <summary>The breaks of all scenarios up to an order.</summary>
    public List<Break> BreaksOf(ProblemSpec spec, int maxOrder)
    {
        var combinations = Combinations(spec);
        var causes = Breaks.Causes(spec, Uncut, spec.Layout.Controls.Where(spec.IsDecided), combinations.Max(delays => delays.Max()));
        causes.AddRange((Events ?? []).Select(time => (Breaks.Anything, time)));
        var breaks = new Breaks(spec.Model);
        return [.. combinations.SelectMany(delays => breaks.Follow(causes, delays, Uncut.Duration, maxOrder))];
    }

    /// <summary>For each node of a timeline with these cuts, the derivative of its time by a decided delay.</summary>
    public double[] Rates(Timeline timeline, int slot) => Breaks.Rates(Moving, timeline, slot);

    /// <summary>Whether a moving break lies on a node that stays, or on one that moves otherwise.</summary>
    private static bool Collide(Break[] moving, Timeline still, DecidedDelay[] decided)
    {
        double near = 0.1 * Nudge * still.Duration;
        bool IsOnNode(Break found) => still.Nodes[still.IndexOf(found.Time + near)].Time > found.Time - near;
        bool MoveAlike(Break first, Break second) =>
            decided.All(delay => first.Delays.Count(slot => slot == delay.Slot) == second.Delays.Count(slot => slot == delay.Slot));
        return decided.Any(delay => delay.Centre == 0)
            || moving.Any(IsOnNode)
            || moving.Zip(moving.Skip(1)).Any(pair => pair.Second.Time - pair.First.Time < near && !MoveAlike(pair.First, pair.Second));
    }

    /// <summary>A free parameter that is not decided has equal bounds.</summary>
    private double CentreOf(ProblemSpec spec, int slot) =>
        Array.FindIndex(Decided, delay => delay.Slot == slot) is >= 0 and int index
            ? Decided[index].Centre
            : spec.Model.Quantities[slot].Min;
}
