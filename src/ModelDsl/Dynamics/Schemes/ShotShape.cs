using System.Collections;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// The states at the end of a segment and some integrals across it, as a function of the arguments at its start.
/// Its derivatives are dense matrices over the directions: the states, then the other active arguments that matter.
/// </summary>
internal abstract class ShotShape : FunctionShape
{
    private readonly Dictionary<int, int> directionOf;

    protected ShotShape(Arguments arguments, int[] integrands, Scheme scheme)
    {
        Arguments = arguments;
        Scheme = scheme;
        States = arguments.States;
        Integrals = integrands.Length;
        Unknowns = States + arguments.Algebraics;
        Point = new PointShape(arguments, equations: true, integrands, rates: true, along: true);
        int[] directions =
        [
            .. arguments.Layout.States,
            .. Point.Jacobian.Select(entry => entry.Column).Where(column => !IsUnknown(column)).Distinct().Order(),
        ];
        directionOf = directions.Index().ToDictionary(direction => direction.Item, direction => direction.Index);
        Directions = directions.Length;
        Rows = States + Integrals;
        Stride = Quad.Blocks(Directions) * Quad.Width;
        Reads = [.. Point.Reads.Union(arguments.Layout.Unknowns).Order()];
        JacobianLength = Rows * Stride;
        HessianLength = Directions * Stride;

        var (unknowns, integrals) = Dependencies();
        Jacobian =
        [
            .. unknowns
                .Take(States)
                .Concat(integrals)
                .SelectMany((reached, row) => Members(reached).Select(j => new Entry(row, directions[j], row * Stride + j))),
        ];
        BitArray[] curved = [.. directions.Select(_ => new BitArray(Directions))];
        foreach (var row in Point.Hessian.SelectMany(entry => entry.Mirrored).GroupBy(entry => entry.Row))
        {
            var partners = row.Aggregate(new BitArray(Directions), (all, entry) => all.Or(Reached(unknowns, entry.Column)));
            foreach (int i in Members(Reached(unknowns, row.Key)))
                curved[i].Or(partners);
        }

        Hessian =
        [
            .. curved.SelectMany(
                (partners, i) => Members(partners).Where(j => j <= i).Select(j => new Entry(directions[i], directions[j], i * Stride + j))
            ),
        ];
    }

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

    /// <summary>The distance between rows of the Jacobian and of the Hessian.</summary>
    public int Stride { get; }

    public override long Operations(Mesh mesh) =>
        mesh.Steps * Scheme.Stages * (Point.Operations(mesh) + 4L * Rows) * (1 + Stride / Quad.Width);

    public abstract override Shot<T> Create<T>(Workspace<T> workspace);

    /// <summary>Whether an argument is a state or an algebraic variable.</summary>
    protected bool IsUnknown(int argument) => Arguments.Layout.Unknowns.Contains(argument);

    protected int UnknownOf(int argument) => Arguments.Layout.Unknowns.IndexOf(argument);

    protected int DirectionOf(int argument) => directionOf[argument];

    private static IEnumerable<int> Members(BitArray set) => Enumerable.Range(0, set.Length).Where(set.Get);

    private BitArray Reached(BitArray[] unknowns, int argument) =>
        IsUnknown(argument) ? unknowns[UnknownOf(argument)] : new BitArray(Directions) { [directionOf[argument]] = true };

    /// <summary>The directions that can reach each unknown and each integral. The algebraic variables count as one block.</summary>
    private (BitArray[] Unknowns, BitArray[] Integrals) Dependencies()
    {
        var algebraic = new BitArray(Directions);
        BitArray[] rows =
        [
            .. Enumerable.Range(0, Point.Rows).Select(row => row >= States && row < Unknowns ? algebraic : new BitArray(Directions)),
        ];
        for (int state = 0; state < States; state++)
            rows[state][state] = true;
        for (int before = -1, now = 0; now != before; now = rows.Sum(row => Members(row).Count()))
        {
            before = now;
            foreach (var entry in Point.Jacobian.Concat(Point.Jacobian.Reverse()))
                rows[entry.Row].Or(Reached(rows, entry.Column));
        }

        return (rows[..Unknowns], rows[Unknowns..]);
    }
}
