using ModelDsl.Tests.Transcription;
using static ModelDsl.Tests.Problems.Cart.Vars;

namespace ModelDsl.Tests.Problems;

/// <summary>Constraints and shapes of controls whose optima are known in closed form, by every method.</summary>
public class ConstraintTests
{
    private static readonly Problem<Cart> Posed = Problem.For(new Cart()).Horizon(1, 4);

    public static TheoryData<string> Methods => ["default", "rk4", "radau3", "collocation1", "collocation3"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void ABoundHoldsAtTheLastNode(string method)
    {
        Assert.Equal(1, Solve(Posed.SubjectTo(X.Always <= 1).Maximize(X.AtEnd), method).Objective, 1e-7);
        Assert.Equal(0.5, Solve(Posed.SubjectTo(X.Always + 0.5 * Time.Always <= 1).Maximize(X.AtEnd), method).Objective, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AGivenStartIsNotChecked(string method)
    {
        var high = Problem.For(new Cart { X = 1.01 }).Horizon(1, 4).Minimize(Effort.Integral);
        Assert.Equal(0.0004, Solve(high.SubjectTo(X.Always <= 1), method).Objective, 1e-7);
        Assert.Equal(0.0004, Solve(high.SubjectTo(X.Always + One.Always <= 2), method).Objective, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void APointBetweenNodesDoesNotFreeTheControl(string method)
    {
        // x(0.3) = u0 / 4 + u1 / 20 = 0.26 at the least u0^2 + u1^2.
        var solution = Solve(Posed.SubjectTo(X.At(0.3).EqualTo(0.26)).Minimize(Effort.Integral), method);
        Assert.Equal([1, 0.2, 0, 0, 0], solution.Trajectory(U), (left, right) => Math.Abs(left - right) < 1e-7);
        Assert.Equal(0.2, solution.Value(U.At(0.4)), 1e-7);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void EqualitiesHoldAlongThePathAndAcrossIt(string method)
    {
        Assert.Equal(
            1.5,
            Solve(Posed.SubjectTo(X.Always.EqualTo(1.5 * Time.Always)).Minimize(Effort.Integral), method).Value(U.AtEnd),
            1e-7
        );
        var periodic = Solve(
            Posed
                .FreeStart(X)
                .SubjectTo(X.AtStart.EqualTo(X.AtEnd), X.AtStart >= 3, U.AtStart.EqualTo(1.5))
                .Minimize(Effort.Integral + X.AtEnd),
            method
        );
        Assert.Equal(3.75, periodic.Objective, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void DependentAndSharedEqualitiesAreSolved(string method)
    {
        var problem = Posed
            .Under([new Cart(), new Cart { X = 1 }, new Cart { X = 2 }])
            .SubjectTo(U.Integral.EqualTo(1), (X.AtEnd - X.AtStart).EqualTo(1), (2 * U.AtEnd).EqualTo(2));
        Assert.Equal(1, Solve(problem.Minimize(Effort.Integral), method).Objective, 1e-7);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void TheIntegralOfOneIsTheDuration(int points) =>
        Assert.Equal(
            1,
            Posed.Minimize(One.Integral).Solve(new() { Method = Method.Collocation(points, elements: 1) }).EnsureOptimal().Objective,
            1e-13
        );

    [Theory]
    [InlineData("default")]
    [InlineData("collocation3")]
    public void ControlsTakeTheirShapes(string method)
    {
        // The best constant fit of u = t on a span h leaves h^3 / 12.
        var tracking = Posed.Minimize(Tracking.Integral);
        Assert.Equal(4 / 768.0, Solve(tracking, method).Objective, 1e-9);
        Assert.Equal(1 / 768.0, Solve(tracking.MovesPerInterval(2), method).Objective, 1e-9);
        Assert.Equal((0.001 + 0.729) / 12, Solve(tracking.Horizon([0, 0.1, 1]), method).Objective, 1e-9);
        Assert.Equal(4 / 768.0, Solve(tracking.Horizon([0, 0.1, 0.2, 0.7, 1]).FreeIntervalLengths(0.05, 0.6), method).Objective, 1e-8);
        Assert.Equal(0.6, Solve(tracking.PiecewiseLinear(U), method).Value(U.At(0.6)), 1e-6);
        Assert.Equal(0.25 / 12, Solve(tracking.PiecewiseLinear(U).LimitRate(U, 0.5), method).Objective, 1e-7);

        // With two moves a change c costs (0.5 - c)^2 / 4 + 1 / 48.
        Assert.Equal(0.04 + 1 / 48.0, Solve(tracking.Horizon(1, 2).LimitRate(U, 0.2), method).Objective, 1e-7);
        Assert.Equal(1 / 32.0 + 1 / 48.0, Solve(tracking.Horizon(1, 2).PenalizeMoves(U, 0.25), method).Objective, 1e-8);
    }

    [Fact]
    public void TheExcessBetweenNodesIsReported()
    {
        var solution = Problem.For(new Ball()).Horizon(1).Minimize(Ball.Vars.Effort.Integral).Solve().EnsureOptimal();
        var excess = solution.PathExcess!;
        Assert.Equal(("X.Always <= 0.5", 0.5, 0.5), (excess.Constraint, Math.Round(excess.Excess, 6), Math.Round(excess.Time!.Value, 6)));
    }

    [Theory]
    [InlineData("default")]
    [InlineData("collocation3")]
    public void PathToleranceHoldsBetweenNodes(string method)
    {
        // The peak 8 / (8 - u) is at the bound for u = -8.
        var solution = Problem
            .For(new Ball())
            .Horizon(1)
            .Minimize(Ball.Vars.Effort.Integral)
            .Solve(new() { Method = Programs.MethodOf(method), PathTolerance = 1e-6 })
            .EnsureOptimal();
        Assert.InRange(solution.PathExcess!.Excess, 0, 1e-6);
        Assert.Equal(-8, solution.Value(Ball.Vars.U.AtStart), 1e-4);
    }

    [Fact]
    public void AStartFollowsItsParameters()
    {
        var problem = Problem
            .For(new Decay())
            .Horizon(1, 2)
            .Given(Decay.Vars.Feed, InputProfile.Constant(0))
            .StartAt(Decay.Vars.X, Decay.Vars.Half + 1);
        Assert.Equal(1.5 / Math.E, problem.Simulate().Value(Decay.Vars.X.AtEnd), 1e-8);
        Assert.Equal(
            2 * (Math.E - 1),
            problem.SubjectTo(Decay.Vars.X.AtEnd >= 1).Minimize(Decay.Vars.Charge).Solve().EnsureOptimal().Objective,
            1e-6
        );
    }

    private static Solution<Cart> Solve(Problem<Cart> problem, string method) =>
        problem.Solve(new() { Method = Programs.MethodOf(method) }).EnsureOptimal();

    [Fact]
    public void ALimitDoesNotHoldInAScenarioThatBlewUp()
    {
        var problem = Problem
            .For(new Decay { Power = 2 })
            .Horizon(2)
            .Under(Scenarios.Grid((Decay.Vars.Rate, [1.0, -8])))
            .SubjectTo(Decay.Vars.X.Always <= 2);
        var check = problem.Simulate().PathExcess!;
        Assert.Equal((1, double.NaN), (check.Scenario, check.Excess));
        Assert.Equal("X.Always <= 2 cannot be checked in scenario 1, whose simulation failed", check.ToString());
    }
}
