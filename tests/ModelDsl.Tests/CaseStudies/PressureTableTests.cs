using ModelDsl.Samples;
using static ModelDsl.Samples.PressureReactor.Vars;

namespace ModelDsl.Tests.CaseStudies;

/// <summary>The tables of Styczeń and Drąg for the pressure reactor.</summary>
public class PressureTableTests
{
    [Theory]
    [InlineData(8, 50.66, 41.60, 11.87)]
    [InlineData(6.93, 49.35, 41.21, 11.64)]
    [InlineData(6, 48.23, 40.88, 11.45)]
    [InlineData(5, 47.01, 40.51, 11.24)]
    [InlineData(4, 45.80, 40.15, 11.03)]
    [InlineData(0, 40.93, 38.66, 10.21)]
    public void AConstantFeedGivesTableI(double feed, double a, double b, double d)
    {
        var run = Problem.For(new PressureReactor { Feed = feed }).Horizon(2).Simulate();
        Assert.Equal([a, b, d], [run.Value(A.AtEnd), run.Value(B.AtEnd), run.Value(D.AtEnd)], (x, y) => Math.Abs(x - y) <= 0.01);
    }

    /// <summary>Several moves in each of two shots have the optimum of as many intervals. The paper's solver stops short of it.</summary>
    [Theory]
    [InlineData(2, 11.725562, 11.6867)]
    [InlineData(5, 11.726342, 11.6885)]
    public void MovesWithinShotsBeatTableV(int moves, double optimum, double paper)
    {
        double objective = PressureReactor.Batch(2).MovesPerInterval(moves).Solve().EnsureOptimal().Objective;
        Close.Relative(optimum, objective);
        Assert.InRange(objective - paper, 0, 0.05);
    }
}
