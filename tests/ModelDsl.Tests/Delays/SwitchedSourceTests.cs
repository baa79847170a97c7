using static ModelDsl.Tests.Delays.LatePulse.Vars;

namespace ModelDsl.Tests.Delays;

public sealed class SwitchedSourceTests
{
    private static readonly Measurements Halfway = Measurements.Of([8.007], (X, [0.005]));

    [Fact]
    public void NoPulseIsLostInASimulationOrAPlant()
    {
        var run = Problem.For(new LatePulse()).Horizon(100).Simulate().EnsureCompleted();
        Assert.Equal(0.04, run.Value(X.AtEnd), 1e-9);
        Assert.Equal(-1, run.Sensitivity(X.At(8.005), DeadTime), 1e-7);
        using var plant = Problem.For(new LatePulse()).Horizon(100).Plant();
        Assert.Equal(0.04, plant.Step(new())[X], 1e-9);
    }

    [Fact]
    public void TheDelayOfAPulseIsFitted()
    {
        var fit = Problem.For(new LatePulse()).Prior(DeadTime, 3, 1e3).Measure(X, 1e-3).Fit(Halfway).Solve().EnsureOptimal();
        Assert.Equal(3.002, fit.Value(DeadTime), 1e-6);
    }

    [Fact]
    public void AJumpOfASourceCannotBeMovedByADecision()
    {
        var problem = Problem.For(new LatePulse()).Prior(Onset, 5, 1).Measure(X, 1e-3).Fit(Halfway);
        Assert.Contains("Late follows Pulse, which may jump", Assert.Throws<ProblemException>(() => problem.Solve()).Message);
    }
}
