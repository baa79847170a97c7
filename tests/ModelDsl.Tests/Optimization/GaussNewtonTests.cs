using ModelDsl.Nlp;
using ModelDsl.Samples;
using ModelDsl.Tests.Control;

namespace ModelDsl.Tests.Optimization;

public class GaussNewtonTests
{
    private static readonly SolveOptions FixedSteps = new() { Method = Method.MultipleShooting(Integrator.RungeKutta4(2)) };

    [Fact]
    public void ItIsChosenWhereItSparesWorkAndCostsNoIterations()
    {
        var chosen = AtNodes(target: 0.3).Solve(FixedSteps).EnsureOptimal();
        var exact = AtNodes(target: 0.3).Solve(FixedSteps with { Disabled = Repair.GaussNewton }).EnsureOptimal();
        Assert.True(IsUsedIn(chosen));
        Assert.InRange(chosen.Iterations, 1, exact.Iterations);
        Close.Relative(exact.Objective, chosen.Objective, 1e-8);
    }

    [Fact]
    public void ItIsNotChosenWhereItSparesNothingOrTheCostIsLinear()
    {
        Assert.False(IsUsedIn(Heater.Tracking(new() { Target = 0.3 }).Solve(FixedSteps).EnsureOptimal()));
        Assert.False(IsUsedIn(BatchReactor.Batch().Solve().EnsureOptimal()));
    }

    [Fact]
    public void WhereItIsAskedForTheOptimumIsTheSame()
    {
        AssertSameOptimum(AtNodes(target: 2));
        AssertSameOptimum(Heater.Tracking());
        AssertSameOptimum(BatchReactor.Batch());

        static void AssertSameOptimum<T>(Problem<T> problem)
            where T : IModel
        {
            var asked = problem.Solve(FixedSteps with { Solver = Solver.GaussNewton }).EnsureOptimal();
            Assert.True(IsUsedIn(asked));
            Close.Relative(problem.Solve(FixedSteps).EnsureOptimal().Objective, asked.Objective, 1e-7);
        }
    }

    /// <summary>The guess is stationary, and a minimum for the cost's own curvature. Only the constraint's shows that it is none.</summary>
    [Fact]
    public void TheCertificateSeesTheCurvatureThatStepsLeaveOut()
    {
        var solution = Problem.For(new OnParabola())
            .SubjectTo(OnParabola.Vars.Gap.EqualTo(0))
            .Minimize(OnParabola.Vars.SquaredDistance)
            .Solve(new() { Solver = Solver.GaussNewton })
            .EnsureOptimal();
        Assert.True(IsUsedIn(solution));
        Assert.Equal(1.75, solution.Objective, 1e-7);
    }

    private static bool IsUsedIn<T>(Solution<T> solution)
        where T : IModel => solution.Result.Repairs.HasFlag(Repair.GaussNewton);

    private static Problem<Heater> AtNodes(double target) =>
        Heater.Tracking(new() { Target = target, X = -0.5, Y = -0.5 })
            .Minimize(Enumerable.Range(0, 10).Select(k => Heater.Vars.Cost.At(0.3 * k)).Aggregate((sum, cost) => sum + cost));
}

[Model]
public partial class OnParabola
{
    [Parameter(Free = true)] public double X;
    [Parameter(Free = true)] public double Y;

    [Output] public double Gap => Y - X * X;
    [Output] public double SquaredDistance => X * X + (Y - 2) * (Y - 2);
}
