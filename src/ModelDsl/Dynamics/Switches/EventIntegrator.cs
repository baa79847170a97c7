using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// Simulates a segment of a model with switches under error control. The lanes share their steps, and each event ends one.
/// </summary>
internal sealed unsafe class EventIntegrator<T> : EventWalk<T>, IStepObserver<T>
    where T : unmanaged, ILanes<T>
{
    private const int MaxStateEvents = 10_000;

    /// <summary>The integration has a workspace of its own, since guards are evaluated and searched in the middle of it.</summary>
    private readonly Piece<T> run;
    private readonly StepControl<T> control;

    /// <summary>Integrates from the anchor to the places that a search asks for.</summary>
    private readonly StepControl<T>? probe;
    private readonly int pointLength;
    private readonly int integrals;

    // Each is a point and then the integrals since the start of the stretch: at the end of the last whole step, and at an event.
    private readonly T* anchor;
    private readonly T* reached;

    /// <summary>The watched values at the start, the middle and the end of a step.</summary>
    private readonly double* watched;
    private IStepObserver<T> observer = null!;
    private Mesh coarsest = Mesh.Whole;
    private (double From, double To) stretch;
    private double anchored;
    private double? found;
    private bool isFirstStep;
    private bool isCalledOff;

    public EventIntegrator(HeldShape shape, Func<Workspace<T>, StepControl<T>> controls, Workspace<T> outer)
        : base(shape, Piece<T>.Within(shape, outer.Values, outer), hasStates: true, MaxStateEvents)
    {
        run = Piece<T>.Within(shape, outer.Values, outer);
        control = controls(run.Workspace);
        probe = shape.WatchesStates ? controls(Piece.Workspace) : null;
        pointLength = shape.Model.PointLength;
        integrals = shape.Integrands.Length;
        anchor = outer.Allocate(2 * (pointLength + integrals) + integrals);
        reached = anchor + pointLength + integrals;
        Integrals = reached + pointLength + integrals;
        watched = outer.Arena.Allocate<double>(3L * Board.Count);
    }

    /// <summary>The control of the steps within a piece, and its workspace.</summary>
    public (StepControl<T> Control, Piece<T> Piece) Smooth => (control, run);

    public T* Point => Piece.Values;

    public T* Integrals { get; }

    public void Enter(int group, int history)
    {
        run.Workspace.Enter(group, history);
        Piece.Workspace.Enter(group, history);
    }

    /// <summary>Returns false if the observer has called it off.</summary>
    public bool Cross(Mesh coarsest, IStepObserver<T> observer)
    {
        (this.coarsest, this.observer, isCalledOff) = (coarsest, observer, false);
        Vectors.Clear(Integrals, integrals);
        return Walk(coarsest.Ends[^1]);
    }

    public bool Stepped(double from, double to, T* halfway, T* end)
    {
        (from, to) = (InSegment(from), InSegment(to));
        if (probe is not null && (found = Search(from, to, halfway, end)) is { } fraction)
        {
            Reach(fraction);
            Vectors.Copy(reached, Piece.Values, pointLength);
            for (int i = 0; i < integrals; i++)
                reached[pointLength + i] = anchor[pointLength + i] + probe.Integrals[i];
            Reach((from + fraction) / 2);
            isCalledOff = !observer.Stepped(from, fraction, Piece.Values, reached);
            return false;
        }

        if (end == control.End)
        {
            Vectors.Copy(anchor, end, pointLength + integrals);
            (anchored, isFirstStep) = (to, false);
        }

        isCalledOff = !observer.Stepped(from, to, halfway, end);
        return !isCalledOff;
    }

    public void Lost(int lane, StepFailure reason, T* point, int row)
    {
        for (int entry = lane; entry < Board.Count; entry += T.Count)
            StateLimits[entry] = Limits.None;
        observer.Lost(lane, reason, point, row);
    }

    protected override void Started() => isFirstStep = true;

    protected override double Advance(double from, double to)
    {
        int part = 0;
        while (coarsest.Ends[part] <= from)
            part++;
        stretch = (from, Math.Min(to, coarsest.Ends[part]));
        (anchored, found) = (from, null);
        Vectors.Copy(anchor, Piece.Values, pointLength);
        Vectors.Clear(anchor + pointLength, integrals);
        new Span<double>(Board.Watched, Board.Count).CopyTo(new(watched, Board.Count));
        Vectors.Copy(run.Values, Piece.Values, Shape.Arguments.Count);
        run.Place(stretch.From, stretch.To);
        control.Cross(Mesh.Whole, this);
        T* end = found is null ? control.End : reached;
        Vectors.Copy(Piece.Values, end, pointLength);
        Vectors.AddScaled(Integrals, T.Broadcast(1), end + pointLength, integrals);
        isFirstStep |= found is not null;
        return isCalledOff ? double.NaN : found ?? stretch.To;
    }

    protected override void Reach(double fraction)
    {
        Vectors.Copy(Piece.Values, anchor, pointLength);
        Piece.Place(anchored, fraction);
        probe!.Restart();
        if (fraction > anchored)
            probe.Cross(Mesh.Whole, SilentObserver<T>.Instance);
        Vectors.Copy(Piece.Values, fraction > anchored ? probe.End : anchor, pointLength);
    }

    protected override bool Change(double position, bool atEnd)
    {
        Vectors.Copy(anchor, Piece.Values, pointLength);
        if (!base.Change(position, atEnd))
            return false;
        T finite = Vectors.IsFinite(Vectors.Norm(Piece.Values + Arguments.FirstState, Shape.Arguments.States));
        bool fires = false;
        for (int lane = 0; lane < T.Count; lane++)
        {
            var change = Board.Events[lane];
            fires |= change.Fires;
            if (!change.Fires || Lane.Get(finite, lane) != 0)
                continue;
            observer.Lost(lane, StepFailure.Reset, anchor, Shape.Switches[change.Switch]);
            Drop(lane);
        }

        if (fires)
            observer.WasReset(position, Piece.Values);
        return true;
    }

    protected override void GiveUp(int lane, int index) => observer.Lost(lane, StepFailure.Endless, Piece.Values, index);

    private double InSegment(double fraction) => fraction == 1 ? stretch.To : stretch.From + fraction * (stretch.To - stretch.From);

    /// <summary>
    /// A step is searched unless its three points stay further from each limit than they differ. The first is always searched: error
    /// control may cross a polynomial in one step, whatever it does between those points.
    /// </summary>
    private double? Search(double from, double to, T* halfway, T* end)
    {
        int count = Board.Count;
        double* middle = watched + count,
            last = middle + count;
        Watch((from + to) / 2, halfway, middle);
        Watch(to, end, last);
        bool isClear = !isFirstStep && Shape.Model.GuardReads is not [Arguments.Time, ..];
        for (int entry = 0; entry < count && isClear; entry++)
        {
            double least = Math.Min(watched[entry], Math.Min(middle[entry], last[entry])),
                greatest = Math.Max(watched[entry], Math.Max(middle[entry], last[entry]));
            isClear = StateLimits[entry] == Limits.None || StateLimits[entry].Margin(least, greatest) >= greatest - least;
        }

        if (!isClear && FirstStateEvent(from, watched, to) is { } fraction)
            return fraction;
        new Span<double>(last, count).CopyTo(new(watched, count));
        return null;
    }

    private void Watch(double fraction, T* point, double* values)
    {
        Vectors.Copy(Piece.Values, point, pointLength);
        Piece.Place(fraction, fraction);
        Board.Watch(values);
    }
}

/// <summary>For an integration of which only the end matters. A lane that is lost shows there as NaN.</summary>
internal sealed unsafe class SilentObserver<T> : IStepObserver<T>
    where T : unmanaged, ILanes<T>
{
    public static SilentObserver<T> Instance { get; } = new();

    public bool Stepped(double from, double to, T* halfway, T* end) => true;

    public void Lost(int lane, StepFailure reason, T* point, int row) { }
}
