using static ModelDsl.Tests.Delays.Sampler.Vars;

namespace ModelDsl.Tests.Delays;

public sealed class DiscreteTimeTests
{
    private static Problem<Sampler> Steps(int count) => Problem.For(new Sampler()).Horizon(count, count);

    [Fact]
    public void AStateHoldsUntilItsIntervalEnds()
    {
        var run = Steps(3).MovesPerInterval(2).Simulate().EnsureCompleted();
        Assert.Equal(0.2, run.Value(Held.At(1.7)), 1e-12);
        Assert.Equal(0.2 - 0.7 * 0.8 * 0.2, run.Value(X.At(1.7)), 1e-12);
        Assert.Equal(1 + 0.8 + 0.64, run.Value(Sequence.Integral), 1e-12);
        Assert.Equal(-3 * 0.2 * 0.2, run.Sensitivity(Held.AtEnd, Gain), 1e-9);
    }

    [Fact]
    public void ASteadyStartIsAFixedPoint()
    {
        var rest = Problem.For(new Sampler { U = 1 }).SteadyStart();
        Assert.Equal(5, rest.Simulate().EnsureCompleted().Value(Sequence), 1e-9);
        Assert.Equal(0.4, rest.SubjectTo(Sequence.EqualTo(2)).Minimize(Cost).Solve().EnsureOptimal().Value(U), 1e-7);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheOptimumIsRiccatis(bool collocates)
    {
        double toGo = 0;
        for (int step = 0; step < 6; step++)
            toGo = 1 + 0.64 * toGo / (1 + toGo);
        var solution = Steps(6).Minimize(Cost.Integral).Solve(collocates ? new() { Method = Method.Collocation(2) } : new());
        Close.Relative(toGo, solution.EnsureOptimal().Objective, 1e-8);
        Assert.Equal(solution.Value(X.AtEnd), solution.Value(Held.AtEnd), 1e-9);
    }

    [Fact]
    public void AnEstimatorIsKalmansFilter()
    {
        var problem = Steps(2).Measure(Sequence, 0.1).ModelNoise(Sequence, 0.05).Prior(Sequence, 1, 1);
        using var plant = problem.Plant(seed: 2);
        using var estimator = problem.Estimator();
        var (mean, variance) = (1.0, 1.0);
        for (int step = 0; step < 10; step++)
        {
            double gain = variance / (variance + 0.01);
            mean += gain * (plant.Measured[Sequence] - mean);
            Assert.Equal(mean, estimator.Step(plant.Measured)[Sequence], 1e-7);
            plant.Step(new() { [U] = Math.Sin(step) });
            mean = 0.8 * mean + Math.Sin(step);
            variance = 0.64 * variance * (1 - gain) + 0.0025;
        }
    }

    [Fact]
    public void AFitNeedsTheHorizonThatGivesItsSteps()
    {
        var data = Measurements.Of([1.0, 2, 3], (Sequence, [0.5, 0.25, 0.125]));
        Assert.Equal(0.5, Steps(3).Prior(Decay, 1, 1e5).Measure(Sequence, 0.1).Fit(data).Solve().EnsureOptimal().Value(Decay), 1e-7);
        Assert.Contains("Call .Horizon", Assert.Throws<ProblemException>(() => Problem.For(new Sampler()).Fit(data).Solve()).Message);
    }

    [Fact]
    public void ANextValueThatIsNoNumberIsNamed()
    {
        var run = Problem.For(new Sampler { Decay = -1 }).Horizon(2, 2).Simulate();
        Assert.Equal(SimulationStatus.Failed, run.Status);
        Assert.Contains("Successor, the next value of Sequence, is NaN", run.Message);
    }
}
