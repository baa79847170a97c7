using ModelDsl.Samples;
using static ModelDsl.Tests.Problems.Cart.Vars;

namespace ModelDsl.Tests.Problems;

/// <summary>How solves end when the problem is hard, wrong or interrupted.</summary>
public class OutcomeTests
{
    [Theory]
    [InlineData("default")]
    [InlineData("collocation3")]
    public void AnInfeasibleProblemNamesWhatConflicts(string method)
    {
        var solution = Problem
            .For(new Cart())
            .Horizon(1, 5)
            .Under([new Cart { D = 2 }, new Cart()])
            .Recourse(U)
            .SubjectTo(X.AtEnd.EqualTo(3), Effort.Integral <= 100)
            .Minimize(Effort.Integral)
            .Solve(new() { Method = Transcription.Programs.MethodOf(method) });
        Assert.Equal(SolveStatus.Infeasible, solution.Status);
        Assert.All(["X.AtEnd = 3", "bounds on U", "scenario 1"], part => Assert.Contains(part, solution.Message));
        Assert.DoesNotContain("Effort", solution.Message);
        Assert.InRange(solution.Value(U.AtStart, scenario: 1), 1.9, 2);
        Assert.Contains("Infeasible", Assert.Throws<InvalidOperationException>(solution.EnsureOptimal).Message);
    }

    [Fact]
    public void AnUnboundedProblemNamesWhatGrows()
    {
        var solution = Problem.For(new Bet()).Minimize(Bet.Vars.A).Solve();
        Assert.Equal(SolveStatus.Unbounded, solution.Status);
        Assert.Contains("A grew", solution.Message);
    }

    [Fact]
    public void ADerivativeThatIsNotFiniteNamesTheMemberTheOperationAndTheTime()
    {
        var solution = Problem.For(new Drone()).Horizon(1, 2).Maximize(Drone.Vars.X.AtEnd).Solve();
        Assert.Equal(SolveStatus.NotFinite, solution.Status);
        Assert.All(["East", "Math.Sqrt(X * X + Y * Y)", "time 0"], part => Assert.Contains(part, solution.Message));
    }

    [Fact]
    public void AnInputThatIsNaNIsNamedAndLeavesNoTrace()
    {
        static Problem<Decay> Draining(double start) =>
            Problem
                .For(new Decay { X = start, Power = 0.5 })
                .Horizon(1, 4)
                .SubjectTo(Decay.Vars.X.AtEnd >= 0.5)
                .Minimize(Decay.Vars.X.Integral);
        var fresh = Draining(1).Solve().EnsureOptimal();
        Assert.Contains("X is NaN", Assert.Throws<ProblemException>(() => Draining(double.NaN).Solve()).Message);
        var failed = Draining(-1).Solve();
        Assert.Equal(SolveStatus.NotFinite, failed.Status);
        Assert.All(["Change is NaN", "X = -1"], part => Assert.Contains(part, failed.Message));
        var after = Draining(1).Solve();
        Assert.Equal((fresh.Status, fresh.Iterations, fresh.Objective), (after.Status, after.Iterations, after.Objective));
        Assert.Equal(fresh.Trajectory(Decay.Vars.Feed), after.Trajectory(Decay.Vars.Feed));
    }

    [Fact]
    public void NaNInOneScenarioIsNeverConverged()
    {
        // The others are at their optimum from the start, so only the NaN keeps the norms from being zero.
        var solution = Problem
            .For(new Blend { Trim = 0 })
            .Under(Scenarios.Grid((Blend.Vars.Demand, [1, 1, -1, 1, 1])))
            .Minimize(Blend.Vars.Weighed)
            .Solve();
        Assert.Equal(SolveStatus.NotFinite, solution.Status);
        Assert.All(["In scenario 2", "Demand = -1"], part => Assert.Contains(part, solution.Message));
    }

    [Fact]
    public void AGuessOnASaddleIsLeft()
    {
        var solution = Problem.For(new Bet()).Minimize(Bet.Vars.Ridge).Solve().EnsureOptimal();
        Assert.Equal(1, Math.Abs(solution.Value(Bet.Vars.A)), 1e-6);
    }

    [Fact]
    public void AGuessWhereAConstraintHasNoGradientIsNotCalledInfeasible() =>
        Assert.Equal(
            1,
            Problem.For(new Bet()).SubjectTo(Bet.Vars.Circle >= 1).Minimize(Bet.Vars.Circle).Solve().EnsureOptimal().Objective,
            1e-7
        );

