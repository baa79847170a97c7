namespace ModelDsl.Tests.Verdicts;

/// <summary>The message of an optimum says what a reader of the status alone would miss, and nothing else.</summary>
public class CaveatTests
{
    private const string PathCaveat = "Limits hold at the nodes only";
    private const string BoundCaveat = "On a bound";

    /// <summary>The only nodes are the start and the end, where the ball is on the ground.</summary>
    [Fact]
    public void APathThatLeavesALimitByMuchIsNamed()
    {
        string message = Thrown(ceiling: 0.5, intervals: 1).Solve().EnsureOptimal().Message;
        Assert.Contains(PathCaveat, message);
        Assert.Contains(nameof(Toss.Height), message);
        Assert.Contains(nameof(SolveOptions.PathTolerance), message);
    }

    [Fact]
    public void APathWithinItsLimitsIsNotMentioned() =>
        Assert.DoesNotContain(PathCaveat, Thrown(ceiling: 2, intervals: 1).Solve().EnsureOptimal().Message);

    [Fact]
    public void APathThatLeavesALimitByLittleIsNotMentioned()
    {
        var solution = Thrown(ceiling: 0.9, intervals: 41).Solve().EnsureOptimal();
        Assert.InRange(solution.PathExcess!.Excess, 1e-6, 1e-3);
        Assert.DoesNotContain(PathCaveat, solution.Message);
    }

    [Fact]
    public void APathToleranceRemovesTheCaveat() =>
        Assert.DoesNotContain(PathCaveat, Thrown(ceiling: 0.5, intervals: 1).Solve(new() { PathTolerance = 1e-3 }).EnsureOptimal().Message);

    [Theory]
    [InlineData(-1, "Slope (Min = 0)")]
    [InlineData(3, "Slope (Max = 2)")]
    public void AnEstimateOnABoundIsNamed(double slope, string named) => Assert.Contains($"{BoundCaveat}: {named}.", FitMessage(slope));

    [Theory]
    [InlineData(0.01)]
    [InlineData(1.99)]
    public void AnEstimateNearABoundIsNotMentioned(double slope) => Assert.DoesNotContain(BoundCaveat, FitMessage(slope));

    private static Problem<Toss> Thrown(double ceiling, int intervals) =>
        Problem.For(new Toss()).Horizon(1, intervals).SubjectTo(Toss.Vars.Height.Always <= ceiling).Minimize(Toss.Vars.Effort.Integral);

    /// <summary>The noise is symmetric about the middle time, so it does not change the slope.</summary>
    private static string FitMessage(double slope)
    {
        double[] times = [0, 1, 2, 3, 4];
        double[] values = [.. times.Select(time => 5 + slope * time + 0.1 * (time % 2))];
        return Problem.For(new BoundedLine()).Fit(Measurements.Of(times, (BoundedLine.Vars.Y, values))).Solve().EnsureOptimal().Message;
    }
}
