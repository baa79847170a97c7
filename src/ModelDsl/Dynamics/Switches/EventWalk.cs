using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>Goes along a segment from event to event. All lanes stop at the events of any. A subclass moves the states.</summary>
internal abstract unsafe class EventWalk<T> : IWatchedPath
    where T : unmanaged, ILanes<T>
{
    /// <summary>An event within this share of a segment from a node, or within the rounding of the node's time, is on the node.</summary>
    public const double OnNode = 1e-12;
    private const double TimeRounding = 1e-14;

    /// <summary>Events that are less than this share of a segment apart come at once.</summary>
    private const double AtOnce = 1e-9;

    /// <summary>A switch that changes this often at once never stops. A reset may act a tenth as often.</summary>
    private const int MaxAtOnce = 30;

    private const int MaxEventsInTime = 1_000_000;

    private readonly Limits[] timeLimits;
    private readonly CrossingSearch search;
    private readonly int maxStateEvents;
    private readonly (double Last, int AtOnce, int All)[] history;

    /// <summary>The largest size of the start time, in lengths of the segment.</summary>
    private double origin;
    private bool searchesStates;

    protected EventWalk(HeldShape shape, Piece<T> piece, bool hasStates, int maxStateEvents)
    {
        Shape = shape;
        Piece = piece;
        this.maxStateEvents = maxStateEvents;
        Board = new(shape, piece, hasStates);
        search = new(Board.Count, piece.Workspace.Arena);
        timeLimits = new Limits[Board.Count];
        StateLimits = new Limits[Board.Count];
        history = new (double, int, int)[Board.Count];
    }

    protected HeldShape Shape { get; }

    /// <summary>Holds the modes, and the point that has been reached.</summary>
    protected Piece<T> Piece { get; }

    protected SwitchBoard<T> Board { get; }

    /// <summary>The limits of the switches on states, and none for the others.</summary>
    protected Limits[] StateLimits { get; }

    public void Evaluate(double fraction, double* values)
    {
        if (searchesStates)
            Reach(fraction);
        Piece.Place(fraction, fraction);
        Board.Watch(values);
    }

    /// <summary>Walks from the start of the segment to a fraction of it, and returns false if that was called off.</summary>
    protected bool Walk(double end)
    {
        T length = Piece.Segment[Shape.Outer.Length],
            ratio = T.Abs(Piece.Segment[Arguments.Time]) / length;
        origin = Lane.Largest(ratio & Vectors.IsFinite(ratio));
        double onNode = Math.Max(OnNode, TimeRounding * (origin + 1));
        Array.Fill(history, (double.NegativeInfinity, 0, 0));
        Piece.Load();
        Piece.Place(0, 0);
        Board.Start(length * T.Broadcast(onNode));
        Started();
        for (double position = 0; ; )
        {
            double stop = position;
            if (!TakeLimits())
            {
                searchesStates = false;
                stop = search.First(this, timeLimits, position, Board.Watched, end, Resolution(end)) ?? end;
                stop = stop > end - onNode ? end : stop;
            }

            position = stop > position ? Advance(position, stop) : Stay(position);
            if (double.IsNaN(position))
                return false;
            Piece.Place(position, position);
            bool atEnd = position > end - onNode;
            if (Change(position, atEnd))
                Count(position);
            else if (atEnd)
                return position == end || !double.IsNaN(Finish(position, end));
        }
    }

    /// <summary>The first fraction in a stretch at which a switch on the states changes, given the watched values at its start.</summary>
    protected double? FirstStateEvent(double from, double* start, double to)
    {
        searchesStates = true;
        return search.First(this, StateLimits, from, start, to, Resolution(to));
    }

    /// <summary>The modes at the start are set.</summary>
    protected virtual void Started() { }

    /// <summary>
    /// Moves the point on until a fraction, or until an event of the states. Returns where it is, or NaN to call off the walk.
    /// </summary>
    protected abstract double Advance(double from, double to);

    /// <summary>An event is due where the point is. Returns that place, or NaN to call off the walk.</summary>
    protected virtual double Stay(double position) => position;

    /// <summary>During a search of the states, sets the point to that at a fraction.</summary>
    protected virtual void Reach(double fraction) { }

    protected virtual bool Change(double position, bool atEnd) => Board.Change(atEnd);

    /// <summary>The events of a switch, given by its index in the model, never end in a lane.</summary>
    protected virtual void GiveUp(int lane, int index) { }

    /// <summary>Stops watching a lane, which is NaN from here on.</summary>
    protected void Drop(int lane)
    {
        Board.Abandon(lane);
        for (int slot = Arguments.FirstState; slot < Shape.Model.PointLength; slot++)
            Lane.At(ref Piece.Values[slot], lane) = double.NaN;
    }

    private double Finish(double position, double end)
    {
        Array.Fill(StateLimits, Limits.None);
        return Advance(position, end);
    }

    private double Resolution(double fraction) => Math.ScaleB(origin + fraction, -52);

    /// <summary>Sorts the limits by their kind, and returns whether an event is due already.</summary>
    private bool TakeLimits()
    {
        T alive = Vectors.IsFinite(Vectors.Norm(Piece.Values, Shape.Model.PointLength));
        for (int lane = 0; lane < T.Count; lane++)
            if (Lane.Get(alive, lane) == 0)
                Board.Abandon(lane);
        bool isDue = false;
        for (int entry = 0; entry < Board.Count; entry++)
        {
            var limits = Board.Limits[entry];
            (timeLimits[entry], StateLimits[entry]) = Board.InfoOf(entry).OnState ? (Limits.None, limits) : (limits, Limits.None);
            isDue |= limits.AreLeftBy(Board.Watched[entry]);
        }

        return isDue;
    }

    private void Count(double position)
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            var change = Board.Events[lane];
            int entry = change.Switch * T.Count + lane;
            var info = Board.InfoOf(entry);
            if (change.Cause == Cause.None || (info.Resets && !change.Fires))
                continue;
            var (last, atOnce, all) = history[entry];
            atOnce = position - last < Math.Max(AtOnce, 16 * Resolution(position)) ? atOnce + (change.Fires ? 10 : 1) : 0;
            history[entry] = (position, atOnce, all + 1);
            if (atOnce < MaxAtOnce && all < (info.OnState ? maxStateEvents : MaxEventsInTime))
                continue;
            GiveUp(lane, Shape.Switches[change.Switch]);
            Drop(lane);
        }
    }
}
