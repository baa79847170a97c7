using ModelDsl.Nlp.Independent;
using ModelDsl.Samples;
using ModelDsl.Solving;
using static ModelDsl.Tests.Searching.Wells.Vars;

namespace ModelDsl.Tests.Searching;

public class ManySolvesTests
{
    private static readonly SolveOptions Options = new() { Threads = 1 };

    [Fact]
    public void StartsListEachWellOnce()
    {
        var optima = Problem.For(new Wells()).Minimize(Depth).SolveFromStarts(24, seed: 3, Options);
        Assert.Equal([-1, 1], optima.Select(optimum => Math.Sign(optimum.Value(X))));
        foreach (double x in optima.Select(optimum => optimum.Value(X)))
            Assert.Equal(0, 4 * x * x * x - 4 * x + 0.4, 1e-6);
        Assert.All(optima, optimum => Assert.True(optimum.Certificate!.Holds));
        Assert.Equal(24, optima.Hits.Sum());
    }

    [Fact]
    public void TheSeedAloneDecidesTheStarts()
    {
        var problem = Problem.For(new Wells()).Minimize(Depth);
        var (one, three) = (problem.SolveFromStarts(40, 5, Options), problem.SolveFromStarts(40, 5, new() { Threads = 3 }));
        Assert.Equal(one.Hits, three.Hits);
        Assert.Equal(one.Select(optimum => optimum.Value(X)), three.Select(optimum => optimum.Value(X)));
    }

    /// <summary>The root is not a number below -1.</summary>
    [Fact]
    public void ALaneThatFailsSpoilsNoOther()
    {
        Problem<Wells> From(double guess) => Problem.For(new Wells { X = guess }).Maximize(Root);
        var batch = new Batch((Options with { Lanes = 4 }).Checked(), null);
        var leader = From(1).Solve(Options).Result;
        var ends = LaneGroup.Explore([From(2).Statement, From(-2).Statement, From(0).Statement, From(-0.9).Statement], leader, batch)!;
        Assert.Equal([LaneState.Converged, LaneState.Failed, LaneState.Converged, LaneState.Converged], ends.Select(end => end.State));
        Assert.All(ends.Where(end => end.State == LaneState.Converged), end => Close.Relative(1.25, end.Result.Objective));
    }

    [Fact]
    public void StartsFindAnEpidemicsRateAndNameTheEstimateOnItsBound()
    {
        double[] ill = [45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515];
        var data = Measurements.Of(ill.Select((_, day) => (double)day), (Epidemic.Vars.Ill, ill));
        var best = Problem.For(new Epidemic()).Fit(data).SolveFromStarts(4, options: Options).Best.EnsureOptimal();
        Close.Relative(52_029.3, best.Objective);
        Close.Relative(0.41733, 1.4e9 * best.Value(Epidemic.Vars.Contact) - best.Value(Epidemic.Vars.Recovery), 2e-5);
        Assert.Contains("On a bound: Recovery (Min = 0).", best.Message);
    }

    [Fact]
    public void EachPointOfASweepIsItsOwnSolve()
    {
        double[] values = [.. Enumerable.Range(0, 12).Select(i => 0.7 - 0.03 * i)];
        var swept = BatchReactor.Batch().Sweep(BatchReactor.Vars.Theta1, values, Options);
        foreach (var (value, solution) in values.Zip(swept))
        {
            var problem = Problem.For(new BatchReactor { Theta1 = value }).Horizon(1, 25).FreeFinalTime(0.5, 1.25);
            var alone = problem.Maximize(BatchReactor.Vars.Profit.AtEnd).Solve(Options);
            Assert.True(solution.EnsureOptimal().Certificate!.Holds);
            Close.Relative(alone.Objective, solution.Objective, 1e-7);
            Close.Relative(alone.FinalTime, solution.FinalTime, 1e-5);
            Close.Relative(solution.Objective, solution.Simulate().Objectives()[0]);
        }
    }

    [Fact]
    public void InfeasiblePointsOfASweepKeepTheirPlaces()
    {
        double[] tilts = [.. Enumerable.Range(0, 14).Select(i => 1.2 + 0.3 * i)];
        var swept = Problem.For(new Wells()).SubjectTo(Far <= 1).Minimize(Near).Sweep(Tilt, tilts, Options);
        foreach (var (tilt, solution) in tilts.Zip(swept))
        {
            Assert.Equal(tilt < 4 ? SolveStatus.Optimal : SolveStatus.Infeasible, solution.Status);
            Assert.Equal(Math.Min(tilt - 1, 3), solution.Value(X), 1e-5);
        }
    }

    [Fact]
    public void AFrontIsEvenlySpacedAndDrawn()
    {
        var front = Problem.For(new Wells { Tilt = 2 }).Minimize(Near).SolveFront(Far, points: 9, options: Options);
        Assert.Equal(9, front.Count);
        foreach (var (index, point) in front.Index())
        {
            Assert.Equal(4 - 0.5 * index, front.Others[index], 1e-6);
            Assert.Equal(2, Math.Sqrt(point.Objective) + Math.Sqrt(front.Others[index]), 1e-5);
        }

        string path = Path.GetTempFileName();
        front.WriteReport(path);
        Assert.Equal(9, File.ReadAllText(path).Split("<circle").Length - 1);
        File.Delete(path);
    }

    /// <summary>No weighted sum reaches the inner points of this front.</summary>
    [Fact]
    public void AFrontNeedNotBeConvex()
    {
        var front = Problem.For(new Wells()).SubjectTo(X >= 0).Minimize(X).SolveFront(Near, points: 4, maximize: true, options: Options);
        Assert.Equal([0, 3, 6, 9], front.Others.Select(other => Math.Round(other, 5)));
        Assert.All(front.Zip(front.Others), point => Assert.Equal(point.Second, Math.Pow(point.First.Objective, 2), 1e-6));
    }

    [Fact]
    public void BadInputIsRefusedByName()
    {
        static string Refusal(Func<object> call) => Assert.Throws<ProblemException>(call).Message;
        var problem = Problem.For(new Wells()).Minimize(Depth);
        Assert.Contains("number of starts", Refusal(() => problem.SolveFromStarts(0)));
        Assert.Contains("Near is an output", Refusal(() => problem.Sweep(Near, [1])));
        Assert.Contains("A value of Tilt", Refusal(() => problem.Sweep(Tilt, [1, double.NaN])));
        Assert.Contains("A value of X", Refusal(() => problem.Sweep(X, [4])));
        Assert.Contains("give Tilt its values", Refusal(() => problem.Under(Scenarios.Grid((Tilt, [1, 2]))).Sweep(Tilt, [1])));
        Assert.Contains("first objective", Refusal(() => Problem.For(new Wells()).SolveFront(Far)));
    }
}
