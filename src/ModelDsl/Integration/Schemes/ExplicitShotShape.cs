using ModelDsl.LinearAlgebra;

namespace ModelDsl.Integration;

/// <summary>
/// The products that an explicit shot takes at each stage. The values of a stage are its Jacobian, then its Hessian.
/// Only the states' tangents change along the piece; those of the other directions are columns of the identity.
/// </summary>
internal sealed class ExplicitShotShape : ShotShape
{
    public ExplicitShotShape(Arguments arguments, int[] integrands, ExplicitScheme scheme)
        : base(arguments, integrands, scheme)
    {
        Entry[] slopes = [.. Point.Jacobian.Select(entry => entry with { Column = DirectionOf(entry.Column) })];
        Entry[] curvatures = [.. Point.Hessian.SelectMany(entry => new Entry(DirectionOf(entry.Row), DirectionOf(entry.Column), Point.JacobianLength + entry.Index).Mirrored)];
        StateSlopes = new(Rows, slopes.Where(entry => entry.Column < States));
        OtherSlopes = new(Directions, slopes.Where(entry => entry.Column >= States));
        Pullback = new(States, slopes.Where(entry => entry.Column < States).Select(entry => entry.Transposed));
        SecondPullback = new(Directions, slopes.Where(entry => entry.Row < States).Select(entry => new Entry(entry.Column, States + entry.Row, entry.Index)).Concat(curvatures.Where(entry => entry.Column < States)));
        OtherCurvatures = new(Directions, curvatures.Where(entry => entry.Column >= States));
    }

    /// <summary>J on the states' tangents.</summary>
    public SparseMap StateSlopes { get; }

    public UnitColumns OtherSlopes { get; }

    /// <summary>The states' rows of J'.</summary>
    public SparseMap Pullback { get; }

    /// <summary>[H J'] on the states' tangents followed by the tangents of the derivatives' weights.</summary>
    public SparseMap SecondPullback { get; }

    public UnitColumns OtherCurvatures { get; }

    public override Shot<T> Create<T>(Workspace<T> workspace) => new ExplicitShot<T>(this, workspace);
}
