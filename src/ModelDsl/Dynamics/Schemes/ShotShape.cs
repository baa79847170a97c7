using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// The states at the end of a segment and some integrals across it, as a function of the arguments at its start.
/// Its derivatives are dense matrices over the directions: the states, then the other active arguments that matter.
/// </summary>
internal abstract class ShotShape : FunctionShape
{
    private readonly int[] directionOf;

    /// <summary>They grow with the square of the states, and a simulation never asks for them.</summary>
    private readonly Lazy<ShotPatterns> patterns;

    protected ShotShape(Arguments arguments, int[] integrands, Scheme scheme)
    {
        Arguments = arguments;
        Scheme = scheme;
        States = arguments.States;
        Integrals = integrands.Length;
        Unknowns = States + arguments.Algebraics;
        Point = new PointShape(arguments, equations: true, integrands, rates: true, along: true);
        DirectionArguments =
        [
            .. arguments.Layout.States,
            .. Point.Jacobian.Select(entry => entry.Column).Where(column => !IsUnknown(column)).Distinct().Order(),
        ];
        directionOf = new int[arguments.Count];
        for (int direction = 0; direction < DirectionArguments.Length; direction++)
            directionOf[DirectionArguments[direction]] = direction;
        Directions = DirectionArguments.Length;
        Rows = States + Integrals;
        Stride = Quad.Blocks(Directions) * Quad.Width;
        Reads = [.. Point.Reads.Union(arguments.Layout.Unknowns).Order()];
        JacobianLength = Rows * Stride;
        HessianLength = Directions * Stride;
        patterns = new(() => new(this));
    }

    public override Entry[] Jacobian => patterns.Value.Jacobian;

    public override Entry[] Hessian => patterns.Value.Hessian;

    public override bool MixesMeshes => false;

    public Arguments Arguments { get; }

    public Scheme Scheme { get; }

    /// <summary>The derivatives, the residuals and the integrands.</summary>
    public PointShape Point { get; }

    /// <summary>Whether the equations or the integrands read the time.</summary>
    public bool IsForced => Point.Reads.Contains(Arguments.Time);

    public int States { get; }

    /// <summary>The number of states and algebraic variables.</summary>
    public int Unknowns { get; }

    public int Integrals { get; }

    public int Directions { get; }

    /// <summary>The argument of each direction.</summary>
    public int[] DirectionArguments { get; }

    /// <summary>The distance between rows of the Jacobian and of the Hessian.</summary>
    public int Stride { get; }

    /// <summary>Roughly its memory, once the patterns of its derivatives have been asked for.</summary>
    public long Bytes => 32 * ((long)(Rows + Directions) * Stride + Scheme.Stages * (Point.JacobianLength + Point.HessianLength));

    public override long Operations(Mesh mesh) =>
        mesh.Steps * Scheme.Stages * (Point.Operations(mesh) + 4L * Rows) * (1 + Stride / Quad.Width);

    public abstract override Shot<T> Create<T>(Workspace<T> workspace);

    /// <summary>Whether an argument is a state or an algebraic variable.</summary>
    public bool IsUnknown(int argument) => Arguments.Layout.Unknowns.Contains(argument);

    public int UnknownOf(int argument) => Arguments.Layout.Unknowns.IndexOf(argument);

    public int DirectionOf(int argument) => directionOf[argument];
}
