using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// The matrix and the products of one Radau step. Its unknowns are the states and algebraic variables at each point.
/// Its values are the Jacobian and the Hessian at each point, then the slopes of the polynomial over -h.
/// </summary>
internal sealed class RadauShotShape : ShotShape
{
    public RadauShotShape(Arguments arguments, int[] integrands, RadauScheme scheme)
        : base(arguments, integrands, scheme)
    {
        int points = scheme.Stages;
        PointValues = Point.JacobianLength + Point.HessianLength;
        Others = Directions - States;
        Entry[] onUnknowns =
        [
            .. Point.Jacobian.Where(entry => IsUnknown(entry.Column)).Select(entry => entry with { Column = UnknownOf(entry.Column) }),
        ];
        Entry[] onOthers =
        [
            .. Point.Jacobian.Where(entry => !IsUnknown(entry.Column)).Select(entry => entry with { Column = DirectionOf(entry.Column) }),
        ];
        var model =
            from j in Enumerable.Range(0, points)
            from entry in onUnknowns
            where entry.Row < Unknowns
            select new Entry(j * Unknowns + entry.Row, j * Unknowns + entry.Column, j * PointValues + entry.Index);
        var polynomial =
            from j in Enumerable.Range(0, points)
            from k in Enumerable.Range(0, points)
            from state in Enumerable.Range(0, States)
            select new Entry(j * Unknowns + state, k * Unknowns + state, points * PointValues + j * points + k);
        Matrix = new(points * Unknowns, [.. model, .. polynomial]);

        Entry[] integrandSlopes =
        [
            .. onUnknowns.Where(entry => entry.Row >= Unknowns).Select(entry => entry with { Row = entry.Row - Unknowns }),
        ];
        IntegrandSlopes = new(Integrals, integrandSlopes);
        IntegrandPullback = new(Unknowns, integrandSlopes.Select(entry => entry.Transposed));
        OtherSlopes = new(Directions, onOthers);
        OtherPullback = new(
            Others,
            onOthers.Where(entry => entry.Row < Unknowns).Select(entry => new Entry(entry.Column - States, entry.Row, entry.Index))
        );
        Entry[] curvatures =
        [
            .. Point
                .Hessian.SelectMany(entry => entry.Mirrored)
                .Select(entry => new Entry(RowOf(entry.Row), entry.Column, Point.JacobianLength + entry.Index)),
        ];
        Curvatures = new(
            Unknowns + Others,
            curvatures.Where(entry => IsUnknown(entry.Column)).Select(entry => entry with { Column = UnknownOf(entry.Column) })
        );
        OtherCurvatures = new(
            Directions,
            curvatures.Where(entry => !IsUnknown(entry.Column)).Select(entry => entry with { Column = DirectionOf(entry.Column) })
        );
    }

    /// <summary>The number of values of one point.</summary>
    public int PointValues { get; }

    /// <summary>The number of directions that are not states.</summary>
    public int Others { get; }

    public SquarePattern Matrix { get; private set; }

    public SparseMap IntegrandSlopes { get; }

    public SparseMap IntegrandPullback { get; }

    /// <summary>All of a point's rows against the other directions.</summary>
    public UnitColumns OtherSlopes { get; }

    /// <summary>The other directions against a point's equations.</summary>
    public SparseMap OtherPullback { get; }

    /// <summary>A point's unknowns, then the other directions, against its unknowns.</summary>
    public SparseMap Curvatures { get; }

    /// <summary>The same rows against the other directions.</summary>
    public UnitColumns OtherCurvatures { get; }

    /// <summary>A copy that knows no pivot orders yet.</summary>
    public override FunctionShape Afresh()
    {
        var copy = (RadauShotShape)MemberwiseClone();
        copy.Matrix = new(Matrix.Size, Matrix.Entries);
        return copy;
    }

    public override Shot<T> Create<T>(Workspace<T> workspace) => new RadauShot<T>(this, workspace);

    private int RowOf(int argument) => IsUnknown(argument) ? UnknownOf(argument) : Unknowns + DirectionOf(argument) - States;
}
