using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>What decides the time of an event, and so its derivatives.</summary>
internal enum Cause
{
    None,

    /// <summary>The guard has passed a limit.</summary>
    Guard,

    /// <summary>The share of a rest has reached 0 or 1.</summary>
    Share,

    /// <summary>The event before has made the guard jump.</summary>
    Earlier,

    /// <summary>The guard leaves a value that it has held, at a time that has no derivative.</summary>
    Departure,
}

/// <summary>A change of mode, of the switch with a place in <see cref="HeldShape.Switches"/>, that may reset states.</summary>
internal readonly record struct SwitchEvent(Cause Cause, int Switch, bool Fires);

/// <summary>The mode of each switch in each lane, the limits within which it holds, and the rules by which it changes.</summary>
/// <remarks>
/// A switch is watched by its guard or, while the states rest on it, by its share. Lists have an entry for each switch and lane, in the
/// order of an array of lanes. Every evaluation is at the point of the piece's workspace.
/// </remarks>
internal sealed unsafe class SwitchBoard<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A guard is known to this share of the size of its terms. One that begins on a limit must get that far beyond it.</summary>
    private const double Noise = 1e-12;

    /// <summary>A guard that a change of mode moves by less than this many times its noise has not jumped.</summary>
    private const double Unmoved = 1e3;

    /// <summary>A guard within this share of its size from a limit may have only just crossed it.</summary>
    private const double Near = 1e-3;

    private const double ShareSlack = 1e-9;

    private readonly HeldShape shape;
    private readonly HeldModel model;
    private readonly Piece<T> piece;
    private readonly PointFunction<T> guardFunction;
    private readonly PointFunction<T> rateFunction;
    private readonly PointFunction<T> resetFunction;
    private readonly NodeSystem<T>? consistent;
    private readonly double* guards;
    private readonly double* rates;
    private readonly double* sizes;
    private readonly double* earlier;
    private readonly T* scratch;
    private readonly bool[] hasJumped;

    /// <param name="shape">The switches.</param>
    /// <param name="piece">Holds the point and the modes.</param>
    /// <param name="hasStates">Whether the point is integrated. Switches in time need only its time.</param>
    public SwitchBoard(HeldShape shape, Piece<T> piece, bool hasStates)
    {
        this.shape = shape;
        this.piece = piece;
        model = shape.Model;
        var workspace = piece.Workspace;
        guardFunction = new(shape.Guards, workspace);
        rateFunction = new(shape.Rates, workspace);
        resetFunction = new(shape.Resets, workspace);
        consistent = hasStates ? new(shape.Node, workspace) : null;
        Count = shape.Switches.Length * T.Count;
        guards = (double*)workspace.Allocate(5 * shape.Switches.Length);
        rates = guards + Count;
        sizes = rates + Count;
        earlier = sizes + Count;
        Watched = earlier + Count;
        scratch = workspace.Allocate(Math.Max(shape.Guards.JacobianLength, shape.Resets.Rows));
        hasJumped = new bool[Count];
        Limits = new Limits[Count];
    }

    public int Count { get; }

    public Limits[] Limits { get; }

    /// <summary>The watched values at the last start or event.</summary>
    public double* Watched { get; }

    /// <summary>The last event of each lane.</summary>
    public SwitchEvent[] Events { get; } = new SwitchEvent[T.Count];

    public SwitchInfo InfoOf(int entry) => model.Switches[IndexOf(entry)];

    /// <summary>Evaluates the watched values.</summary>
    public void Watch(double* values)
    {
        guardFunction.Evaluate(Mesh.Whole, (T*)values);
        for (int entry = 0; entry < Count && shape.WatchesStates; entry++)
            values[entry] = Rests(entry) ? ShareOf(entry) : values[entry];
    }

    /// <summary>Takes the modes from the guards, at the start of a segment.</summary>
    /// <param name="lookBack">
    /// A guard that has crossed within this time starts on the side that it came from. So an event on a node belongs to the segment
    /// after it, whichever way the rounding has gone.
    /// </param>
    public void Start(T lookBack)
    {
        // A guard may depend on the modes of those before it, and through the algebraic variables on any.
        Array.Clear(hasJumped);
        guardFunction.Evaluate(Mesh.Whole, (T*)guards);
        TakeNaturalModes(0);
        Settle(0);
        for (int entry = 0; entry < Count; entry++)
        {
            Limits[entry] = LimitsOf(entry, slack: Unmoved * Noise * sizes[entry]);
            if (StartsBeforeCrossing(entry, Lane.Get(lookBack, entry % T.Count)))
                Limits[entry] = NaturalLimits(entry);
        }

        Watch(Watched);
    }

    /// <summary>Makes the first change of mode that is due in each lane, and returns whether there was any.</summary>
    /// <param name="atEnd">Whether the segment is over, so that only those changes are made which the next one could not see.</param>
    public bool Change(bool atEnd)
    {
        Evaluate();
        Watch(Watched);
        bool any = false;
        for (int lane = 0; lane < T.Count; lane++)
        {
            int entry = lane;
            bool IsLeftToNext() => atEnd && !hasJumped[entry] && !double.IsNaN(rates[entry]);
            while (entry < Count && (!Limits[entry].AreLeftBy(Watched[entry]) || IsLeftToNext()))
                entry += T.Count;
            Events[lane] = entry < Count ? Flip(entry) : default;
            any |= entry < Count;
        }

        if (!any)
            return false;
        new Span<double>(guards, Count).CopyTo(new(earlier, Count));
        Fire();
        Refresh();
        bool comesToRest = false;
        for (int lane = 0; lane < T.Count; lane++)
            comesToRest |= Events[lane].Cause != Cause.None && Conclude(Events[lane], Events[lane].Switch * T.Count + lane);
        if (comesToRest)
            Refresh();
        NoteJumps();
        return true;
    }

    /// <summary>A reset whose guard is falling, and is within a share of its size from zero but further than a time; or null.</summary>
    public SwitchInfo? ResetWithin(double share, double time)
    {
        for (int entry = 0; entry < Count; entry++)
        {
            double distance = Math.Abs(guards[entry]);
            bool isOnTime = distance <= -rates[entry] * time;
            if (InfoOf(entry).Resets && !(rates[entry] >= 0) && distance < share * sizes[entry] && !isOnTime)
                return InfoOf(entry);
        }

        return null;
    }

    /// <summary>Stops watching a lane.</summary>
    public void Abandon(int lane)
    {
        for (int entry = lane; entry < Count; entry += T.Count)
            Limits[entry] = Dynamics.Limits.None;
    }

    private int IndexOf(int entry) => shape.Switches[entry / T.Count];

    private ref double Input(int slot, int entry) => ref Lane.At(ref piece.Values[slot], entry % T.Count);

    private ref double ModeOf(int entry) => ref Input(model.Modes[IndexOf(entry)], entry);

    private ref double FlagOf(int entry) => ref Input(model.Flags[IndexOf(entry)], entry);

    private double ShareOf(int entry) => Input(model.ShareOf(IndexOf(entry)), entry);

    private bool Rests(int entry) => FlagOf(entry) > 0;

    private double NaturalMode(int entry) =>
        (InfoOf(entry), guards[entry]) switch
        {
            (_, double.NaN) => double.NaN,
            ({ IsStaircase: true }, var guard) => Math.Floor(guard),
            ({ Resets: true }, var guard) => guard >= 0 ? 1 : -1,
            (_, var guard) => Math.Sign(guard),
        };

    private Limits NaturalLimits(int entry) =>
        ModeOf(entry) switch
        {
            var mode when InfoOf(entry).IsStaircase => new(mode, mode + 1),
            < 0 => new(double.NegativeInfinity, 0),
            > 0 => new(0, double.PositiveInfinity),
            var mode => new(mode, mode),
        };

    /// <summary>The natural limits, moved away from a guard that lies within a slack of one.</summary>
    private Limits LimitsOf(int entry, double slack)
    {
        var (lower, upper) = NaturalLimits(entry);
        if (lower == upper || !InfoOf(entry).OnState)
            return new(lower, upper);
        double guard = guards[entry],
            room = InfoOf(entry).Resets ? 0 : Noise * sizes[entry];
        return new(
            guard >= lower - slack ? Math.Min(lower, guard - room) : lower,
            guard <= upper + slack ? Math.Max(upper, guard + room) : upper
        );
    }

    private bool TakeNaturalModes(int first)
    {
        bool changes = false;
        for (int entry = first; entry < Count; entry++)
        {
            double natural = NaturalMode(entry);
            changes |= !natural.Equals(ModeOf(entry));
            ModeOf(entry) = natural;
        }

        return changes;
    }

    /// <summary>Modes that contradict their guards for good are left to the events, which then never end.</summary>
    private void Settle(int first)
    {
        Refresh();
        for (int round = 0; round <= shape.Switches.Length && TakeNaturalModes(first); round++)
            Refresh();
    }

    private bool StartsBeforeCrossing(int entry, double lookBack)
    {
        var info = InfoOf(entry);
        double natural = ModeOf(entry),
            edge = info.IsStaircase ? Math.Round(guards[entry]) : 0,
            beyond = guards[entry] - edge;

        // Before time 0 a staircase may be an index below an array's first, and a reset has no past in which to fall.
        bool hasNoPast = (info.IsStaircase || model.AfterResets.Count > 0) && Input(Arguments.Time, entry) == 0;
        if (hasNoPast || !(Math.Abs(beyond) <= Math.Max(Near * sizes[entry], Math.Abs(rates[entry]) * lookBack)))
            return false;
        for (int side = info.Resets ? 1 : -1; side <= 1; side += 2)
        {
            double mode = info.IsStaircase ? edge + Math.Min(side, 0) : side;
            if (mode == natural)
                continue;
            ModeOf(entry) = mode;
            Refresh();
            double approach = -side * rates[entry];
            if (approach > 0 && Math.Abs(beyond) <= approach * lookBack)
            {
                Settle((entry / T.Count + 1) * T.Count);
                return true;
            }

            ModeOf(entry) = natural;
            Refresh();
        }

        return false;
    }

    private SwitchEvent Flip(int entry)
    {
        var info = InfoOf(entry);
        double old = ModeOf(entry);
        var cause =
            hasJumped[entry] ? Cause.Earlier
            : Rests(entry) ? Cause.Share
            : !(Limits[entry].Lower < Limits[entry].Upper) || double.IsNaN(guards[entry]) ? Cause.Departure
            : Cause.Guard;
        bool rises = Watched[entry] > Limits[entry].Upper,
            staysOnGuard = Rests(entry) && double.IsFinite(Limits[entry].Lower);
        ModeOf(entry) =
            staysOnGuard ? (rises ? ModeAbove(entry) : old)
            : cause == Cause.Guard && info.IsStaircase ? old + (rises ? 1 : -1)
            : NaturalMode(entry);
        bool fires = info.Resets && old > 0 && ModeOf(entry) < 0;
        FlagOf(entry) = fires ? 1 : 0;

        // From here on the watched value is the way that the guard went, or 0 if it has left a rest.
        Watched[entry] = staysOnGuard ? 0 : (rises ? 1 : -1);
        return new(cause, entry / T.Count, fires);
    }

    private double ModeAbove(int entry) => InfoOf(entry).IsStaircase ? ModeOf(entry) + 1 : 1;

    private void Fire()
    {
        bool hasValues = false;
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (!Events[lane].Fires)
                continue;
            if (!hasValues)
                resetFunction.Evaluate(Mesh.Whole, scratch);
            hasValues = true;
            for (int state = 0; state < shape.Resets.Rows; state++)
                Input(Arguments.FirstState + state, lane) = Lane.Get(scratch[state], lane);
            FlagOf(Events[lane].Switch * T.Count + lane) = 0;
        }
    }

    /// <summary>Sets the limits of a switch that has changed, and returns whether the states come to rest on it.</summary>
    private bool Conclude(SwitchEvent change, int entry)
    {
        double way = Watched[entry],
            edge = InfoOf(entry).IsStaircase ? Math.Round(earlier[entry]) : 0;
        double slack = change.Cause == Cause.Earlier ? 0 : Unmoved * (Noise * sizes[entry] + Math.Abs(earlier[entry] - edge));
        bool isOnGuard = way == 0 || Math.Abs(guards[entry] - edge) <= slack;

        // A ball that has bounced is a rounding error below the floor, and must not fall through it however low it jumps.
        if (change.Fires)
            ModeOf(entry) = isOnGuard && rates[entry] >= 0 ? 1 : NaturalMode(entry);
        Limits[entry] = LimitsOf(entry, way == 0 ? double.PositiveInfinity : slack);
        if (!shape.CanRest[change.Switch] || !isOnGuard || !(way * rates[entry] < 0))
            return false;
        ModeOf(entry) = InfoOf(entry).IsStaircase ? edge - 1 : -1;
        FlagOf(entry) = 1;
        Limits[entry] = new(-ShareSlack, 1 + ShareSlack);
        Watched[entry] = double.NaN;
        return true;
    }

    /// <summary>Marks the switches that the events have thrown out of their limits. One that was out before has its own event.</summary>
    private void NoteJumps()
    {
        for (int entry = 0; entry < Count; entry++)
        {
            var change = Events[entry % T.Count];
            bool isOwn = change.Switch == entry / T.Count;
            if (change.Cause == Cause.None || Limits[entry] == Dynamics.Limits.None)
                continue;
            bool hasMoved =
                !guards[entry].Equals(earlier[entry]) && !(Math.Abs(guards[entry] - earlier[entry]) <= Unmoved * Noise * sizes[entry]);
            if (Rests(entry) && hasMoved && !isOwn)
                Limits[entry] = new(double.PositiveInfinity, double.PositiveInfinity);
            double watched = Rests(entry) ? ShareOf(entry) : guards[entry];
            bool wasDue = !isOwn && !hasMoved && !hasJumped[entry] && Limits[entry].AreLeftBy(Watched[entry]);
            hasJumped[entry] = !wasDue && Limits[entry].AreLeftBy(watched);
        }

        Watch(Watched);
    }

    private void Refresh()
    {
        consistent?.InitializeConsistently();
        Evaluate();
    }

    private void Evaluate()
    {
        rateFunction.Evaluate(Mesh.Whole, (T*)rates);
        guardFunction.Differentiate(Mesh.Whole, null, (T*)guards, scratch, null);
        Vectors.Clear((T*)sizes, shape.Switches.Length);
        foreach (var (row, slot, index) in shape.Guards.Jacobian)
        {
            if (!model.Layout.Unknowns.Contains(slot))
                continue;
            T term = T.Abs(scratch[index]) * (T.Abs(piece.Values[slot]) + T.Broadcast(piece.Workspace.ErrorScales[slot]));
            ((T*)sizes)[row] += term & Vectors.IsFinite(term);
        }
    }
}
