using ModelDsl.Samples;
using ModelDsl.Tests.Problems;
using static ModelDsl.Tests.Optimization.Washout.Vars;

namespace ModelDsl.Tests.Optimization;

public class SqpTests
{
    private static readonly Dictionary<string, Solver> Solvers = new()
    {
        ["sqp"] = Solver.Sqp,
        ["bfgs"] = Solver.Sqp.WithBfgs(),
        ["feasible"] = Solver.FeasibleSqp,
        ["feasible bfgs"] = Solver.FeasibleSqp.WithBfgs(),
    };

    public static TheoryData<string> Names => [.. Solvers.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void ThePapersProblemsHaveTheirReferenceValues(string solver)
    {
        var batch = BatchReactor.Batch().Under(ScenarioFiles.Read("batch-reactor").Take(40));
        var options = new SolveOptions { Solver = Solvers[solver] };
        Close.Relative(152.663482, batch.Recourse(BatchReactor.Vars.Rate).Solve(options).EnsureOptimal().Objective, 1e-7);
        Close.Relative(
            140.045637,
            batch.Maximize(BatchReactor.Vars.Profit.AtEnd, Risk.WorstCase).Solve(options).EnsureOptimal().Objective,
            1e-7
        );
        foreach (
            var method in (Method[])[Method.MultipleShooting(), Method.MultipleShooting(Integrator.Radau(3, 2)), Method.Collocation(3, 2)]
        )
            Close.Relative(11.726342, PressureReactor.Batch().Solve(options with { Method = method }).EnsureOptimal().Objective);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ManyScenariosTakeAboutAsManyIterationsAsAFew(string solver)
    {
        var options = new SolveOptions
        {
            Solver = Solvers[solver],
            Method = Method.MultipleShooting(Integrator.RungeKutta4(4)),
            MaxIterations = 100,
        };
        int Iterations(int count) =>
            BatchReactor
                .Batch()
                .Under(ScenarioFiles.Read("batch-reactor").Take(count))
                .Recourse(BatchReactor.Vars.Rate)
                .Solve(options)
                .EnsureOptimal()
                .Iterations;
        Assert.InRange(Iterations(320), 1, 2 * Iterations(10));
    }

    [Fact]
    public void NoIterateOfTheFeasibleMethodChangesTheSignOfADefectOrBreaksALimit()
    {
        const int Intervals = 6;
        var problem = Problem
            .For(new Washout())
            .Horizon(3, Intervals)
            .Under(Scenarios.Grid((Rate, [0.8, 1.3])))
            .SubjectTo(Load.Always <= 2.2, X.AtEnd.EqualTo(0.6))
            .Recourse(U)
            .Minimize(Cost.Integral);
        Solution<Washout> StoppedAt(Solver solver, int iterations) =>
            problem.Solve(
                new()
                {
                    Solver = solver,
                    Method = Method.MultipleShooting(Integrator.RungeKutta4(1)),
                    MaxIterations = iterations,
                }
            );
        double[] Residuals(Solution<Washout> point) =>
            [
                .. Enumerable
                    .Range(0, 2)
                    .SelectMany(s =>
                    {
                        var (x, u, rate) = (point.Trajectory(X, s), point.Trajectory(U, s), point.Value(Rate, s));
                        return Enumerable
                            .Range(0, Intervals)
                            .Select(k => Washout.Step(x[k], u[k] * rate, 0.5) - x[k + 1])
                            .Append(x[^1] - 0.6);
                    }),
            ];
        int Crossings(Solver solver)
        {
            var history = new List<double[]>();
            for (int iterations = 0; iterations == 0 || StoppedAt(solver, iterations - 1).Status != SolveStatus.Optimal; iterations++)
            {
                var point = StoppedAt(solver, iterations);
                history.Add(Residuals(point));
                for (int s = 0; s < 2 && solver == Solver.FeasibleSqp; s++)
                    Assert.InRange(point.Trajectory(Load, s).Max(), 0, 2.2 + 1e-8);
            }

            Assert.InRange(history.Count, 4, 30);
            Assert.InRange(history[0].Max(Math.Abs), 0.05, 1);
            return Enumerable
                .Range(0, history[0].Length)
                .Count(row => history.Any(residuals => residuals[row] > 1e-8) && history.Any(residuals => residuals[row] < -1e-8));
        }

        Assert.Equal(0, Crossings(Solver.FeasibleSqp));
        Assert.NotEqual(0, Crossings(Solver.Sqp));
        var optimum = StoppedAt(Solver.FeasibleSqp, 100);
        Close.Relative(StoppedAt(Solver.InteriorPoint, 100).EnsureOptimal().Objective, optimum.Objective);
        Assert.Equal(2.2, optimum.Value(Load.AtStart, 1), 1e-6);
    }

    [Fact]
    public void TheFeasibleMethodKeepsALimitBetweenTheNodesWhenAsked()
    {
        var problem = Problem.For(new Ball()).Horizon(1).Minimize(Ball.Vars.Effort.Integral);
        Assert.InRange(problem.Solve(new() { Solver = Solver.FeasibleSqp }).EnsureOptimal().PathExcess!.Excess, 0.1, 1);
        Assert.InRange(
            problem.Solve(new() { Solver = Solver.FeasibleSqp, PathTolerance = 1e-6 }).EnsureOptimal().PathExcess!.Excess,
            0,
            1e-6
        );
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ASubproblemWithNoSolutionIsRecoveredFromAndAProblemWithNoneIsNamed(string solver)
    {
        // At the guess, the circle's tangent lies beyond the bounds.
        var options = new SolveOptions { Solver = Solvers[solver] };
        var restoring = new List<bool>();
        var circle = Problem.For(new Ring()).SubjectTo(Ring.Vars.Radius.EqualTo(4)).Maximize(Ring.Vars.A + 2 * Ring.Vars.B);
        Assert.Equal(
            2 * Math.Sqrt(5),
            circle.Solve(options with { Progress = progress => restoring.Add(progress.IsRestoring) }).EnsureOptimal().Objective,
            1e-6
        );
        Assert.Contains(true, restoring);

        var infeasible = Problem
            .For(new Cart())
            .Horizon(1, 5)
            .SubjectTo(Cart.Vars.X.AtEnd.EqualTo(3))
            .Minimize(Cart.Vars.Effort.Integral)
            .Solve(options);
        Assert.Equal(SolveStatus.Infeasible, infeasible.Status);
        Assert.All(["X.AtEnd = 3", "bounds on U"], part => Assert.Contains(part, infeasible.Message));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void SaddlesAndUnboundedProblemsAreNotCalledOptimal(string solver)
    {
        var options = new SolveOptions { Solver = Solvers[solver] };
        Assert.Equal(1, Math.Abs(Problem.For(new Bet()).Minimize(Bet.Vars.Ridge).Solve(options).EnsureOptimal().Value(Bet.Vars.A)), 1e-6);
        Assert.Equal(SolveStatus.Unbounded, Problem.For(new Bet()).Minimize(Bet.Vars.A).Solve(options).Status);
    }

    [Fact]
    public void SubproblemsStartFromTheOneBefore()
    {
        var (sqp, cold) = (BatchReactor.Batch().Solve(new() { Solver = Solver.Sqp.WithBfgs() }), BatchReactor.Batch().Solve());
        Assert.InRange(sqp.Result.SubproblemIterations, sqp.Iterations / 2, sqp.Iterations * cold.Iterations / 2);
    }
}

[Model]
public partial class Washout
{
    [State(Min = 0.5)] public double X = 1.5;
    [Control(Min = 0, Max = 2)] public double U = 0.6;
    [Parameter] public double Rate = 1;

    [Derivative(nameof(X))] public double DX => 0.2 - Load * X / 2;
    [Output] public double Load => Rate * U * X;
    [Output] public double Cost => X * X + 0.05 * U * U;

    /// <summary>One classical Runge-Kutta step.</summary>
    public static double Step(double x, double drive, double length)
    {
        double Slope(double at) => length * (0.2 - drive * at * at / 2);
        double first = Slope(x), second = Slope(x + first / 2), third = Slope(x + second / 2);
        return x + (first + 2 * second + 2 * third + Slope(x + third)) / 6;
    }
}

[Model]
public partial class Ring
{
    [Parameter(Free = true, Min = 0, Max = 3)] public double A = 0.2;
    [Parameter(Free = true, Min = 0, Max = 3)] public double B = 0.1;

    [Output] public double Radius => A * A + B * B;
}
