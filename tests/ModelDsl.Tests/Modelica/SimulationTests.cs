namespace ModelDsl.Tests.Modelica;

/// <summary>The models of Plants.mo against their closed forms.</summary>
public sealed class SimulationTests
{
    [Fact]
    public void ConnectedMassesCoolAsOneFromAStartThatFollowsItsParameter()
    {
        // The masses hold 6 + 2 J/K, and the layers of 2 and 4 W/K conduct 4/3 W/K.
        var run = Run(new CoolingRoom { T0 = 310 }.ToProblem(), 3);
        Close.Relative(280 + 30 * Math.Exp(-0.5), run.Value(CoolingRoom.Vars.second_T.AtEnd));
        Close.Relative(40, run.Value(CoolingRoom.Vars.wall_wall_inside_Q.AtStart));
        Close.Relative(-10, run.Value(CoolingRoom.Vars.second_port_Q.AtStart));
    }

    [Fact]
    public void ArraysKeepTheirOrder()
    {
        // The start is the first mode of the discrete Laplacian.
        var run = Run(new DiffusingRod().ToProblem(), 1);
        double decay = Math.Exp(-3 * (2 - 2 * Math.Cos(Math.PI / 9)));
        Assert.All(Enumerable.Range(0, 8), i =>
            Close.Relative(decay * Math.Sin(Math.PI * (i + 1) / 9), run.Value(DiffusingRod.Vars.c[i].AtEnd))
        );
        Close.Relative(3 * decay * Math.Sin(Math.PI / 9), run.Value(DiffusingRod.Vars.flux[8].AtEnd));
        Close.Relative(-2 * Math.Sin(2), run.Value(DiffusingRod.Vars.x[1].AtEnd));
    }

    [Theory]
    [InlineData(0.625, 0.625, 0, 1.5, 0.5)]
    [InlineData(2.5, 2, 2, 0.5, 1.1147471097045)]
    [InlineData(30, 2, 4, 0.5, 3)]
    public void FunctionsAndAlgorithmsGiveTheirValues(double time, double clipped, int halvings, double half, double root)
    {
        var run = Run(new WithFunctions().ToProblem(), time);
        Close.Relative(2 * time * time - 3 * time + 5, run.Value(WithFunctions.Vars.p.AtEnd));
        Close.Relative(4 * time - 3, run.Value(WithFunctions.Vars.slope.AtEnd));
        Close.Relative(clipped, run.Value(WithFunctions.Vars.clipped.AtEnd));
        Assert.Equal(halvings, run.Value(WithFunctions.Vars.count.AtEnd));
        Assert.Equal(half, run.Value(WithFunctions.Vars.half.AtEnd));
        Close.Relative(root, run.Value(WithFunctions.Vars.root.AtEnd));
    }

    [Fact]
    public void InitialEquationsFollowTheParameters()
    {
        Close.Relative(16, new RestingTank().level);
        var run = Run(new RestingTank { inflow = 3, area = 1 }.ToProblem(), 1);
        Close.Relative(36, run.Value(RestingTank.Vars.level.AtStart));
        Close.Relative(2 * Math.Exp(-1.5), run.Value(RestingTank.Vars.other.AtEnd));
    }

    [Fact]
    public void ABallBouncesAndCounts()
    {
        var run = Run(new BouncingBall().ToProblem(), 1.8 * Math.Sqrt(2 / 9.8));
        Close.Relative(0.64, run.Value(BouncingBall.Vars.h.AtEnd));
        Assert.Equal(1, run.Value(BouncingBall.Vars.bounces.AtEnd), 1e-9);
    }

    [Fact]
    public void HysteresesAndSamplesAct()
    {
        // Each rises to 1 at time 1, falls to 0.5 at 1.25, is at 1 again at 1.75, and falls.
        var run = Run(new Thermostats().ToProblem(), 1.9);
        Close.Relative(0.7, run.Value(Thermostats.Vars.x.AtEnd));
        Close.Relative(0.7, run.Value(Thermostats.Vars.y.AtEnd));
        Close.Relative(5 + 0.4 + 0.8 + 1.2 + 1.6, run.Value(Thermostats.Vars.sum.AtEnd));
    }

    [Theory]
    [InlineData(0.5, 2)]
    [InlineData(0, 1)]
    public void OnlyAConditionThatBecomesTrueIsAnEvent(double first, int events)
    {
        var run = Run(new EventCounter { first = first }.ToProblem(), 2);
        Assert.Equal(0, run.Value(EventCounter.Vars.reached.AtEnd), 1e-9);
        Assert.Equal(1, run.Value(EventCounter.Vars.left.AtEnd), 1e-9);
        Assert.Equal(events, run.Value(EventCounter.Vars.timed.AtEnd), 1e-9);
        Assert.Equal(events - 1, run.Value(EventCounter.Vars.before.AtEnd), 1e-9);
        Assert.Equal(2 * events, run.Value(EventCounter.Vars.twice.AtEnd), 1e-9);
    }

    [Fact]
    public void ADelayHasTheStartAsItsHistory() =>
        Close.Relative(-0.5, Run(new DelayedDecay().ToProblem(), 2).Value(DelayedDecay.Vars.x.AtEnd));

    [Fact]
    public void APendulumSwingsThroughItsLowestPoint()
    {
        // Half a period is 2 K(k) sqrt(L / g), with k² = (1 - 0.8) / 2.
        var run = Run(new RodPendulum().ToProblem(), 2 * 1.6124413487202194 / Math.Sqrt(9.81));
        Close.Relative(-0.6, run.Value(RodPendulum.Vars.x.AtEnd));
        Close.Relative(-0.8, run.Value(RodPendulum.Vars.y.AtEnd));
    }

    [Fact]
    public void TextFromTheSourceStaysText()
    {
        Close.Relative(23 + Math.Sqrt(5), Run(new AwkwardNames().ToProblem(), 1).Value(AwkwardNames.Vars.i.AtEnd));
        Assert.Empty(typeof(AwkwardNames).GetMember("Injected"));
    }

    private static Simulation<T> Run<T>(Problem<T> problem, double time) where T : IModel =>
        problem.Horizon(time).Simulate().EnsureCompleted();
}
