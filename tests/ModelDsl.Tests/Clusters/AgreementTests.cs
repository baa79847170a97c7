using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Tests.Problems;
using Drain = ModelDsl.Tests.Estimating.Decay;

namespace ModelDsl.Tests.Clusters;

/// <summary>Three ranks against one process. What sets each case apart lies in the last scenarios, which rank 0 never holds.</summary>
public class AgreementTests
{
    /// <summary>
    /// The scenarios of a vector choose their steps together, so only with one lane are the steps the same however the scenarios are
    /// divided.
    /// </summary>
    private static readonly SolveOptions Options = new() { Threads = 1, Lanes = 1 };

    [Theory]
    [InlineData(1, 5)]
    [InlineData(2, 5)]
    [InlineData(3, 7)]
    [InlineData(3, 2)]
    [InlineData(2, 1)]
    public void AnyNumberOfRanksFindsTheWeightedOptimum(int ranks, int scenarios)
    {
        var weighted = Scenarios.Of(Carts(scenarios), Enumerable.Range(1, scenarios).Select(weight => (double)weight));
        Same(Steering(scenarios).Under(weighted), Cart.Vars.X.AtEnd, new() { Threads = 2, Lanes = 2 }, ranks);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(2)]
    public void EverySolverAndFactorizationServes(int scenarios)
    {
        var problem = Steering(scenarios).SubjectTo(Cart.Vars.X.AtEnd <= 1);
        foreach (var solver in (Solver[])[Solver.Sqp, Solver.Sqp.WithBfgs(), Solver.FeasibleSqp])
            Same(problem, Cart.Vars.X.AtEnd, Options with { Solver = solver });
        foreach (var factoring in (Factoring[])[Factoring.Sweeps, Factoring.ImplicitSweeps])
            Same(problem, Cart.Vars.X.AtEnd, Options with { Factoring = factoring });
        var bets = Problem
            .For(new Bet())
            .Under(Enumerable.Range(0, scenarios).Select(i => new Bet { D = i }))
            .SubjectTo(Bet.Vars.Circle <= 9)
            .Minimize(Bet.Vars.Cost);
        foreach (var factoring in (Factoring[])[Factoring.Sparse, Factoring.ImplicitSparse])
            Same(bets, Bet.Vars.Cost, Options with { Factoring = factoring });
    }

    [Fact]
    public void RiskMeasuresSeeAllScenarios()
    {
        foreach (var risk in (Risk[])[Risk.WorstCase, Risk.CVaR(0.6), Risk.MeanVariance(2)])
            Same(Steering(risk == Risk.WorstCase ? 2 : 4).Minimize(Cart.Vars.Miss.Integral, risk), Cart.Vars.X.AtEnd);
    }

    [Fact]
    public void RecourseSharesAFreeTime() =>
        Same(
            Steering(4)
                .Recourse(Cart.Vars.U)
                .FreeFinalTime(0.5, 9)
                .SubjectTo(Cart.Vars.X.AtEnd >= 3)
                .Minimize(Cart.Vars.Effort.Integral + Cart.Vars.One.Integral),
            Cart.Vars.U.AtStart
        );

    [Fact]
    public void ATreeSharesMovesAcrossRanks()
    {
        var tree = Steering(2).RobustHorizon(3).SubjectTo(Cart.Vars.X.AtEnd.EqualTo(1)).Minimize(Cart.Vars.Effort.Integral);
        var solution = Same(tree, Cart.Vars.U.At(0.6));
        Same(tree.Guess(solution), Cart.Vars.U.At(0.6));
    }

    [Theory]
    [InlineData(false, 30)]
    [InlineData(true, 30)]
    [InlineData(false, 1e5)]
    public void ErrorControlSuitsTheFastestScenario(bool collocates, double rate)
    {
        var problem = Problem
            .For(new Decay())
            .Horizon(1, 2)
            .Under([new Decay(), new Decay { Rate = 2 }, new Decay { Rate = rate }])
            .SubjectTo(Decay.Vars.Charge.EqualTo(1), Decay.Vars.X.AtEnd >= 0.5 / rate)
            .Minimize(Decay.Vars.Feed.Integral);
        Same(problem, Decay.Vars.X.AtEnd, Options with { Method = collocates ? Method.Collocation() : Options.Method, Tolerance = 1e-6 });
    }

    [Fact]
    public void NodesAreAddedAtEveryRanksPeaks()
    {
        var problem = Problem
            .For(new Ball())
            .Horizon(1, 2)
            .Under([new Ball { V = 1 }, new Ball { V = 3.5 }, new Ball()])
            .Recourse(Ball.Vars.U)
            .Minimize(Ball.Vars.Effort.Integral);
        Assert.InRange(Same(problem, Ball.Vars.X.AtEnd, Options with { PathTolerance = 1e-4 }).PathExcess!.Excess, 0, 1e-4);
    }

