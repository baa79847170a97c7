namespace ModelDsl.Tests.Modelica;

/// <summary>The problems of Tasks.mop against their closed forms.</summary>
public sealed class OptimicaTests
{
    [Fact]
    public void AFreeFinalTimeCountsFromTheStartTime()
    {
        // From time 2: one unit to reach the speed limit, three at it, and one to stop.
        var solution = QuickestCart.Pose(10).Solve().EnsureOptimal();
        Close.Relative(7, solution.Objective, 1e-5);
        Close.Relative(1, solution.Value(QuickestCart.Vars.share.AtEnd));
    }

    [Fact]
    public void TheObjectiveAndTheIntegrandAddUp()
    {
        // With two moves u and -u, the cart ends at u / 4. So the cost is u² + 12 (u / 4 - 1)², which is least at u = 12 / 7.
        Close.Relative(48.0 / 7, GentlestCart.Pose(2).Solve().EnsureOptimal().Objective);
    }

    [Fact]
    public void ValuesAtGivenTimesFitARateAndAStart()
    {
        var solution = FittedDecay.Pose(4).Solve().EnsureOptimal();
        Close.Relative(0.7, solution.Value(FittedDecay.Vars.k), 1e-5);
        Close.Relative(3, solution.Value(FittedDecay.Vars.x0), 1e-5);
    }

    [Fact]
    public void AFreeStartMeetsTheBoundOfAComputedVariable()
    {
        // x = x0 + t - t², and 2 x + t >= 3 is tightest at the start.
        Close.Relative(1.75 * 1.5, FreeStore.Pose(4).Solve().EnsureOptimal().Objective, 1e-5);
    }

    [Fact]
    public void TheManualsTankFillsAtFullFlow()
    {
        // With s = sqrt(level), the time is the integral of 4 s / (1 - s / 2) from 0.5 to 1.
        Close.Relative(16 * Math.Log(1.5) - 4, QuickFill.Pose(20).Solve().EnsureOptimal().Objective);
    }

    [Fact]
    public void AStaticProblemHasNoHorizon() => Close.Relative(2, NearestPoint.Pose(1).Solve().EnsureOptimal().Objective);
}
