using static ModelDsl.Tests.Phasing.Cart.Vars;

namespace ModelDsl.Tests.Phasing;

public sealed class WindowTests
{
    private static Problem<Cart> Race => Problem.For(new Cart()).Horizon(4, 4).Maximize(Position.AtEnd);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AWindowLimitsAStateUpToItsEndBetweenTheNodes(bool collocation)
    {
        // With the speed v at time 1, the window's end allows the force 1 - 2 v after it. The best has v = 0.5 at both of its ends.
        var solution = Race.SubjectTo((Speed.Always <= 0.5).During(1, 1.5)).Solve(JumpTests.By(collocation)).EnsureOptimal();
        Close.Relative(0.5, solution.Value(Speed.At(1.5)));
        Assert.InRange(solution.Value(Speed.AtEnd), 2.5 - 1e-6, 3 + 1e-6);
        Assert.InRange(solution.PathExcess!.Excess, 0, 1e-6);
    }

    [Fact]
    public void AWindowLeavesTheMoveThatBeginsAtItsEndFree()
    {
        foreach (var limit in (Constraint<Cart>[])[Force.Always <= 0.5, Effort.Always <= 0.25, Force.Always.EqualTo(0.5)])
        {
            var solution = Race.SubjectTo(limit.During(1, 3)).Solve().EnsureOptimal();
            Assert.Equal([1, 0.5, 0.5, 1, 1], solution.Trajectory(Force), (left, right) => Math.Abs(left - right) < 1e-6);
            Assert.InRange(solution.PathExcess!.Excess, 0, 1e-6);
        }
    }

    [Fact]
    public void AWindowBeyondAControlHorizonLimitsTheLastMove()
    {
        var solution = Race.ControlHorizon(2).SubjectTo((Force.Always <= 0.5).During(2, 3)).Solve().EnsureOptimal();
        Assert.Equal([1, 0.5, 0.5, 0.5, 0.5], solution.Trajectory(Force), (left, right) => Math.Abs(left - right) < 1e-6);
    }

    [Fact]
    public void LimitsMayHoldAtTheCollocationPoints()
    {
        // The speed is a parabola in each interval, and between the nodes it would pass the limit.
        foreach (var limit in (Constraint<Cart>[])[Speed.Always <= 0.25, 2 * Speed.Always + Position.Always <= 1])
        {
            var problem = Problem.For(new Cart()).Horizon(2, 2).PiecewiseLinear(Force).SubjectTo(limit).Maximize(Position.AtEnd);
            var atNodes = problem.Solve(new() { Method = Method.Collocation(3, 1) }).EnsureOptimal();
            var atPoints = problem.Solve(new() { Method = Method.Collocation(3, 1).WithLimitsAtPoints() }).EnsureOptimal();
            double[] points = [(4 - Math.Sqrt(6)) / 10, (4 + Math.Sqrt(6)) / 10, 1];
            double Worst(Solution<Cart> solution) =>
                points.Concat(points.Select(point => point + 1))
                    .Max(time => limit.Limits[0].Excess(solution.Value(new(limit.Limits[0].Form.Select(
                        sample => sample with { Moment = Modeling.Moment.Point, Time = time })))));
            Assert.InRange(Worst(atNodes), 0.01, 1);
            Assert.Equal(0, Worst(atPoints), 1e-6);
        }

        Assert.Throws<ProblemException>(() => Method.MultipleShooting().WithLimitsAtPoints());
    }

    [Fact]
    public void MalformedWindowsAreRefused()
    {
        static void Refused(string words, Func<object> act) => Assert.Contains(words, Assert.Throws<ProblemException>(act).Message);
        Refused("0 <= from < to", () => (Speed.Always <= 1).During(2, 2));
        Refused("a constraint on Always", () => (Speed.AtEnd <= 1).During(1, 2));
        Refused("Speed.Always <= 1 from time 1 to 5 reaches beyond", () => Race.SubjectTo((Speed.Always <= 1).During(1, 5)).Solve());
        Refused("Use Phases", () => Race.FreeFinalTime().SubjectTo((Speed.Always <= 1).During(1, 2)).Solve());
    }
}
