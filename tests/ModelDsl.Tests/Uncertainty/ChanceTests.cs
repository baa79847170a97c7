using MathNet.Numerics.Distributions;
using ModelDsl.Tests.Clusters;
using static ModelDsl.Tests.Uncertainty.Stock.Vars;

namespace ModelDsl.Tests.Uncertainty;

public class ChanceTests
{
    private static readonly Problem<Stock> Demands = Problem
        .For(new Stock())
        .Under(Scenarios.Grid((A, [.. Enumerable.Range(50, 101).Select(demand => (double)demand)])))
        .Minimize(X + Y + Z);

    [Theory]
    [InlineData(0.9, 140)]
    [InlineData(1, 150)]
    [InlineData(0.995, 150)]
    [InlineData(1e-20, 50)]
    public void TheLeastOrderIsTheQuantile(double probability, double order) =>
        Close.Relative(order, Demands.SubjectTo((X >= A).WithProbability(probability)).Solve().EnsureOptimal().Value(X));

    [Fact]
    public void TheActiveScenarioCountsWithoutAnyMargin() =>
        Assert.InRange(Demands.SubjectTo((1e6 * (X - A) >= 0).WithProbability(0.97)).Solve().Value(X), 147, 147 + 1e-4);

    [Fact]
    public void ALesserGroupOfScenariosMayBeEnough()
    {
        double[] aims = [.. Enumerable.Range(0, 300).Select(i => (i < 200 ? 10 : 2) + i * 1e-3)];
        var problem = Demands.Under(Scenarios.Grid((A, aims))).SubjectTo((X - A).Between(-1, 1).WithProbability(0.3));
        Close.Relative(1.289, problem.Solve().EnsureOptimal().Value(X));
    }

    [Fact]
    public void ScenariosThatNoDecisionCanServeAreReleased()
    {
        Close.Relative(140, Demands.SubjectTo(X <= 141, (X >= A).WithProbability(0.9)).Solve().EnsureOptimal().Value(X));
        var refused = Demands.SubjectTo(X <= 139, (X >= A).WithProbability(0.9)).Solve();
        Assert.Equal(SolveStatus.Infeasible, refused.Status);
        Assert.Contains("with probability 0.9", refused.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, 14, 1e-6)]
    [InlineData(2, 14, 1e-6)]
    [InlineData(3, 25, 1e-6)]
    [InlineData(4, 300, 0.02)]
    public void AJointChanceFindsTheBestCornerUnderWeights(int seed, int count, double tolerance)
    {
        var random = new Random(seed);
        var draws = Array.ConvertAll(new int[count], _ => new Stock { A = LogNormal.Sample(random, 0, 0.4), B = random.NextDouble() });
        double[] weights = Array.ConvertAll(draws, _ => 0.2 + random.NextDouble());
        double Covered(double x, double y) => weights.Where((_, s) => draws[s].A <= x && draws[s].B <= y).Sum() / weights.Sum();
        double best = draws.SelectMany(_ => draws, (first, second) => (X: first.A, Y: second.B))
            .OrderBy(corner => corner.X + 2 * corner.Y)
            .Where(corner => corner.X >= 1 && corner.Y >= 0.6 && Covered(corner.X, corner.Y) >= 0.8)
            .Select(corner => corner.X + 2 * corner.Y)
            .First();

        var problem = Problem.For(new Stock()).Under(Scenarios.Of(draws, weights)).Minimize(X + 2 * Y + Z);
        var solution = problem.SubjectTo((X >= A & Y >= B).WithProbability(0.8)).Solve().EnsureOptimal();
        Close.Relative(best, solution.Objective, tolerance);
        Assert.True(Covered(solution.Value(X) + 1e-6, solution.Value(Y) + 1e-6) >= 0.8);
    }

