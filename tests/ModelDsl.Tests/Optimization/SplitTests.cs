using ModelDsl.Numerics;
using ModelDsl.Samples;

namespace ModelDsl.Tests.Optimization;

/// <summary>The stages of a lone group on several threads.</summary>
public class SplitTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(16)]
    [InlineData(37)]
    public void EveryStageIsDoneOnceInEachRun(int stages)
    {
        using var team = new Team<ModelDsl.Numerics.Lanes1>(1, threads: 3);
        var split = team.Divide(stages, Split.MinOperations).Split!;
        int[] counts = new int[stages];
        for (int run = 1; run <= 3; run++)
        {
            split.Run(part =>
            {
                for (int k = part.First; k < part.End; k++)
                    Interlocked.Increment(ref counts[k]);
            });
            Assert.All(counts, count => Assert.Equal(run, count));
        }
    }

    /// <summary>
    /// The column is large enough to split its evaluation, its error control and its condensing, and it changes its pivots.
    /// </summary>
    [Theory]
    [InlineData("default")]
    [InlineData("collocation3")]
    public void TheThreadCountChangesNoBit(string method)
    {
        double[] Numbers(int threads) =>
            Distillation
                .Design()
                .Solve(
                    new()
                    {
                        Method = Transcription.Programs.MethodOf(method),
                        Threads = threads,
                        MaxIterations = 8,
                    }
                )
                is var solution
                ? [solution.Objective, .. solution.Result.Last.Trajectories[0]]
                : [];
        Assert.Equal(Numbers(1), Numbers(5));
    }
}
