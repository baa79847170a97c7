using static ModelDsl.Tests.Switching.DryingTank.Vars;

namespace ModelDsl.Tests.Switching;

public class BoundTests
{
    [Fact]
    public void ATankRunsDryStaysSoAndFillsAgain()
    {
        // From empty, the root s of the level takes the time 4 (-s - 0.6 ln(1 - s / 0.6)).
        double refilled = 7 + 4 * (-0.5 - 0.6 * Math.Log(1 - 0.5 / 0.6));
        var problem = Problem.For(new DryingTank()).Horizon(12, 6).Given(Inflow, InputProfile.Steps([0, 7], [0, 0.3]));
        var run = problem.Simulate().EnsureCompleted();
        Close.Relative(0.25, run.Value(Level.At(2)), 1e-8);
        Assert.Equal(0, run.Value(Level.At(6)), 1e-13);
        Close.Relative(0.25, run.Value(Level.At(refilled)), 1e-7);
    }

    [Theory]
    [InlineData("default")]
    [InlineData("collocation")]
    public void AnOptimumMayKeepATankEmpty(string method)
    {
        var problem = Problem.For(new DryingTank { Inflow = 0.5 }).Horizon(6, 7).Minimize(Level.Integral);
        Close.Relative(4.0 / 3, problem.Solve(new() { Method = TimeSwitchTests.MethodOf(method) }).EnsureOptimal().Objective);
    }

    [Fact]
    public void ABoundThatTheModelKeepsIsNoWall()
    {
        // The tank is dry at the last nodes from any start below 0.5625.
        var problem = Problem.For(new DryingTank()).Horizon(3, 3).Given(Inflow, InputProfile.Constant(0)).FreeStart(Level);
        Close.Relative(0.04, problem.SubjectTo(Level.AtStart >= 0.04).Minimize(Level.AtStart).Solve().EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e-14)]
    public void ASaturationIsNotSteppedOver(double affinity)
    {
        var problem = Problem.For(new Starving { Affinity = affinity }).Horizon(10, 10);
        Close.Relative(3.5, problem.Simulate().EnsureCompleted().Value(Starving.Vars.Cells.AtEnd), 1e-8);

        // All sugar becomes half as many cells, so the best feed is 1 / 4 throughout.
        Close.Relative(4.125, problem.Maximize(Starving.Vars.Cells.AtEnd - Starving.Vars.Cost.Integral).Solve().EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(20, 0)]
    [InlineData(2, 0.018)]
    public void AnAlgebraicVariableKeepsToTheRootInsideItsBounds(double end, double shot)
    {
        var problem = Problem.For(new Neutralized()).Horizon(end).Given(Neutralized.Vars.Shot, InputProfile.Steps([0, 1], [0, shot]));
        Close.Relative(1e-12, problem.Simulate().EnsureCompleted().Value(Neutralized.Vars.Protons.AtEnd));
    }
}
