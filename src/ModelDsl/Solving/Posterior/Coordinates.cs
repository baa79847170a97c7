using MathNet.Numerics.LinearAlgebra;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>
/// Coordinates in which a Gaussian approximation of a density is standard. Some unknowns may enter by their logarithm, which
/// straightens the curved ridge along which a factor trades against an exponent, as in Arrhenius' law.
/// </summary>
internal sealed class Coordinates
{
    /// <summary>The logarithm is asinh(x / knee), so that every value has one. The knee is this share of the mode.</summary>
    private const double Knee = 1e-12;

    /// <summary>Within a smaller relative deviation, a logarithm is as good as straight.</summary>
    private const double MinDeviation = 0.01;

    /// <summary>Logarithms are sought beyond this misfit, and kept if they leave at most this share of it.</summary>
    private const double NotableMisfit = 0.1;
    private const double MaxLeft = 0.7;

    /// <summary>Zero for an unknown that enters as it is.</summary>
    private readonly double[] knees;
    private Vector<double> mean;
    private Matrix<double> root;

    /// <param name="mode">A point of high density.</param>
    /// <param name="root">The lower triangular root of an approximate covariance.</param>
    /// <param name="isLogarithmic">By unknown; null for none.</param>
    public Coordinates(double[] mode, Matrix<double> root, bool[]? isLogarithmic = null)
    {
        knees = [.. mode.Select((value, i) => isLogarithmic?[i] == true ? Knee * Math.Abs(value) : 0)];
        mean = Vector<double>.Build.Dense(mode.Length, i => Warp(i, mode[i]));
        this.root = root.MapIndexed((i, _, entry) => entry / Stretch(i, mode[i]));
    }

    /// <summary>
    /// Coordinates with the logarithms that bring the density closest to its Gaussian at some trial points; null if none help much.
    /// </summary>
    public static Coordinates? Straightest(
        Func<double[][], double[]> logDensity,
        double[] mode,
        double peak,
        Matrix<double> root,
        int points
    )
    {
        var random = new SplitMix(1);
        var chosen = new bool[mode.Length];
        var trials = Matrix<double>.Build.Dense(
            mode.Length,
            points,
            [.. Enumerable.Range(0, mode.Length * points).Select(_ => random.NextNormal())]
        );
        var falls = trials.PointwisePower(2).ColumnSums() / 2;
        double Misfit() =>
            logDensity(new Coordinates(mode, root, chosen).Points(trials))
                .Select((density, k) => Math.Log(1 + double.MinNumber(Math.Abs(peak - density - falls[k]), 1e4)))
                .Average();

        double plain = Misfit(),
            best = plain;
        int[] wide =
        [
            .. Enumerable.Range(0, mode.Length).Where(i => mode[i] != 0 && root.Row(i).L2Norm() > MinDeviation * Math.Abs(mode[i])),
        ];

        // A gain in one unknown can hide behind a larger misfit in another, so each is tried twice.
        foreach (int i in wide.Concat(wide).TakeWhile(_ => best > NotableMisfit))
        {
            chosen[i] ^= true;
            if (Misfit() is var misfit && misfit < best)
                best = misfit;
            else
                chosen[i] ^= true;
        }

        return best < MaxLeft * plain ? new(mode, root, chosen) : null;
    }

    /// <summary>One column for each point.</summary>
    public Matrix<double> Of(IEnumerable<double[]> points) =>
        root.LU().Solve(Matrix<double>.Build.DenseOfColumnArrays(points).MapIndexed((i, _, value) => Warp(i, value) - mean[i]));

    public double[][] Points(Matrix<double> columns) =>
        (root * columns)
            .MapIndexed((i, _, value) => knees[i] == 0 ? value + mean[i] : knees[i] * Math.Sinh(value + mean[i]))
            .ToColumnArrays();

    /// <summary>What a density's logarithm gains in these coordinates, up to a constant.</summary>
    public double LogVolume(double[] point) => point.Select((value, i) => Math.Log(Stretch(i, value))).Sum();

    /// <summary>Moves the Gaussian to a mean and a covariance that are given in these coordinates.</summary>
    public void Refit(Vector<double> centre, Matrix<double> spread)
    {
        mean = mean + root * centre;
        root = root * spread.Cholesky().Factor;
    }

    private double Warp(int i, double value) => knees[i] == 0 ? value : Math.Asinh(value / knees[i]);

    private double Stretch(int i, double value) => knees[i] == 0 ? 1 : double.Hypot(value, knees[i]);
}
