using static ModelDsl.Tests.Uncertainty.Lagging.Vars;

namespace ModelDsl.Tests.Uncertainty;

public class MoveTests
{
    [Fact]
    public void AControllerHoldsTheLastMoveOfItsControlHorizon()
    {
        using var controller = Lagging.Tracking().Horizon(10, 20).ControlHorizon(3).PenalizeMoves(U, 0.1).Controller();
        controller.Step(new Signals<Lagging> { [X] = 0 });
        double[] expected = [1.57626, 1.75294, .. Enumerable.Repeat(1.06648, 19)];
        Assert.Equal(expected, controller.Plan().Trajectory(U), (left, right) => Math.Abs(left - right) < 2e-5);
    }

    [Fact]
    public void ARampEndsWithItsControlHorizon()
    {
        var moves = Lagging.Tracking().PiecewiseLinear(U).ControlHorizon(2, U).Solve().EnsureOptimal().Trajectory(U);
        Assert.Equal(3, moves.Distinct().Count());
        Assert.Equal(moves[2], moves[^1]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void LimitsOnARateAreThoseOfLimitRate(bool ramps)
    {
        var problem = Lagging.Tracking().Horizon([0, 0.5, 2, 3, 6]);
        problem = ramps ? problem.PiecewiseLinear(U) : problem;
        var solution = problem.SubjectTo(U.Rate.Between(-0.2, 0.2)).Solve().EnsureOptimal();
        Close.Relative(problem.LimitRate(U, 0.2).Solve().Objective, solution.Objective);
        Assert.Equal(-0.2, solution.Value(U.RateAt(1)), 1e-6);
        Assert.Equal(0, solution.CheckConstraints()[^1].Excess, 1e-6);
    }

    [Fact]
    public void AControllersFirstRateCountsFromItsLastMove()
    {
        using var controller = Lagging.Tracking().SubjectTo(U.Rate <= 0.25).Controller();
        Assert.Equal(0.25, controller.Step(new Signals<Lagging> { [X] = 0 })[U], 1e-5);
        Assert.Equal(0.5, controller.Step(new Signals<Lagging> { [X] = 0 })[U], 1e-5);
    }

    [Fact]
    public void RatesThatHaveNoMeaningAreRefused()
    {
        Assert.Throws<ProblemException>(() => X.Rate);
        Assert.Throws<ProblemException>(() => Lagging.Tracking().FreeFinalTime(1, 9).SubjectTo(U.Rate <= 1).Solve());
        Assert.Throws<ProblemException>(() => Lagging.Tracking().ControlHorizon(0));
    }
}
