using static System.FormattableString;

namespace ModelDsl.Tests.Verdicts;

/// <summary>
/// x' = A x + b u over unit time, with the cost of |x|^2 + u^2, limits on u, and perhaps one on the first state's end. The best moves,
/// the active set and the multipliers are drawn, and a price on each move makes them stationary.
/// </summary>
[Model]
public partial class LinearPlant
{
    private const int Size = 2, Moves = 6, StepsPerMove = 40;
    private const double MaxInput = 2;

    [State] public double[] X = new double[Size];
    [Control] public double U;

    public double[] Units { get; init; } = [];
    public double InputUnit { get; init; }
    public double TimeUnit { get; init; }
    public double RowUnit { get; init; }
    public double CostUnit { get; init; }
    public double Constant { get; init; }
    public double[,] Coupling { get; init; } = new double[Size, Size];
    public double[] Gains { get; init; } = [];

    [Output] public double Cost => CostUnit / TimeUnit * (Constant + Z(0) * Z(0) + Z(1) * Z(1) + Math.Pow(U / InputUnit, 2));
    [Output] public double Reach => RowUnit * Z(0);

    [Derivative(nameof(X))]
    public double Rate(int i) => Units[i] / TimeUnit * (Coupling[i, 0] * Z(0) + Coupling[i, 1] * Z(1) + Gains[i] * U / InputUnit);

    internal static string? Solve(Draw draw)
    {
        double[] units = draw.Units(Size), start = draw.Chance() ? new double[Size] : draw.Between(-2, 2, Size);
        double inputUnit = draw.Unit(), guess = draw.Chance() ? 0 : 1;
        var model = new LinearPlant
        {
            X = [.. start.Zip(units, (value, unit) => value * unit)],
            U = guess * inputUnit,
            Units = units,
            InputUnit = inputUnit,
            TimeUnit = draw.Unit(),
            RowUnit = draw.Unit(),
            CostUnit = draw.Unit(),
            Constant = draw.Constant(),
            Coupling = draw.Matrix(Size, Size).ToArray(),
            Gains = [draw.Sign() * draw.Between(1, 2), draw.Between(-1, 1)],
        };

        // The first move stays within its limits, so that the end's constraint is independent of them.
        bool isLimited = draw.Chance();
        double Move(int k) => isLimited && k > 0 && draw.Chance() ? draw.Sign() * MaxInput : draw.Between(-1.5, 1.5);
        double[] best = [.. Enumerable.Range(0, Moves).Select(Move)];
        double endMultiplier = draw.Chance() ? 0 : draw.Between(0.3, 2);
        double[] nodes = [.. Enumerable.Range(0, Moves + 1).Select(k => model.TimeUnit * k / Moves)];

        var cost = Vars.Cost.Integral;
        for (int k = 0; k < Moves; k++)
        {
            double multiplier = Math.Abs(best[k]) == MaxInput ? Math.Sign(best[k]) * draw.Between(0.3, 2) / Moves : 0;
            double price = -model.Slope(start, best, k, endMultiplier) - multiplier;
            cost += price * model.CostUnit / inputUnit * Vars.U.At(nodes[k]);
        }

        var problem = Problem.For(model).Horizon(nodes).Minimize(cost);
        if (isLimited)
            problem = problem.SubjectTo(Vars.U.Always.Between(-MaxInput * inputUnit, MaxInput * inputUnit));
        if (endMultiplier > 0)
        {
            double end = model.RowUnit * model.Integrate(start, best).End;
            problem = problem.SubjectTo(draw.Chance() ? Vars.Reach.AtEnd <= end : Vars.Reach.AtEnd.EqualTo(end));
        }

        var solution = problem.Solve(Judge.Options);
        var found = nodes[..Moves].Select(time => solution.Value(Vars.U.At(time)) / inputUnit);
        return Judge.Fault(solution, found, best, Invariant($"guess {guess}, start {start[0]:G2}, constant {model.Constant:G2}"));
    }

    private double Z(int i) => X[i] / Units[i];

    /// <summary>The Lagrangian's derivative by one move. It is quadratic, so a central difference is exact.</summary>
    private double Slope(double[] start, double[] moves, int move, double endMultiplier)
    {
        double Lagrangian(double change)
        {
            var (cost, end) = Integrate(start, [.. moves.Select((u, k) => k == move ? u + change : u)]);
            return cost + endMultiplier * end;
        }

        return (Lagrangian(1) - Lagrangian(-1)) / 2;
    }

    /// <summary>In natural units, by the classical Runge-Kutta method, with the cost as a third state.</summary>
    private (double Cost, double End) Integrate(double[] start, double[] moves)
    {
        const double Step = 1.0 / (Moves * StepsPerMove);
        var state = new Point(start[0], start[1], 0);
        foreach (double u in moves)
        {
            Point Rates(Point at) =>
                new(
                    Coupling[0, 0] * at.First + Coupling[0, 1] * at.Second + Gains[0] * u,
                    Coupling[1, 0] * at.First + Coupling[1, 1] * at.Second + Gains[1] * u,
                    at.First * at.First + at.Second * at.Second + u * u
                );

            for (int step = 0; step < StepsPerMove; step++)
            {
                var a = Rates(state);
                var b = Rates(state.Plus(Step / 2, a));
                var c = Rates(state.Plus(Step / 2, b));
                var d = Rates(state.Plus(Step, c));
                state = state.Plus(Step / 6, a).Plus(Step / 3, b).Plus(Step / 3, c).Plus(Step / 6, d);
            }
        }

        return (state.Cost, state.First);
    }

    private readonly record struct Point(double First, double Second, double Cost)
    {
        public Point Plus(double step, Point rate) => new(First + step * rate.First, Second + step * rate.Second, Cost + step * rate.Cost);
    }
}
