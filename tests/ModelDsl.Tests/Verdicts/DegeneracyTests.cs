using static ModelDsl.Tests.Verdicts.SpacePoint.Vars;

namespace ModelDsl.Tests.Verdicts;

/// <summary>Problems whose solution or multipliers are not unique end Optimal too.</summary>
public class DegeneracyTests
{
    private static Problem<SpacePoint> Anywhere => Problem.For(new SpacePoint());

    [Fact]
    public void AProblemWithoutACostEndsAtAFeasiblePoint()
    {
        var solution = Anywhere.SubjectTo(Sphere.EqualTo(9), (X + Y).EqualTo(1), Z >= 1).Minimize(0 * X).Solve().EnsureOptimal();
        Close.Relative(9, solution.Value(Sphere));
        Close.Relative(1, solution.Value(X + Y));
        Assert.InRange(solution.Value(Z), 1 - 1e-6, 3);
    }

    [Fact]
    public void ADynamicProblemWithoutACostEndsOnAFeasiblePath()
    {
        var (height, speed) = (Toss.Vars.Height.AtEnd, Toss.Vars.Speed.AtEnd);
        var problem = Problem.For(new Toss()).Horizon(1, 10).SubjectTo(height.EqualTo(2), speed.EqualTo(1)).Minimize(0 * height);
        var solution = problem.Solve().EnsureOptimal();
        Close.Relative(2, solution.Value(height));
        Close.Relative(1, solution.Value(speed));
    }

    /// <summary>There are more equalities than variables, but only two are independent.</summary>
    [Fact]
    public void RedundantEqualitiesDoNotMoveTheOptimum()
    {
        var solution = Anywhere
            .SubjectTo((X + Y).EqualTo(3), (Y + Z).EqualTo(3), (X - Z).EqualTo(0), (1e3 * X + 1e3 * Y).EqualTo(3e3))
            .Minimize(Sphere)
            .Solve()
            .EnsureOptimal();
        Close.Relative(6, solution.Objective);
        Close.Relative(2, solution.Value(Y));
    }

    /// <summary>The height at the end is the integral of the speed. A constant push of 8 keeps the speed at 4.</summary>
    [Fact]
    public void AnEqualityThatTheDynamicsImplyDoesNotMoveTheOptimum()
    {
        var solution = Problem
            .For(new Toss())
            .Horizon(1, 10)
            .SubjectTo(Toss.Vars.Height.AtEnd.EqualTo(4), Toss.Vars.Speed.Integral.EqualTo(4), Toss.Vars.Speed.AtEnd.EqualTo(4))
            .Minimize(Toss.Vars.Effort.Integral)
            .Solve();
        Close.Relative(65, solution.EnsureOptimal().Objective);
    }

    [Fact]
    public void ALineOfMinimaIsReached() => Close.Relative(1, Anywhere.Minimize(Trough).Solve().EnsureOptimal().Objective);

    [Fact]
    public void ACircleOfMinimaIsReachedFromItsCentre() => Close.Relative(1, Anywhere.Minimize(Ring).Solve().EnsureOptimal().Objective);

    [Fact]
    public void AFaceOfMinimaIsReached() =>
        Close.Relative(2, Anywhere.SubjectTo(X + Y + Z >= 2, X >= 0, Y >= 0, Z >= 0).Minimize(X + Y + Z).Solve().EnsureOptimal().Objective);
}
