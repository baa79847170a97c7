using ModelDsl.Nlp;
using ModelDsl.Tests.Transcription;
using static ModelDsl.Tests.Optimization.Swing.Vars;

namespace ModelDsl.Tests.Optimization;

/// <summary>Whole solves reach the same verdicts and numbers by every factorization as by dense stages.</summary>
public class FactoringTests
{
    public static TheoryData<string> Others => [nameof(Factoring.Sweeps), nameof(Factoring.ImplicitSweeps), nameof(Factoring.Horizon)];

    [Theory]
    [InlineData(1, false, nameof(Factoring.Sweeps))]
    [InlineData(1, false, nameof(Factoring.Horizon))]
    [InlineData(3, false, nameof(Factoring.Sweeps))]
    [InlineData(3, true, nameof(Factoring.Sweeps))]
    public void ALargeModelWithALimitHasTheSameOptimumAndSensitivity(int scenarios, bool hasRecourse, string factoring)
    {
        var problem = Bars(scenarios).SubjectTo(Bar.Vars.T[0].Always <= 1.1);
        problem = hasRecourse ? problem.Recourse(Bar.Vars.Heat) : problem;
        var (dense, other) = Both(problem, "collocation1", factoring);
        Close.Relative(dense.EnsureOptimal().Objective, other.EnsureOptimal().Objective, 1e-8);
        var end = Bar.Vars.T[Bar.Cells - 1].AtEnd;
        Close.Relative(dense.Sensitivity(end, Bar.Vars.Target), other.Sensitivity(end, Bar.Vars.Target), 1e-5);
    }

    /// <summary>Left alone, the plant grows by e^60 over the horizon.</summary>
    [Theory]
    [InlineData("rk4", nameof(Factoring.Sweeps))]
    [InlineData("collocation3", nameof(Factoring.Sweeps))]
    [InlineData("collocation3", nameof(Factoring.Horizon))]
    public void AnUnstablePlantLosesNoDigits(string method, string factoring)
    {
        var problem = Problem.For(new Runaway()).Horizon(30, 60).Guess(Runaway.Vars.X, _ => 0).Minimize(Runaway.Vars.Cost.Integral);
        var (dense, other) = Both(problem, method, factoring);
        Close.Relative(dense.EnsureOptimal().Objective, other.EnsureOptimal().Objective, 1e-10);
        Assert.Equal(dense.Iterations, other.Iterations);
    }

    [Theory]
    [InlineData("rk4", false)]
    [InlineData("collocation3", false)]
    [InlineData("collocation3", true)]
    public void SharedMovesAreSolvedByConjugateGradients(string method, bool hasRecourse)
    {
        var problem = Swings(40, 5).PiecewiseLinear(Push).FreeFinalTime(5, 7);
        var (dense, other) = Both(hasRecourse ? problem.Recourse(Trim) : problem, method, nameof(Factoring.ImplicitSweeps));
        Close.Relative(dense.EnsureOptimal().Objective, other.EnsureOptimal().Objective, 1e-8);
        Close.Relative(dense.ObjectiveSensitivity(Lure), other.ObjectiveSensitivity(Lure), 1e-5);
    }

    /// <summary>The mean block knows little of limits that bind in one scenario each.</summary>
    [Fact]
    public void LimitsThatDifferByScenarioAreMet()
    {
        var (dense, other) = Both(Swings(150, 5).SubjectTo(Y.Always >= -0.25), "rk4", nameof(Factoring.ImplicitSweeps));
        Close.Relative(dense.EnsureOptimal().Objective, other.EnsureOptimal().Objective, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Others))]
    public void AGuessOnASaddleIsLeft(string factoring)
    {
        var problem = Problem
            .For(new Swing())
            .Horizon(3, 10)
            .Under(Enumerable.Range(1, 3).Select(i => new Swing { X = 0, Drive = -0.1 * i, Lure = 6 }))
            .Minimize(Cost.Integral);
        var (dense, other) = Both(problem, "collocation1", factoring);
        Assert.True(other.EnsureOptimal().Objective < -1);
        Close.Relative(dense.EnsureOptimal().Objective, other.Objective);
    }

    [Theory]
    [MemberData(nameof(Others))]
    public void AnEndThatCannotBeReachedIsInfeasible(string factoring)
    {
        var problem = Swings(6, 3).Horizon(1, 6).SubjectTo(X.AtEnd >= 9);
        Assert.Equal(SolveStatus.Infeasible, problem.Solve(Options("rk4", factoring)).Status);
    }

    [Theory]
    [InlineData(1, nameof(Factoring.Sweeps))]
    [InlineData(9, nameof(Factoring.ImplicitSweeps))]
    public void TheThreadCountChangesNoBit(int scenarios, string factoring)
    {
        double[] Numbers(int threads) =>
            Bars(scenarios).Solve(Options("collocation3", factoring) with { Threads = threads, MaxIterations = 3 }) is var solution
                ? [solution.Objective, .. solution.Result.Last.Trajectories[0]]
                : [];
        Assert.Equal(Numbers(1), Numbers(3));
    }

    [Theory]
    [MemberData(nameof(Others))]
    public void NoIterationAllocates(string factoring)
    {
        var marks = new List<long>(1000);
        var options = Options("collocation1", factoring) with
        {
            Progress = progress =>
            {
                if (progress.StepLength == 0)
                    marks.Clear();
                marks.Add(GC.GetAllocatedBytesForCurrentThread());
            },
        };
        Allocation.AssertNone(() =>
        {
            Swings(20, 3).Recourse(Trim).Solve(options).EnsureOptimal();
            Assert.True(marks.Count > 3);
            return marks[^1] - marks[1];
        });
    }

    internal static Problem<Swing> Swings(int intervals, int scenarios) =>
        Problem
            .For(new Swing())
            .Horizon(6, intervals)
            .Under(Enumerable.Range(0, scenarios).Select(i => new Swing { Drive = 0.8 + 0.4 * i / scenarios }))
            .Minimize(Cost.Integral);

    private static Problem<Bar> Bars(int scenarios) =>
        Problem
            .For(new Bar())
            .Horizon(1, 6)
            .Under(Enumerable.Range(0, scenarios).Select(i => new Bar { Growth = 0.5 * i / scenarios }))
            .Minimize(Bar.Vars.Cost.Integral);

    private static SolveOptions Options(string method, string factoring) =>
        new()
        {
            Method = Programs.MethodOf(method),
            Factoring = Enum.Parse<Factoring>(factoring),
            Threads = 1,
        };

    private static (Solution<T> Dense, Solution<T> Other) Both<T>(Problem<T> problem, string method, string factoring)
        where T : class, IModel =>
        (problem.Solve(Options(method, nameof(Factoring.Stages))), problem.Solve(Options(method, factoring)));
}
