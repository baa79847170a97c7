using static ModelDsl.Tests.Switching.Ball.Vars;
using static ModelDsl.Tests.Switching.Thermostat.Vars;

namespace ModelDsl.Tests.Switching;

public class StateEventTests
{
    [Fact]
    public void ABallRisesToTheSquareOfItsRestitution()
    {
        double top = 1.8 * Math.Sqrt(2 / 9.8);
        var run = Problem.For(new Ball()).Horizon(2, 3).Simulate().EnsureCompleted();
        Assert.Equal(0.64, run.Value(Height.At(top)), 1e-10);
        Assert.Equal(1.6, run.Sensitivity(Height.At(top), Restitution), 1e-7);
    }

    [Theory]
    [InlineData(0, 0.8)]
    [InlineData(-1e-300, -1)]
    public void OnlyAGuardThatStartsAboveZeroOrOnItCanFall(double height, double speed) =>
        Close.Relative(speed - 0.098, Problem.For(new Ball { Height = height, Speed = -1 }).Horizon(0.01).Simulate().Value(Speed.AtEnd));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(8)]
    public void EveryLaneHasItsOwnBounces(int lanes)
    {
        Ball[] balls = [.. Enumerable.Range(0, 11).Select(i => new Ball { Gravity = 5 + i })];
        var run = Problem.For(new Ball()).Horizon(2.5, 2).Under(balls).Simulate(new() { Lanes = lanes }).EnsureCompleted();
        Assert.All(balls.Index(), ball => Assert.Equal(ball.Item.HeightAt(2.5), run.Values(Height.AtEnd)[ball.Index], 1e-10));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    [InlineData(0.8)]
    public void EventsThatNeverEndFailOnlyTheirScenario(double restitution)
    {
        Ball[] balls = [new() { Restitution = restitution, Gravity = 0.05 }, new() { Restitution = restitution }];
        var run = Problem.For(balls[1]).Horizon(5).Under(balls).Simulate();
        double end = Math.Sqrt(2 / 9.8) * (1 + restitution) / (1 - restitution);
        Assert.Equal([1], run.FailedScenarios);
        Assert.Contains(FormattableString.Invariant($"At time {end:G6} in scenario 1, the events never end"), run.Message);
        Assert.Contains("Speed where Height", run.Message);
        Assert.Equal(balls[0].HeightAt(5), run.Values(Height.AtEnd)[0], 1e-9);
    }

    [Theory]
    [InlineData("default", 0.6)]
    [InlineData("collocation", 0.6)]
    [InlineData("default", 0.9)]
    public void AFitMovesBouncesAcrossTheReadings(string method, double guess)
    {
        double[] times = [0.4, 0.8, 1.2, 1.6];
        var solution = Problem
            .For(new Ball { Restitution = guess })
            .Fit(Measurements.Of(times, (Height, times.Select(new Ball().HeightAt))))
            .Solve(new() { Method = TimeSwitchTests.MethodOf(method) });
        Close.Relative(0.8, solution.EnsureOptimal().Value(Restitution));
    }

    [Fact]
    public void DryFrictionStopsASpring()
    {
        // Each swing loses twice the friction: from 5.5 to -3.5, 1.5 and 0.5.
        var run = Problem.For(new RubbingSpring()).Horizon(20, 3).Simulate().EnsureCompleted();
        Close.Relative(0.5, run.Value(RubbingSpring.Vars.Place.AtEnd), 1e-8);
        Close.Relative(6, run.Sensitivity(RubbingSpring.Vars.Place.AtEnd, RubbingSpring.Vars.Friction));
    }

    [Fact]
    public void AnOptimumAtAnImpactIsNotCalledOptimal()
    {
        // The speed at the end is greatest just after the second bounce, and jumps there.
        var problem = Problem.For(new Ball()).Horizon(1.2).Maximize(Speed.AtEnd).SubjectTo(Speed.AtEnd >= 0);
        var solution = problem.Solve(new() { MaxIterations = 100 });
        Assert.NotEqual(SolveStatus.Optimal, solution.Status);
        Assert.Contains("order stays the same", solution.Message);
    }

    [Fact]
    public void AStateRestsOnASwitchWithTheMeanOfBothSidesAndLeavesIt()
    {
        // With the heater on, the room follows 25 - t - 9 exp(-t). At 20 the losses are 8 + t, and the heater gives at most 12.
        double arrival = 1;
        for (int iteration = 0; iteration < 50; iteration++)
            arrival = Math.Log(9 / (5 - arrival));
        var run = Problem.For(new Thermostat()).Horizon(6, 5).Simulate().EnsureCompleted();
        Assert.Equal(20, run.Value(Room.At(3)), 1e-10);
        Close.Relative(19 - Math.Exp(-2), run.Value(Room.AtEnd), 1e-8);
        Close.Relative(12 * arrival + 8 * (4 - arrival) + (16 - arrival * arrival) / 2 + 24, run.Value(Heat.Integral), 1e-8);

        // It leaves at the time 24 - set point, and is 25 - t - exp(that time - t) from then on.
        Close.Relative(Math.Exp(-2), run.Sensitivity(Room.AtEnd, SetPoint));
    }

    [Theory]
    [MemberData(nameof(TimeSwitchTests.Methods), MemberType = typeof(TimeSwitchTests))]
    public void ASolveMovesTheSwitchThatAStateRestsOn(string method)
    {
        var solution = Problem
            .For(new Thermostat { SetPoint = 19 })
            .Horizon(6, 5)
            .Minimize(Heat.Integral)
            .SubjectTo(Room.AtEnd >= 19 - Math.Exp(-2))
            .Solve(new() { Method = TimeSwitchTests.MethodOf(method) });
        Close.Relative(20, solution.EnsureOptimal().Value(SetPoint));
    }
}
