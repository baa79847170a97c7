using ModelDsl.Solving;
using ModelDsl.Tests.Problems;
using static ModelDsl.Tests.Problems.Cart.Vars;

namespace ModelDsl.Tests.Clusters;

public class RankFaultTests
{
    private static readonly SolveOptions Options = new() { Threads = 1, Lanes = 1 };
    private static readonly Problem<Cart> Steering = AgreementTests.Steering(4);

    [Fact]
    public void EveryPartOfAProblemIsCompared()
    {
        (string Part, Problem<Cart> Other)[] cases =
        [
            ("the model's values", Problem.For(new Cart { U = 1 }).Horizon(2, 4).Minimize(X.AtEnd)),
            ("the horizon", Steering.Horizon(2, 5)),
            ("the scenarios", AgreementTests.Steering(5)),
            ("the objective", Steering.Minimize(Miss.Integral + Tracking.Integral, Risk.WorstCase)),
            ("the constraints", Steering.SubjectTo(X.AtEnd <= 1)),
            ("the recourse", Steering.Recourse(U)),
            ("the controls", Steering.Given(U, InputProfile.Constant(1))),
            ("the starts", Steering.FreeStart(X)),
            ("the measurements", Steering.Fit(Enumerable.Repeat(Measurements.Of([1], (X, [1])), 4))),
            ("the priors", Steering.Prior(D, 0, 1)),
            ("the guess", Steering.Guess(U, time => time)),
            ("the guess", Steering.Guess(Steering.Solve(Options))),
        ];
        foreach (var (part, other) in cases)
            Assert.Matches($"rank 1 differs from rank 0 in .*{part}", Fails<ProblemException>(options => other.Solve(options)));
        foreach (
            var other in (SolveOptions[])
                [new() { Method = Method.Collocation() }, new() { Solver = Solver.Sqp }, new() { Tolerance = 1e-6 }]
        )
            Assert.Contains(
                "in the options.",
                Fails<ProblemException>(options => Steering.Solve(other with { Cluster = options.Cluster }))
            );
        Assert.Contains(
            "the model's class",
            Fails<ProblemException>(options => Problem.For(new Bet()).Minimize(Bet.Vars.Cost).Solve(options))
        );
    }

    [Fact]
    public void BadInputOnOneRankIsBadInputOnAll() =>
        Assert.Equal(
            "On rank 1: Threads must be at least 1, but is 0.",
            Fails<ProblemException>(options => Steering.Solve(options with { Threads = 0 }))
        );

    [Fact]
    public void ASolveWithinASolveIsRefused() =>
        Assert.StartsWith(
            "Rank 1 threw InvalidOperationException: The cluster is in the middle",
            Fails<InvalidOperationException>(options => Steering.Solve(options with { Progress = _ => Steering.Solve(options) }))
        );

    [Fact]
    public void AnExceptionAfterTheLastReductionReachesAll() =>
        Assert.All(
            ThreadCluster.Run(3, cluster => Record.Exception(() => RankFaults.Agree(cluster, _ => 1 / (cluster.Rank - 2), default))),
            error => Assert.StartsWith("Rank 2 threw DivideByZeroException", error.Message)
        );

    [Fact]
    public void RanksThatAskForDifferentSizesAreStopped() =>
        Assert.Contains(
            "different paths",
            Fails<InvalidOperationException>(options =>
                RankFaults.Agree(options.Cluster!, _ => options.Cluster!.First("out of step"), default)
            )
        );

    [Theory]
    [InlineData(-1)]
    [InlineData(2)]
    public void OneRanksTokenCancelsAllAtOnePoint(int iteration)
    {
        var solutions = ThreadCluster.Run(3, cluster =>
        {
            using var source = new CancellationTokenSource();
            void Cancel(int now) => (cluster.Rank == 2 && now == iteration ? source : null)?.Cancel();
            Cancel(-1);
            return Steering.Solve(
                Options with
                {
                    Cluster = cluster,
                    CancellationToken = source.Token,
                    Progress = progress => Cancel(progress.Iteration),
                }
            );
        });
        Assert.Equal(SolveStatus.Cancelled, Assert.Single(solutions.DistinctBy(solution => solution.ToString())).Status);
    }

    [Fact]
    public void WhatNeedsOneProcessRefusesACluster()
    {
        var options = ThreadCluster.Run(2, cluster =>
        {
            Assert.StartsWith(
                "Solver.Ipopt needs all",
                Assert.Throws<ProblemException>(() => Steering.Solve(Options with { Cluster = cluster, Solver = Solver.Ipopt })).Message
            );
            return Options with { Cluster = cluster };
        })[0];
        Assert.Contains(
            "cannot use a Cluster",
            Assert.Throws<ProblemException>(() => Steering.Controller(new() { Solve = options })).Message
        );
        Assert.Contains(
            "cannot use a Cluster",
            Assert.Throws<ProblemException>(() => Steering.Measure(X, 1).Estimator(new() { Solve = options })).Message
        );
        Assert.Throws<ObjectDisposedException>(() => Steering.Solve(options));
    }

    /// <summary>
    /// Rank 1 of three does something else. Returns the message that all throw, and checks that they can solve afterwards.
    /// </summary>
    private static string Fails<TException>(Func<SolveOptions, object?> odd)
        where TException : Exception =>
        Assert.Single(
            ThreadCluster
                .Run(3, cluster =>
                {
                    var options = Options with { Cluster = cluster };
                    string message = Assert.Throws<TException>(() => cluster.Rank == 1 ? odd(options) : Steering.Solve(options)).Message;
                    Assert.Equal(SolveStatus.IterationLimit, Steering.Solve(options with { MaxIterations = 0 }).Status);
                    return message;
                })
                .Distinct()
        );
}
