using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A shot across a segment of a model with switches: a shot of the held model for each piece between two events.</summary>
/// <remarks>Its derivatives are dense matrices over the directions. They include those of the events' times.</remarks>
internal sealed class SwitchedShotShape : FunctionShape
{
    private readonly int[] integrands;
    private readonly Scheme scheme;

    public SwitchedShotShape(HeldShape held, int[] integrands, Scheme scheme)
    {
        Held = held;
        this.integrands = integrands;
        this.scheme = scheme;
        var model = held.Model;
        var outer = held.Outer;
        Piece = held.Suited(scheme).Shot(held.Arguments, held.Integrands);
        int[] atEvent =
        [
            .. held.Switches.Select(index => model.Guards[index]),
            .. model.AfterResets,
            .. model.Layout.Point.Skip(outer.Model.PointLength),
        ];
        var point = new PointShape(held.Arguments, equations: false, atEvent, along: true);
        Event = point.Reads.Any(model.Layout.Algebraics.Contains) ? RadauScheme.With(1).Shot(held.Arguments, atEvent) : point;

        HashSet<int> read = [Arguments.Time, held.Arguments.Length, .. Piece.Reads, .. Event.Reads];
        foreach (int slot in held.Polynomials.Where(slot => model.Kernels[^2].Reads.Contains(held.Inner(slot))))
            read.UnionWith(Enumerable.Range(0, outer.DegreeOf(slot) + 1).Select(power => held.Inner(outer.TermOf(slot, power))));
        Reads = [.. Enumerable.Range(0, outer.Spare).Where(argument => read.Contains(held.Inner(argument)))];
        DirectionArguments = [.. Reads.Where(argument => outer.IsActive(argument) && !outer.Layout.Algebraics.Contains(argument))];
        DirectionOfInner = [.. Enumerable.Repeat(-1, held.Arguments.Count)];
        foreach (var (direction, argument) in DirectionArguments.Index())
            DirectionOfInner[held.Inner(argument)] = direction;

        Rows = Piece.Rows;
        JacobianLength = Rows * Directions;
        HessianLength = Directions * Directions;

        // Where events stay in place and no state jumps, the pieces are only more steps.
        bool isDense = held.EventsMove || model.AfterResets.Count > 0;
        var all = Enumerable.Range(0, Directions);
        var slopes = isDense
            ? Enumerable.Range(0, Rows).SelectMany(row => all.Select(column => (row, column)))
            : Piece.Jacobian.Select(entry => (row: entry.Row, column: DirectionOfInner[entry.Column]));
        var curvatures = isDense
            ? all.SelectMany(row => all.Take(row + 1).Select(column => (row, column)))
            : Piece.Hessian.Select(entry => Lower(DirectionOfInner[entry.Row], DirectionOfInner[entry.Column]));
        Jacobian = [.. slopes.Distinct().Select(at => new Entry(at.row, DirectionArguments[at.column], at.row * Directions + at.column))];
        Hessian =
        [
            .. curvatures
                .Distinct()
                .Select(at => new Entry(DirectionArguments[at.row], DirectionArguments[at.column], at.row * Directions + at.column)),
        ];
    }

    public HeldShape Held { get; }

    public ShotShape Piece { get; }

    /// <summary>
    /// The guards, the states after the resets, and the shares, at the end of a piece. If they read algebraic variables, they are the
    /// integrands of an implicit step of no length, which eliminates those from the derivatives.
    /// </summary>
    public FunctionShape Event { get; }

    public int[] DirectionArguments { get; }

    /// <summary>The direction of each of a piece's arguments where the piece is the whole segment, or -1.</summary>
    public int[] DirectionOfInner { get; }

    public int Directions => DirectionArguments.Length;

    public override bool MixesMeshes => false;

    public static (int row, int column) Lower(int first, int second) => (Math.Max(first, second), Math.Min(first, second));

    public override long Operations(Mesh mesh) => 2 * Piece.Operations(mesh);

    public override FunctionShape Afresh() => new SwitchedShotShape(HeldShape.Of(Held.Outer, integrands)!, integrands, scheme);

    public override Function<T> Create<T>(Workspace<T> workspace) => new SwitchedShot<T>(this, workspace);
}
