using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace ModelDsl.Tests.Verdicts;

/// <summary>
/// Minimizes |F z|^2 / 2 + q sum z^4 / 4 + g z, with rows a z + c |z|^2 / 2 that are limited from above or, where c is zero, fixed.
/// The minimum, its active set and its multipliers are drawn, and g follows from stationarity.
/// </summary>
[Model]
public partial class ConvexProgram
{
    private const int Unbounded = 3, Size = 5, Rows = 6;

    /// <summary>Active gradients with a smaller singular value than this are drawn again, since they blur the minimum.</summary>
    private const double MinIndependence = 0.2;

    [Parameter(Free = true)] public double[] Loose = new double[Unbounded];
    [Parameter(Free = true, Min = 0)] public double[] Positive = new double[Size - Unbounded];

    public double[] Units { get; init; } = [];
    public double[] RowUnits { get; init; } = [];
    public double CostUnit { get; init; }
    public double Constant { get; init; }
    public double[,] Factor { get; init; } = new double[Size, Size];
    public double Quartic { get; init; }
    public double[] Slopes { get; init; } = [];
    public double[,] Normals { get; init; } = new double[Rows, Size];
    public double[] Curvatures { get; init; } = [];

    [Output]
    public double Cost =>
        CostUnit
        * (Constant + Enumerable.Range(0, Size).Sum(i => Math.Pow(Mixed(i), 2) / 2 + Quartic * Math.Pow(Z(i), 4) / 4 + Slopes[i] * Z(i)));

    [Output(Length = Rows)]
    public double Row(int row) =>
        RowUnits[row] * Enumerable.Range(0, Size).Sum(i => Normals[row, i] * Z(i) + Curvatures[row] * Z(i) * Z(i) / 2);

    internal static string? Solve(Draw draw, bool isLinear)
    {
        int[] bounded = [.. Enumerable.Range(Unbounded, Size - Unbounded).Where(_ => draw.Chance())];
        var minimum = CreateVector.Dense(Size, i => bounded.Contains(i) ? 0 : draw.Between(0.3, 2) * (i < Unbounded ? draw.Sign() : 1));

        // The equalities come first, then the other active rows. A linear program needs a full vertex.
        int active = isLinear ? Size - bounded.Length : draw.Below(Size - bounded.Length + 1);
        int equalities = draw.Below(Math.Min(active, 2) + 1);
        var curvatures = CreateVector.Dense(Rows, row => isLinear || row < equalities || draw.Chance() ? 0 : draw.Between(0.1, 1));
        var gradients = IndependentGradients(draw, active, bounded);
        var normals = gradients - curvatures.OuterProduct(minimum);
        var values = normals * minimum + curvatures * (minimum * minimum / 2);

        var multipliers = CreateVector.Dense(Rows, row => row < active ? draw.Between(0.3, 2) * (row < equalities ? draw.Sign() : 1) : 0);
        var boundMultipliers = CreateVector.Dense(Size, i => bounded.Contains(i) ? draw.Between(0.3, 2) : 0);
        var factor = CreateMatrix.DenseOfDiagonalArray(draw.Between(0.5, 2, Size)) * draw.Rotation(Size) * (isLinear ? 0 : 1);
        double quartic = isLinear || draw.Chance() ? 0 : draw.Between(0.1, 1);
        var curved = factor.Transpose() * factor * minimum + quartic * minimum.PointwisePower(3);

        double[] units = draw.Units(Size);
        double guess = draw.Chance() ? 0 : 1;
        var model = new ConvexProgram
        {
            Loose = [.. units[..Unbounded].Select(unit => guess * unit)],
            Positive = [.. units[Unbounded..].Select(unit => guess * unit)],
            Units = units,
            RowUnits = draw.Units(Rows),
            CostUnit = draw.Unit(),
            Constant = draw.Constant(),
            Factor = factor.ToArray(),
            Quartic = quartic,
            Slopes = [.. boundMultipliers - curved - multipliers * gradients],
            Normals = normals.ToArray(),
            Curvatures = [.. curvatures],
        };

        Constraint<ConvexProgram> Limit(int row)
        {
            double limit = model.RowUnits[row] * (values[row] + (row < active ? 0 : draw.Between(0.3, 2)));
            return row < equalities ? Vars.Row[row].EqualTo(limit) : Vars.Row[row] <= limit;
        }

        var solution = Problem.For(model).SubjectTo([.. Enumerable.Range(0, Rows).Select(Limit)]).Minimize(Vars.Cost).Solve(Judge.Options);
        var found = units.Select((unit, i) => solution.Value(i < Unbounded ? Vars.Loose[i] : Vars.Positive[i - Unbounded]) / unit);
        return Judge.Fault(solution, found, minimum, Invariant($"guess {guess}, constant {model.Constant:G2}"));
    }

    private static Matrix<double> IndependentGradients(Draw draw, int active, int[] bounded)
    {
        var identity = CreateMatrix.DenseIdentity<double>(Size);
        while (true)
        {
            var gradients = draw.Matrix(Rows, Size);
            var binding = gradients.EnumerateRows().Take(active).Concat(bounded.Select(identity.Row));
            if (active == 0 || CreateMatrix.DenseOfRowVectors(binding).Svd(computeVectors: false).S.Minimum() >= MinIndependence)
                return gradients;
        }
    }

    private double Z(int i) => (i < Unbounded ? Loose[i] : Positive[i - Unbounded]) / Units[i];

    private double Mixed(int row) => Enumerable.Range(0, Size).Sum(i => Factor[row, i] * Z(i));
}
