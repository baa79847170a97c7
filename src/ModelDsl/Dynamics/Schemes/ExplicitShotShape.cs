using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// The products that an explicit shot takes at each stage. The values of a stage are its Jacobian, then its Hessian.
/// Only the states' tangents change along the segment; those of the other directions are columns of the identity.
/// </summary>
internal sealed class ExplicitShotShape : ShotShape
{
    public ExplicitShotShape(Arguments arguments, int[] integrands, ExplicitScheme scheme)
        : base(arguments, integrands, scheme)
    {
        Entry[] slopes = [.. Point.Jacobian.Select(entry => entry with { Column = DirectionOf(entry.Column) })];
        Entry[] curvatures =
        [
            .. Point.Hessian.SelectMany(entry =>
                new Entry(DirectionOf(entry.Row), DirectionOf(entry.Column), Point.JacobianLength + entry.Index).Mirrored
            ),
        ];
        Coupled = slopes.Select(entry => entry.Column + 1).Where(count => count <= States).DefaultIfEmpty().Max();
        Entry[] second =
        [
            .. slopes.Where(entry => entry.Row < Coupled).Select(entry => new Entry(entry.Column, Coupled + entry.Row, entry.Index)),
            .. curvatures.Where(entry => entry.Column < States),
        ];
        StateSlopes = new(Rows, slopes.Where(entry => entry.Column < States));
        OtherSlopes = new(Directions, slopes.Where(entry => entry.Column >= States));
        Pullback = new(Coupled, slopes.Where(entry => entry.Column < States).Select(entry => entry.Transposed));
        StatePullback = new(Coupled, second.Where(entry => entry.Row < States));
        OtherPullback = new(
            Directions - States,
            second.Where(entry => entry.Row >= States).Select(entry => entry with { Row = entry.Row - States })
        );
        StateCurvatures = new(Directions, curvatures.Where(entry => entry.Column >= States && entry.Row < States));
        OtherCurvatures = new(Directions, curvatures.Where(entry => entry.Column >= States && entry.Row >= States));
    }

    /// <summary>
    /// The number of states up to the last that any equation depends on. The rest, such as products, only accumulate, as integrals do.
    /// </summary>
    public int Coupled { get; }

    /// <summary>J on the states' tangents.</summary>
    public SparseMap StateSlopes { get; }

    public UnitColumns OtherSlopes { get; }

    /// <summary>The states' rows of J'.</summary>
    public SparseMap Pullback { get; }

    /// <summary>The states' rows of [H J'], on the states' tangents followed by the tangents of the derivatives' weights.</summary>
    public SparseMap StatePullback { get; }

    /// <summary>Its rows for the other directions.</summary>
    public SparseMap OtherPullback { get; }

    /// <summary>The states' rows of H on the other directions.</summary>
    public UnitColumns StateCurvatures { get; }

    public UnitColumns OtherCurvatures { get; }

    public override Shot<T> Create<T>(Workspace<T> workspace) => new ExplicitShot<T>(this, workspace);
}
