using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The pieces into which events cut a segment in one scenario.</summary>
internal sealed class Schedule
{
    /// <summary>Where each piece ends, and with which event. The last ends with none.</summary>
    public List<(double End, SwitchEvent Event)> Pieces { get; } = new(16);

    /// <summary>For each piece, the modes and then the flags of the held model.</summary>
    public List<double> Modes { get; } = new(256);

    /// <summary>The switch whose events never end, by its index in the model, and the time at which they were given up.</summary>
    public (int Switch, double Time)? Endless { get; set; }

    public void Clear()
    {
        Pieces.Clear();
        Modes.Clear();
        Endless = null;
    }
}

/// <summary>Finds the events of a shot in one scenario. The shot crosses each piece with the whole mesh, scaled to the piece.</summary>
/// <remarks>
/// So the steps follow the events, and the shot is smooth in their times. Events in time are found without an integration.
/// </remarks>
internal sealed unsafe class EventPlanner : EventWalk<Lanes1>
{
    private const int MaxStateEvents = 1000;

    /// <summary>A search takes five samples of a stretch of this many steps.</summary>
    private const int StepsInSearch = 8;

    /// <summary>Each sample costs the whole mesh, so a piece is searched in at most this many parts.</summary>
    private const int MaxSearches = 16;

    private readonly Shot<Lanes1>? shot;
    private readonly Lanes1* start;
    private readonly double* watched;

    /// <summary>The rates before an event and after it.</summary>
    private readonly double* rates;
    private Schedule schedule = null!;
    private Mesh mesh = Mesh.Whole;
    private double began;

    public EventPlanner(HeldShape shape, ShotShape shotShape, Piece<Lanes1> piece)
        : base(shape, piece, shape.WatchesStates, MaxStateEvents)
    {
        shot = shape.WatchesStates ? shotShape.Create(piece.Workspace) : null;
        start = piece.Workspace.Allocate(shape.Model.PointLength);
        watched = piece.Workspace.Arena.Allocate<double>(Board.Count);
        rates = piece.Workspace.Arena.Allocate<double>(2 * shotShape.Point.Rows);
    }

    /// <summary>The arguments of the segment, which the caller sets.</summary>
    public double* Segment => (double*)Piece.Segment;

    public void Enter(int group, int history) => Piece.Workspace.Enter(group, history);

    public void Plan(Schedule schedule, Mesh mesh, double end)
    {
        (this.schedule, this.mesh) = (schedule, mesh);
        schedule.Clear();
        Walk(end);
        schedule.Pieces.Add((end, default));
    }

    protected override void Started() => NoteModes();

    protected override double Advance(double from, double to)
    {
        if (shot is null)
            return to;
        began = from;
        Vectors.Copy(start, Piece.Values, Shape.Model.PointLength);
        new Span<double>(Board.Watched, Board.Count).CopyTo(new(watched, Board.Count));
        double? found = null;
        for (
            int part = 0, parts = Math.Min(MaxSearches, (mesh.Steps + StepsInSearch - 1) / StepsInSearch);
            part < parts && found is null;
            part++
        )
        {
            double first = double.Lerp(from, to, (double)part / parts);
            if (part > 0)
                Evaluate(first, watched);
            found = FirstStateEvent(first, watched, part == parts - 1 ? to : double.Lerp(from, to, (part + 1.0) / parts));
        }

        Reach(found ?? to);
        return found ?? to;
    }

    protected override void Reach(double fraction)
    {
        Vectors.Copy(Piece.Values, start, Shape.Model.PointLength);
        Piece.Place(began, fraction);
        shot!.Evaluate(mesh, (Lanes1*)rates);
        Vectors.Copy(Piece.Values, shot.End, Shape.Model.PointLength);
    }

    protected override bool Change(double position, bool atEnd)
    {
        int rows = shot?.Shape.Point.Rows ?? 0;
        shot?.Model.Evaluate(mesh, (Lanes1*)rates);
        if (!double.IsFinite(Lane.Get(Vectors.Norm(Piece.Values, Shape.Model.PointLength), 0)) || !base.Change(position, atEnd))
            return false;

        // Where the rates do not jump, the time has no effect of first order. Its derivatives are infinite if the guard only grazes.
        var change = Board.Events[0];
        shot?.Model.Evaluate(mesh, (Lanes1*)rates + rows);
        if (change is { Cause: Cause.Guard, Fires: false } && Board.InfoOf(change.Switch).OnState && RatesAreEqual(rows))
            change = change with { Cause = Cause.Departure };

        // Modes that last for no time need no piece.
        if (change is { Cause: Cause.Earlier, Fires: false } && schedule.Pieces.Count > 0)
            schedule.Modes.RemoveRange(schedule.Modes.Count - 2 * Shape.Model.Switches.Length, 2 * Shape.Model.Switches.Length);
        else
            schedule.Pieces.Add((position, change));
        NoteModes();
        return true;
    }

    protected override void GiveUp(int lane, int index) => schedule.Endless = (index, Lane.Get(Piece.Values[Arguments.Time], 0));

    private bool RatesAreEqual(int rows)
    {
        int states = Shape.Arguments.States;
        for (int row = 0; row < rows; row++)
        {
            bool isResidual = row >= states && row < states + Shape.Arguments.Algebraics;
            if (!isResidual && rates[row] != rates[rows + row])
                return false;
        }

        return true;
    }

    private void NoteModes() =>
        schedule.Modes.AddRange(new ReadOnlySpan<double>(Piece.Values + Shape.Model.Modes.First, 2 * Shape.Model.Switches.Length));
}
