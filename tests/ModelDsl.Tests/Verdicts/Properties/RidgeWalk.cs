using static System.FormattableString;

namespace ModelDsl.Tests.Verdicts;

/// <summary>
/// x' = u from zero over unit time, with the cost of |u|^2 and a double well at the end in each coordinate of y = Q x.
/// The best u is constant, so a coordinate costs y^2 + w (y^2 - r^2)^2. With r^2 = e^2 + 1 / (2 w) its minima are e and -e,
/// and the guess of zero is a saddle.
/// </summary>
[Model]
public partial class RidgeWalk
{
    private const int Size = 2;

    [State] public double[] X = new double[Size];
    [Control] public double[] U = new double[Size];

    public double[] Units { get; init; } = [];
    public double[] InputUnits { get; init; } = [];
    public double TimeUnit { get; init; }
    public double CostUnit { get; init; }
    public double Constant { get; init; }
    public double[,] Rotation { get; init; } = new double[Size, Size];
    public double[] Weights { get; init; } = [];
    public double[] Ends { get; init; } = [];

    [Output] public double Effort => CostUnit / TimeUnit * Enumerable.Range(0, Size).Sum(i => Math.Pow(U[i] / InputUnits[i], 2));

    [Output]
    public double Wells =>
        CostUnit
        * (Constant + Enumerable.Range(0, Size).Sum(i => Weights[i] * Math.Pow(Y(i) * Y(i) - Ends[i] * Ends[i] - 0.5 / Weights[i], 2)));

    [Derivative(nameof(X))] public double Rate(int i) => Units[i] / TimeUnit * U[i] / InputUnits[i];

    [Output(Length = Size)] public double Y(int axis) => Enumerable.Range(0, Size).Sum(i => Rotation[axis, i] * X[i] / Units[i]);

    internal static string? Solve(Draw draw)
    {
        var model = new RidgeWalk
        {
            Units = draw.Units(Size),
            InputUnits = draw.Units(Size),
            TimeUnit = draw.Unit(),
            CostUnit = draw.Unit(),
            Constant = draw.Constant(),
            Rotation = draw.Rotation(Size).ToArray(),
            Weights = draw.Between(0.3, 2, Size),
            Ends = draw.Between(0.5, 2, Size),
        };
        var problem = Problem.For(model).Horizon(model.TimeUnit, 2 + draw.Below(9)).Minimize(Vars.Effort.Integral + Vars.Wells.AtEnd);
        var solution = problem.Solve(Judge.Options);

        // Each node must lie on the straight path to the nearest well.
        List<double> found = [], path = [];
        for (int axis = 0; axis < Size; axis++)
        {
            double end = Math.CopySign(model.Ends[axis], solution.Value(Vars.Y[axis].AtEnd));
            found.AddRange(solution.Trajectory(Vars.Y[axis]));
            path.AddRange(solution.Times.Select(time => end * time / model.TimeUnit));
        }

        return Judge.Fault(solution, found, path, Invariant($"guess 0, constant {model.Constant:G2}"));
    }
}
