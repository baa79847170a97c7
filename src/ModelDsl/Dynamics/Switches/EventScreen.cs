using ModelDsl.CompilerServices;

namespace ModelDsl.Dynamics;

/// <summary>Tells for all lanes at once whether a segment is free of events in time, as most are. Only the others are planned.</summary>
internal sealed unsafe class EventScreen<T>(HeldShape shape, Piece<T> piece) : EventWalk<T>(shape, piece, hasStates: false, 0)
    where T : unmanaged, ILanes<T>
{
    private double end;

    /// <summary>The modes and the flags of a segment that has passed.</summary>
    public T* Modes => Piece.Values + Shape.Model.Modes.First;

    /// <remarks>A lane whose states are not finite is not watched. Its results are NaN whatever its events.</remarks>
    public bool Passes(double end) => Walk(this.end = end);

    protected override double Advance(double from, double to) => to == end ? to : double.NaN;

    protected override double Stay(double position) => double.NaN;

    protected override bool Change(double position, bool atEnd) => false;
}
