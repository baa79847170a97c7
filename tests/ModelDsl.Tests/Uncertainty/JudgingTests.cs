using MathNet.Numerics.Distributions;
using static ModelDsl.Tests.Uncertainty.Stock.Vars;

namespace ModelDsl.Tests.Uncertainty;

public class JudgingTests
{
    /// <summary>It orders X at 1 each, and sells Z at 3.</summary>
    private static readonly Problem<Stock> Newsvendor = Problem
        .For(new Stock())
        .Recourse(Z)
        .SubjectTo(Z <= X, Z <= A)
        .Maximize(3 * Z - X - Y);

    [Fact]
    public void TheFarmersPlanHasTheBooksValues()
    {
        var plan = Farmer.For(0.8, 1, 1.2).Solve().EnsureOptimal();
        Close.Relative(1150, plan.ValueOfStochasticSolution(), 1e-5);
        Close.Relative(7015.556, plan.ValueOfPerfectInformation(), 1e-5);
        var fresh = Farmer.For(0.9, 1.1).Given(plan).Solve().EnsureOptimal();
        Close.Relative(-79_085, fresh.Value(Farmer.Vars.Cost, 0));
        Close.Relative(-138_175, fresh.Value(Farmer.Vars.Cost, 1));
        Close.Relative(170, fresh.Value(Farmer.Vars.Acres[0]));
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e3)]
    public void APlanThatLeavesItsRecourseNoRoomIsFeasible(double unit)
    {
        var demands = Scenarios.MonteCarlo(20, 6, (A, new Normal(0.1 * unit, 0.02 * unit)));
        var problem = Newsvendor.Under(demands).SubjectTo(Z >= A, Y - 2 * X >= 0).Minimize(X + Y + Z);
        var plan = problem.Solve().EnsureOptimal();
        Close.Relative(plan.Objective, problem.Given(plan).Solve().EnsureOptimal().Objective, 1e-4);
        Assert.Equal(SolveStatus.Infeasible, problem.Under([new Stock { A = 1.01 * plan.Value(X) }]).Given(plan).Solve().Status);
    }

    [Fact]
    public void TheSamplesReportShowsTheFrontAndTheDistribution()
    {
        string path = Path.Combine(Directory.CreateTempSubdirectory().FullName, "front.html");
        var problem = Samples.BatchDesign.Sizing().Under(Samples.BatchDesign.Draw(4, seed: 1));
        problem.SolveFront(Samples.BatchDesign.Vars.Investment, points: 3).WriteReport(path);
        string page = File.ReadAllText(path);
        Directory.Delete(Path.GetDirectoryName(path)!, recursive: true);
        Assert.Contains("<h2>Front</h2>", page, StringComparison.Ordinal);
        Assert.Contains("<h2>The objective across the scenarios</h2>", page, StringComparison.Ordinal);
    }

    [Fact]
    public void APlanOnItsOwnScenariosKeepsItsObjective()
    {
        var problem = Lagging.Tracking().PiecewiseLinear(Lagging.Vars.U).PenalizeMoves(Lagging.Vars.U, 0.3).LimitRate(Lagging.Vars.U, 0.2);
        problem = problem.Under(Scenarios.Grid((Lagging.Vars.Gain, [0.8, 1.3]))).SubjectTo(Lagging.Vars.X.Always <= 1.1);
        var plan = problem.Solve().EnsureOptimal();
        Close.Relative(plan.Objective, problem.Given(plan).Solve().EnsureOptimal().Objective);
        Assert.Equal(double.PositiveInfinity, plan.ValueOfStochasticSolution());
        Assert.Throws<ProblemException>(() => problem.Horizon(7, 6).Given(plan).Solve());
    }

    /// <summary>For a demand that is uniform from 0 to 100, an order x earns 2 x - 0.015 x^2, which is most at 200 / 3.</summary>
    [Fact]
    public void TheGapsBoundCoversTheNewsvendorsTrueGap()
    {
        const int Seeds = 40;
        static Scenarios<Stock> Sample(int count, int seed) => Scenarios.MonteCarlo(count, seed, (A, new ContinuousUniform(0, 100)));
        var plan = Newsvendor.SubjectTo(X <= 40).Under(Sample(16, 0)).Solve().EnsureOptimal();
        double truth = 0.015 * Math.Pow(plan.Value(X) - 200 / 3.0, 2);
        GapEstimate Estimate(int seed) => Newsvendor.EstimateGap(plan, i => Sample(32, 100 * seed + i), 5, 0.9, new() { Threads = 1 });
        GapEstimate[] estimates = [.. Enumerable.Range(1, Seeds).Select(Estimate)];
        Assert.InRange(estimates.Count(estimate => estimate.UpperBound >= truth), 0.9 * Seeds, Seeds);
        Assert.InRange(estimates.Average(estimate => estimate.Mean), truth, 1.25 * truth);
    }

    [Fact]
    public void AGapNeedsTheMeanAndFreshSamples()
    {
        var sample = Scenarios.MonteCarlo(40, 1, (A, new Normal(100, 10)));
        var plan = Newsvendor.Under(sample).Solve();
        Assert.Throws<ProblemException>(() => Newsvendor.EstimateGap(plan, _ => sample));
        Assert.Throws<ProblemException>(() => Newsvendor.EstimateGap(plan, _ => sample, confidence: 95));
        Assert.Throws<ProblemException>(() => Newsvendor.Maximize(Z, Risk.CVaR(0.5)).EstimateGap(plan, sample.Take));
    }

    [Fact]
    public void AReductionPicksTheMiddleOfEachClusterWithItsWeight()
    {
        var clusters = Scenarios.Grid((A, [9, 10, 11, 49, 50, 51, 48, 52, 200, 201, 199]), (B, [1e-6]));
        var values = Problem.For(new Stock()).Under(clusters.Reduce(3)).Simulate().Values(A);
        Assert.Equal([3, 5, 3], values.Weights.Select(weight => Math.Round(11 * weight, 9)));
        Assert.Equal([10, 50, 200], values, (left, right) => Math.Abs(left - right) <= 1);
        Assert.Contains("Reduce(12)", Assert.Throws<ProblemException>(() => clusters.Reduce(12)).Message, StringComparison.Ordinal);
    }
}