    [Fact]
    public void AFitHasItsErrorsAndItsPosteriorOnOneRankAlone()
    {
        static Measurements Run(int i) =>
            Measurements.Of(
                [0, 0.5, 1 + 0.1 * i],
                (Drain.Vars.Feed, [i, 2, 2]),
                (Drain.Vars.X, [double.NaN, 0.8 + 0.4 * i, 1.4 + 0.3 * i])
            );
        var problem = Problem
            .For(new Drain { Rate = 0, Factor = 50 })
            .Measure(Drain.Vars.X, 0.1)
            .Prior(Drain.Vars.Gain, 1, 0.5)
            .Recourse(Drain.Vars.Gain)
            .Fit(Enumerable.Range(0, 4).Select(Run));
        var (alone, fit) = (problem.Solve(Options), Same(problem, Drain.Vars.Gain));
        Close.Relative(alone.StandardError(Drain.Vars.Gain, 3), fit.StandardError(Drain.Vars.Gain, 3));
        Close.Relative(alone.Sensitivity(Drain.Vars.Rate, Drain.Vars.Factor), fit.Sensitivity(Drain.Vars.Rate, Drain.Vars.Factor));
        Assert.Equal(8, fit.Residuals.Count);
        Assert.Equal(4, fit.Posterior(4, seed: 1).Count);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(2)]
    [InlineData(1)]
    public void AnEarlierSolutionIsAWarmStart(int scenarios)
    {
        // The slices have 2, 1 and 1 scenarios, so an earlier count can match a rank's own by chance.
        static Problem<Cart> Own(int count) => Steering(count).Recourse(Cart.Vars.U);
        var earlier = Same(Own(scenarios), Cart.Vars.X.AtEnd);
        var warm = Same(Own(4).Guess(earlier), Cart.Vars.X.AtEnd);
        Assert.True(scenarios != 4 || warm.Iterations < earlier.Iterations);
    }

    [Fact]
    public void FailuresNameTheUsersScenario()
    {
        var infeasible = Same(
            Steering(4).Under([.. Carts(3), new Cart { D = -9 }]).SubjectTo(Cart.Vars.X.AtEnd >= 0),
            null,
            status: SolveStatus.Infeasible
        );
        var notFinite = Same(
            Problem
                .For(new Drone())
                .Horizon(1, 2)
                .Under([.. Enumerable.Range(0, 4).Select(i => new Drone { X = 3 - i })])
                .Minimize(Drone.Vars.X.AtEnd),
            null,
            status: SolveStatus.NotFinite
        );
        var noStart = Same(
            Problem
                .For(new Root())
                .Horizon(1)
                .Under([new Root(), new Root(), new Root(), new Root { Square = -1 }])
                .Minimize(Root.Vars.X.AtEnd),
            null,
            status: SolveStatus.IntegrationFailed
        );
        Assert.All([infeasible.Message, notFinite.Message, noStart.Message], message => Assert.Contains("in scenario 3", message));
    }

    [Fact]
    public void TotalsBeyondTheHeaderAreReducedAndNaNSticks() => ThreadCluster.Run(3, cluster =>
        {
            double[] sums = [.. Enumerable.Repeat(cluster.Rank + 1.0, 100)],
                maxima = [.. Enumerable.Range(0, 20).Select(i => cluster.Rank == 1 && i % 19 == 0 ? double.NaN : -cluster.Rank - 1)];
            cluster.Reduce(sums.AsSpan(0, 5), []);
            Assert.Equal((1, 8 * Header.Length), cluster.Traffic);
            cluster.Reduce(sums.AsSpan(5), maxima);
            Assert.Equal(Enumerable.Repeat(6.0, 100), sums);
            Assert.Equal([double.NaN, .. Enumerable.Repeat(-1.0, 18), double.NaN], maxima);
            return 0;
        });

    [Fact]
    public void LongRowsAreGatheredInBatches() => ThreadCluster.Run(3, cluster =>
        {
            var slice = new Slice(cluster, 8);
            double[][] all = slice.Gather([
                .. Enumerable.Range(slice.First, slice.Count).Select(scenario => Enumerable.Repeat((double)scenario, 40_000).ToArray()),
            ]);
            Assert.Equal(Enumerable.Range(0, 8).Select(scenario => 40_000.0 * scenario), all.Select(row => row.Sum()));
            return 0;
        });

    internal static Problem<Cart> Steering(int scenarios) =>
        Problem.For(new Cart()).Horizon(2, 4).Under(Carts(scenarios)).Minimize(Cart.Vars.Miss.Integral + Cart.Vars.Tracking.Integral);

    private static IEnumerable<Cart> Carts(int count) => Enumerable.Range(0, count).Select(i => new Cart { D = 0.1 * i * i - 0.2 });

    /// <summary>Returns the last rank's solution, after its cluster has ended.</summary>
    private static Solution<TModel> Same<TModel>(
        Problem<TModel> problem,
        Term<TModel>? term,
        SolveOptions? options = null,
        int ranks = 3,
        SolveStatus status = SolveStatus.Optimal
    )
        where TModel : IModel
    {
        var alone = problem.Solve(options ??= Options);
        var solutions = ThreadCluster.Run(ranks, cluster => problem.Solve(options with { Cluster = cluster }));
        Assert.True(alone.Status == status, alone.Message);
        foreach (var solution in solutions)
        {
            Assert.Equal((status, alone.Message, solutions[0].Objective), (solution.Status, solution.Message, solution.Objective));
            Assert.Equal(alone.Result.Last.Scales.Values, solution.Result.Last.Scales.Values);
            Assert.Equal(
                alone.Result.Last.Integration.Meshes!.Select(mesh => mesh.Steps),
                solution.Result.Last.Integration.Meshes!.Select(mesh => mesh.Steps)
            );
            if (term is null)
                continue;
            Assert.Equal(alone.Objective, solution.Objective, 1e-7);
            Assert.Equal(alone.Values(term), solution.Values(term), (first, second) => Math.Abs(first - second) < 1e-6);
        }

        return solutions[^1];
    }
}
