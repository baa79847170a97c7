using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using MathNet.Numerics.RootFinding;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>Radau IIA collocation. With s points its order is 2s - 1, and its last point is the end of the step.</summary>
internal sealed class RadauScheme : Scheme
{
    public const int MaxPoints = 5;

    private static readonly ConcurrentDictionary<int, RadauScheme> Known = new();

    /// <summary>The barycentric weights of the start and of the points.</summary>
    private readonly double[] barycentric;

    private RadauScheme(double[] nodes)
        : base(nodes, [.. nodes.Select(c => c / Math.Pow(nodes.Length * Legendre(nodes.Length - 1, c), 2))], 2 * nodes.Length - 1)
    {
        double[] knots = [0, .. nodes];
        barycentric =
        [
            .. knots.Select(knot => 1 / knots.Where(other => other != knot).Aggregate(1.0, (product, other) => product * (knot - other))),
        ];
        Slopes = new double[Stages][];
        for (int j = 1; j <= Stages; j++)
        {
            double[] row = Slopes[j - 1] = [.. knots.Select((knot, k) => k == j ? 0 : barycentric[k] / barycentric[j] / (knots[j] - knot))];
            row[j] = -row.Sum();
        }

        Oscillation = [.. nodes.Select(node => Legendre(Stages - 1, node))];
        StartSlopes = [.. nodes.Select((node, j) => -barycentric[j + 1] / barycentric[0] / node)];
    }

    /// <summary>For each point: the derivative there of the polynomial, as factors of the value at the start and at each point.</summary>
    public double[][] Slopes { get; }

    /// <summary>The derivative of the polynomial at the start, as factors of its change from there to each point.</summary>
    public double[] StartSlopes { get; }

    /// <summary>The Legendre polynomial of degree s - 1 at each point. It is orthogonal to all of lower degree, and 1 at the end.</summary>
    public double[] Oscillation { get; }

    public override RadauScheme Collocation => this;

    public override bool SolvesResiduals => true;

    public override bool HasStabilityLimit => false;

    public static RadauScheme With(int points) => Known.GetOrAdd(points, Compute);

    /// <summary>The change of the polynomial from the start to a share of the step, as factors of its change to each point.</summary>
    [MethodImpl(Jit.Hot)]
    public void Interpolation(double share, Span<double> factors)
    {
        double[] nodes = Nodes;
        for (int j = 0; j < nodes.Length; j++)
        {
            double product = barycentric[j + 1] * share;
            for (int k = 0; k < nodes.Length; k++)
                product *= k == j ? 1 : share - nodes[k];
            factors[j] = product;
        }
    }

    /// <summary>The derivative of the polynomial at a share of the step between its points, as such factors.</summary>
    public double[] SlopesAt(double share)
    {
        var factors = new double[Stages];
        Interpolation(share, factors);
        double all = 1 / share + Nodes.Sum(node => 1 / (share - node));
        for (int j = 0; j < Stages; j++)
            factors[j] *= all - 1 / (share - Nodes[j]);
        return factors;
    }

    private static RadauScheme Compute(int points)
    {
        // The points are the roots of P(s) - P(s - 1) on [0, 1]. No two are as close as one of these cells is wide.
        const int Cells = 97;
        double Polynomial(double c) => Legendre(points, c) - Legendre(points - 1, c);
        var roots = Enumerable
            .Range(0, Cells - 1)
            .Select(cell => (Left: (double)cell / Cells, Right: (cell + 1.0) / Cells))
            .Where(cell => Polynomial(cell.Left) * Polynomial(cell.Right) < 0)
            .Select(cell => Polish(Brent.FindRoot(Polynomial, cell.Left, cell.Right, accuracy: 1e-10)));
        return new([.. roots, 1]);

        double Polish(double c) => c - Polynomial(c) * 2e-6 / (Polynomial(c + 1e-6) - Polynomial(c - 1e-6));
    }

    protected override ShotShape NewShot(Arguments arguments, int[] integrands) => new RadauShotShape(arguments, integrands, this);

    /// <summary>The Legendre polynomial, shifted to [0, 1].</summary>
    private static double Legendre(int degree, double c)
    {
        double before = 0,
            value = 1;
        for (int n = 0; n < degree; n++)
            (before, value) = (value, ((2 * n + 1) * (2 * c - 1) * value - n * before) / (n + 1));
        return value;
    }
}
