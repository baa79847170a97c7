namespace ModelDsl.Tests.Simulating;

/// <summary>A Radau step and its halves both damp a fast mode, so they agree on a state that is far larger than the mode.</summary>
public class SkippedTransientTests
{
    private static readonly Method RadauShooting = Method.MultipleShooting(Integrator.Radau());

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ASolveCountsItInAnIntegral(bool collocates)
    {
        var problem = Problem.For(new Leak { Growth = -1e7 }).Horizon(1, 4).Minimize(Leak.Vars.Cost.Integral);
        var method = collocates ? Method.Collocation() : RadauShooting;
        Close.Relative(0.5e-7, problem.Solve(new() { Method = method }).EnsureOptimal().Objective, 1e-4);
    }

    [Fact]
    public void ASimulationCountsItInAnIntegral() =>
        Close.Relative(0.5e-7, Problem.For(new Gauge { Growth = -1e7 }).Horizon(100).Simulate().Value(Gauge.Vars.Square.Integral), 1e-5);

    [Fact]
    public void ASimulationFollowsAModeThatExplodes()
    {
        var run = Problem.For(new Gauge { Pressure = 1e5 + 0.01, Growth = 100 }).Horizon(1).Simulate().EnsureCompleted();
        Close.Relative(0.01 * Math.Exp(100), run.Value(Gauge.Vars.Excess.AtEnd), 1e-2);
    }

    [Fact]
    public void ASolveIsNotOptimalWhereAModeOverflows()
    {
        var problem = Problem.For(new Leak { Growth = 1e7 }).Horizon(1, 4).Minimize(Leak.Vars.Waste.Integral);
        Assert.Equal(SolveStatus.IntegrationFailed, problem.Solve(new() { Method = RadauShooting }).Status);
    }

    [Fact]
    public void AFitFromAFarGuessIsNotOptimalAtARateThatExplodes()
    {
        double[] times = [.. Enumerable.Range(1, 12).Select(i => 250.0 * i)];
        var data = Measurements.Of(times, (FittedLeak.Vars.Pressure, times.Select(time => 1e5 + 10 * Math.Exp(-1e-3 * time))));
        var fit = Problem.For(new FittedLeak { Decay = 10 }).Fit(data).Solve();
        Assert.False(fit.Status == SolveStatus.Optimal && fit.Value(FittedLeak.Vars.Decay) < 0, fit.Message);
    }
}
