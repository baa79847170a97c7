using static ModelDsl.Tests.Switching.Sawtooth.Vars;

namespace ModelDsl.Tests.Switching;

[Model]
public partial class Sawtooth
{
    [State] public double Level;
    [Parameter] public double Square;

    [Output] public double Headroom => 1 - Level;
    [Output] public double Root => Math.Sqrt(Square);
    [Derivative(nameof(Level))] public double Filling => 1;
    [Reset(nameof(Level), When = nameof(Headroom))] public double Emptied => Math.Sqrt(Square);
}

[Model]
public partial class TimedDose
{
    [State] public double Amount;
    [Parameter(Free = true, Min = 0, Max = 8)] public double Duration = 1;
    [Time] public double Time;

    [Derivative(nameof(Amount))] public double Change => (Time < Duration ? 10 : 0) - 0.2 * Amount;
}

public class EventFaultTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void AResetThatIsNotFiniteFailsOnlyItsScenario(int intervals)
    {
        var run = Problem.For(new Sawtooth()).Horizon(3.5, intervals).Under(Scenarios.Grid((Square, [0, -1]))).Simulate();
        Assert.Equal(SimulationStatus.Failed, run.Status);
        Assert.Equal([1], run.FailedScenarios);
        Assert.Contains("At time 1 in scenario 1", run.Message);
        Assert.Contains("Level where Headroom", run.Message);
        Assert.Equal(0.5, run.Value(Level.AtEnd), 1e-9);
    }

    [Fact]
    public void AResetThatIsNotFiniteFailsThePlant()
    {
        using var plant = Problem.For(new Sawtooth { Square = -1 }).Horizon(1.5).Plant();
        Assert.Contains("Level where Headroom", plant.Step(new Signals<Sawtooth>()).Message);
    }

    [Fact]
    public void AStartThatIsNotFiniteFails()
    {
        var run = Problem.For(new Sawtooth { Square = -1 }).Horizon(0.5).StartAt(Level, Root).Simulate();
        Assert.Equal(SimulationStatus.Failed, run.Status);
        Assert.Contains("Level is NaN", run.Message);
    }

    [Fact]
    public void APeakJustAfterAResetIsSeen()
    {
        var run = Problem.For(new Ball()).Horizon(1).SubjectTo(Ball.Vars.Speed.Always <= 3).Simulate();
        Assert.Equal(0.8 * Math.Sqrt(2 * 9.8) - 3, run.PathExcess!.Excess, 1e-8);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(8)]
    public void APeakOnAMovingEventIsNotCalledInfeasible(int intervals)
    {
        var solution = Problem
            .For(new TimedDose())
            .Horizon(8, intervals)
            .SubjectTo(TimedDose.Vars.Amount.Always <= 20)
            .Maximize(TimedDose.Vars.Duration)
            .Solve(new() { PathTolerance = 1e-4 });
        Assert.Equal(SolveStatus.Stalled, solution.Status);
        Assert.Contains("as phases", solution.Message);
    }

    [Fact]
    public void AnEndThatCannotBeReachedIsStillInfeasible()
    {
        var problem = Problem.For(new TimedDose()).Horizon(8, 2).Minimize(TimedDose.Vars.Duration);
        var solution = problem.SubjectTo(TimedDose.Vars.Amount.AtEnd >= 60).Solve(new() { PathTolerance = 1e-4 });
        Assert.Equal(SolveStatus.Infeasible, solution.Status);
    }
}