    /// <summary>Every scenario can just meet the constraint, so its excess tells nothing.</summary>
    [Fact]
    public void WithRecourseTheDearestScenariosAreReleased()
    {
        var random = new Random(5);
        var draws = Array.ConvertAll(new int[300], _ => new Stock { A = 1 + random.NextDouble(), B = 1 + 4 * random.NextDouble() });
        double Cost(double x) => x + draws.Select(draw => draw.B * Math.Max(0, draw.A - x)).Order().Take(270).Sum() / 300;

        var problem = Problem.For(new Stock()).Under(draws).Recourse(Z).Minimize(X + Y + Purchase);
        Close.Relative(draws.Min(draw => Cost(draw.A)), problem.SubjectTo((X + Z >= A).WithProbability(0.9)).Solve().Objective, 1e-4);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void APathHoldsThroughoutInTheScenariosThatKeepIt(bool collocates)
    {
        var options = new SolveOptions { Method = collocates ? Method.Collocation() : Method.MultipleShooting() };
        var problem = Lagging.Tracking().Under(Scenarios.Grid((Lagging.Vars.Gain, [0.8, 1.5, 1, 1.1, 0.9])));
        var solution = problem.SubjectTo((Lagging.Vars.X.Always <= 1).WithProbability(0.8)).Solve(options).EnsureOptimal();
        Assert.Equal(1, solution.Trajectory(Lagging.Vars.X, 3).Max(), 1e-6);
        Assert.Equal(1.5 / 1.1, solution.Trajectory(Lagging.Vars.X, 1).Max(), 1e-6);
        Assert.Equal(0.2, solution.CheckConstraints()[^1].Probability(), 1e-12);
        var fresh = solution.Simulate(Scenarios.Grid((Lagging.Vars.Gain, [0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.3])));
        Assert.Equal(0.25, fresh.CheckConstraints()[^1].Probability(), 1e-12);
    }

    [Fact]
    public void ARecourseThatOnlyTheChanceLimitsIsUnbounded()
    {
        var problem = Demands.Under(Scenarios.Grid((A, [1, 2, 3, 4]))).Recourse(Z).Minimize(X + Y - Z);
        Assert.Equal(SolveStatus.Unbounded, problem.SubjectTo((Z <= A).WithProbability(0.7)).Solve().Status);
    }

    [Fact]
    public void AControllerChoosesAtEveryStep()
    {
        var problem = Lagging.Tracking().Under(Scenarios.Grid((Lagging.Vars.Gain, [0.8, 3, 1, 1.25])));
        problem = problem.SubjectTo((Lagging.Vars.X.Always <= 0.3).WithProbability(0.75));
        using var controller = problem.Controller();
        foreach (double state in (double[])[0, 0.2, 0.3])
        {
            double move = controller.Step(new Signals<Lagging> { [Lagging.Vars.X] = state })[Lagging.Vars.U];
            Assert.Equal((0.3 - state * Math.Exp(-0.5)) / (1 - Math.Exp(-0.5)) / 1.25, move, 1e-4);
        }

        Assert.Equal(0.25, controller.Plan().CheckConstraints()[^1].Probability(1e-3), 1e-12);
        Assert.Throws<ProblemException>(() => problem.Controller(new() { Correction = Correction.Direct }));
    }

    [Fact]
    public void RanksChooseAlike()
    {
        var problem = Demands.SubjectTo((X >= A).WithProbability(0.97), (Y >= A).WithRisk(Risk.CVaR(50.0 / 101)));
        double[] found = ThreadCluster.Run(3, cluster => problem.Solve(new() { Cluster = cluster, Threads = 1 }).EnsureOptimal().Objective);
        Assert.All(found, objective => Close.Relative(147 + 125, objective));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-0.1)]
    [InlineData(95)]
    [InlineData(double.NaN)]
    public void AProbabilityOutsideItsRangeIsRefusedByName(double probability)
    {
        var refusal = Assert.Throws<ProblemException>(() => (X <= 1).WithProbability(probability));
        Assert.Contains("X <= 1", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AConstraintIsEasedInOneWayOnly()
    {
        Assert.Throws<ProblemException>(() => (X <= 1).Soft(1).WithProbability(0.5));
        Assert.Throws<ProblemException>(() => ((X <= 1).WithProbability(0.5) & Y <= 1).WithRisk(Risk.Expected));
    }
}
