using static System.FormattableString;

namespace ModelDsl.Tests.Verdicts;

/// <summary>
/// Nonconvex costs that are separable in the rotated coordinates y = Q (z - centre), so that all their local minima are known.
/// Each guess is a stationary point that is no minimum.
/// </summary>
[Model]
public partial class RotatedProgram
{
    private const int Size = 4;

    [Parameter(Free = true)] public double[] X = new double[Size];

    public double[] Units { get; init; } = [];
    public double[] RowUnits { get; init; } = [];
    public double CostUnit { get; init; }
    public double Constant { get; init; }
    public double Centre { get; init; }
    public double[,] Rotation { get; init; } = new double[Size, Size];
    public double[] Weights { get; init; } = [];
    public double[] Radii { get; init; } = [];

    [Output]
    public double Wells =>
        CostUnit * (Constant + Enumerable.Range(0, Size).Sum(i => Weights[i] * Math.Pow(Y(i) * Y(i) - Radii[i] * Radii[i], 2)));

    [Output] public double Form => CostUnit * (Constant + Enumerable.Range(0, Size).Sum(i => Weights[i] * Y(i) * Y(i)));
    [Output] public double Sphere => RowUnits[0] * Enumerable.Range(0, Size).Sum(i => Y(i) * Y(i));

    [Output(Length = Size)] public double Side(int i) => RowUnits[i] * Y(i);

    /// <summary>The minima have |y| = radius in each coordinate.</summary>
    internal static string? SolveWells(Draw draw)
    {
        var model = Drawn(draw, draw.Between(0.3, 2, Size));
        double[] guess = model.MaximumOrSaddle(draw);
        return model.Solve(guess, problem => problem.Minimize(Vars.Wells), model.Radii);
    }

    /// <summary>The cost falls away from the centre, so the minima are the corners of the box.</summary>
    internal static string? SolveBox(Draw draw)
    {
        var model = Drawn(draw, draw.Between(-2, -0.3, Size));
        double[] guess = model.MaximumOrSaddle(draw);
        var box = model.Radii.Select((radius, i) => Vars.Side[i].Between(-radius * model.RowUnits[i], radius * model.RowUnits[i]));
        return model.Solve(guess, problem => problem.SubjectTo(box).Minimize(Vars.Form), model.Radii);
    }

    /// <summary>
    /// Every axis is stationary on the unit sphere, but only the first, whose weight is least, is a minimum. The guess is another
    /// axis or the centre, where the violation has its maximum.
    /// </summary>
    internal static string? SolveSphere(Draw draw)
    {
        var model = Drawn(draw, [.. Enumerable.Range(0, Size).Select(i => i + draw.Between(0.3, 0.8))]);
        double[] guess = new double[Size];
        if (draw.Chance(0.75))
            guess[1 + draw.Below(Size - 1)] = 1;
        return model.Solve(guess, problem => problem.SubjectTo(Vars.Sphere.EqualTo(model.RowUnits[0])).Minimize(Vars.Form), [1, 0, 0, 0]);
    }

    private static RotatedProgram Drawn(Draw draw, double[] weights) =>
        new()
        {
            Units = draw.Units(Size),
            RowUnits = draw.Units(Size),
            CostUnit = draw.Unit(),
            Constant = draw.Constant(),
            Centre = draw.Chance() ? 0 : 1,
            Rotation = draw.Rotation(Size).ToArray(),
            Weights = weights,
            Radii = draw.Between(0.5, 2, Size),
        };

    private double[] MaximumOrSaddle(Draw draw)
    {
        int settled = draw.Chance() ? 0 : draw.Below(Size);
        return [.. Radii.Select((radius, i) => i < settled ? draw.Sign() * radius : 0)];
    }

    /// <summary>The guess is in the rotated coordinates, and the minimum gives their absolute values.</summary>
    private string? Solve(double[] guess, Func<Problem<RotatedProgram>, Problem<RotatedProgram>> pose, double[] minimum)
    {
        X = [.. Units.Select((unit, i) => unit * (Centre + guess.Select((y, axis) => Rotation[axis, i] * y).Sum()))];
        var solution = pose(Problem.For(this)).Solve(Judge.Options);
        var found = RowUnits.Select((unit, i) => Math.Abs(solution.Value(Vars.Side[i])) / unit);
        string start = Invariant($"guess off the centre {Centre} in {guess.Count(y => y != 0)} axes, constant {Constant:G2}");
        return Judge.Fault(solution, found, minimum, start);
    }

    private double Y(int axis) => Enumerable.Range(0, Size).Sum(i => Rotation[axis, i] * (X[i] / Units[i] - Centre));
}