    [Fact]
    public void ATrialStepThatFailsInOneScenarioIsShortened()
    {
        // Draining to a low level passes close to where the root of the level is not defined.
        var problem = Problem
            .For(new Decay())
            .Horizon(3, 6)
            .Under([new Decay { Power = 0.5, Rate = 0.2 }, new Decay { Power = 0.5, Rate = 2 }])
            .Recourse(Decay.Vars.Feed)
            .Guess(Decay.Vars.Feed, _ => 2)
            .SubjectTo(Decay.Vars.X.Always >= 0.01)
            .Minimize(Decay.Vars.X.Integral);
        Assert.Equal(0.01, problem.Solve().EnsureOptimal().Value(Decay.Vars.X.AtEnd, scenario: 1), 1e-6);
    }

    [Fact]
    public void ProgressIsReportedAndCancellationKeepsTheLastPoint()
    {
        using var cancellation = new CancellationTokenSource();
        var seen = new List<SolveProgress>();
        var solution = BatchReactor
            .Batch()
            .Solve(
                new()
                {
                    CancellationToken = cancellation.Token,
                    Progress = progress =>
                    {
                        seen.Add(progress);
                        if (progress.Iteration == 3)
                            cancellation.Cancel();
                    },
                }
            );
        Assert.Equal((SolveStatus.Cancelled, 3), (solution.Status, solution.Iterations));
        Assert.Equal([0, 1, 2, 3], seen.Select(progress => progress.Iteration).Distinct());
        Close.Relative(seen[^1].Objective, solution.Value(BatchReactor.Vars.Profit.AtEnd), 1e-12);
    }

    [Fact]
    public void TheIterationLimitIsNotAnOptimum() =>
        Assert.Equal(SolveStatus.IterationLimit, BatchReactor.Batch().Solve(new() { MaxIterations = 4 }).Status);

    [Theory]
    [InlineData("default")]
    [InlineData("collocation3")]
    public void SolvingAgainFromTheSolutionTakesAtMostThreeIterations(string method)
    {
        var options = new SolveOptions { Method = Transcription.Programs.MethodOf(method) };
        var problem = BatchReactor
            .Batch()
            .Under(ScenarioFiles.Read("batch-reactor").Take(5))
            .Maximize(BatchReactor.Vars.Profit.AtEnd, Risk.CVaR(0.5));
        var first = problem.Solve(options).EnsureOptimal();
        var again = problem.Guess(first).Solve(options).EnsureOptimal();
        Assert.InRange(again.Iterations, 0, 3);
        Close.Relative(first.Objective, again.Objective, 1e-8);
    }

    [Fact]
    public void AGuessChoosesAmongLocalOptimaAndCarriesOverToOtherGrids()
    {
        var problem = Problem.For(new Cart()).Horizon(1, 3).Maximize(Effort.Integral);
        var low = problem.Guess(U, time => time < 0.3 ? 1 : -1).Solve().EnsureOptimal();
        var finer = problem.Horizon(1, 6).Under([new Cart(), new Cart { D = 1 }]).Guess(low).Solve().EnsureOptimal();
        Assert.Equal([2, 2, -2, -2, -2, -2, -2], finer.Trajectory(U, scenario: 1).Select(value => Math.Round(value, 5)));
    }

    [Fact]
    public void SolvesAtOnceEachGetTheirOwnAnswer() => Parallel.For(0, 8, k =>
        {
            var problem = Problem
                .For(new Cart())
                .Horizon(1, 5)
                .Under([new Cart { D = k / 8.0 }, new Cart { D = k / 4.0 }])
                .Minimize(Miss.Integral);
            var solution = problem
                .Solve(new() { Solver = k % 2 == 0 && Solver.Ipopt.IsAvailable ? Solver.Ipopt : Solver.InteriorPoint })
                .EnsureOptimal();
            Assert.Equal(-3 * k / 16.0, solution.Value(U.AtEnd), 1e-6);
        });

    [Fact]
    public void AProblemNeitherWritesNorRereadsItsInstance()
    {
        var cart = new Cart { U = 0.5, D = 1 };
        var problem = Problem.For(cart).Horizon(1).Minimize(Miss.Integral);
        cart.D = 100;
        Assert.Equal(-1, problem.Under(Scenarios.Grid((X, [0, 1]))).Solve().EnsureOptimal().Value(U.AtStart), 1e-7);
        Assert.Equal((0.5, 0), (cart.U, cart.X));
    }
}
