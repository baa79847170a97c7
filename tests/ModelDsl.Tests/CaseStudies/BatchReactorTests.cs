using ModelDsl.Samples;
using static ModelDsl.Samples.BatchReactor.Vars;

namespace ModelDsl.Tests.CaseStudies;

/// <summary>The references are from CasADi with Ipopt, and for 10,000 scenarios from a solver written by hand for this problem.</summary>
public class BatchReactorTests
{
    private static readonly Method RungeKutta = Method.MultipleShooting(Integrator.RungeKutta4(steps: 4));

    public static TheoryData<int, bool, bool, double, double> References { get; } =
        new()
        {
            { 0, false, false, 152.608666, 0.779266 },
            { 40, true, false, 152.663482, 0.778415 },
            { 40, false, false, 152.609383, 0.778605 },
            { 40, false, true, 140.045637, 0.745196 },
            { 320, true, false, 152.254066, 0.778534 },
            { 800, true, false, 152.587705, 0.779462 },
            { 800, false, false, 152.542382, 0.779592 },
        };

    [Theory]
    [MemberData(nameof(References))]
    public void TheDefaultSolverMeetsTheReference(int count, bool recourse, bool worstCase, double profit, double finalTime) =>
        Check(Solver.InteriorPoint, count, recourse, worstCase, profit, finalTime);

    [IpoptTheory]
    [MemberData(nameof(References))]
    public void IpoptMeetsTheReference(int count, bool recourse, bool worstCase, double profit, double finalTime) =>
        Check(Solver.Ipopt, count, recourse, worstCase, profit, finalTime);

    [Fact]
    public void TenThousandScenariosMeetTheReference() =>
        Close.Relative(152.600297, Posed(10_000).Recourse(Rate).Solve(new() { Method = RungeKutta }).EnsureOptimal().Objective);

    [IpoptFact]
    public void IpoptWithLimitedMemoryComesClose() =>
        Close.Relative(
            152.608666,
            Posed(0)
                .Solve(new() { Solver = Solver.Ipopt.WithLimitedMemory().WithOption("limited_memory_max_history", 30), Tolerance = 1e-6 })
                .EnsureOptimal()
                .Objective,
            1e-5
        );

    [IpoptFact]
    public void IpoptTakesItsOwnOptions()
    {
        Assert.Equal(
            (SolveStatus.IterationLimit, 2),
            Posed(3).Solve(new() { Solver = Solver.Ipopt.WithOption("max_iter", 2) }) is var stopped
                ? (stopped.Status, stopped.Iterations)
                : default
        );
        Assert.Contains(
            "max_itre",
            Assert.Throws<ProblemException>(() => Posed(3).Solve(new() { Solver = Solver.Ipopt.WithOption("max_itre", 2) })).Message
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(13)]
    public void EveryLaneWidthFindsWhatScalarCodeDoes(int count)
    {
        foreach (var problem in (Problem<BatchReactor>[])[Posed(count), Posed(count).Recourse(Rate)])
        {
            var scalar = problem.Solve(new() { Method = RungeKutta, Lanes = 1 }).EnsureOptimal();
            Close.Relative(scalar.Objective, scalar.Values(Profit.AtEnd).Mean, 1e-10);
            foreach (int lanes in (int[])[2, 4, 8])
            {
                var wide = problem.Solve(new() { Method = RungeKutta, Lanes = lanes }).EnsureOptimal();
                Close.Relative(scalar.Objective, wide.Objective, 1e-12);
                Assert.Equal(scalar.Trajectory(Rate, count - 1), wide.Trajectory(Rate, count - 1), (left, right) =>
                    Math.Abs(left - right) < 1e-8
                );
            }
        }
    }

    [Theory]
    [InlineData("default", 1100)]
    [InlineData("radau3", 37)]
    [InlineData("collocation3", 37)]
    public void TheThreadCountChangesNoBit(string method, int count)
    {
        double[] Numbers(int threads) =>
            Posed(count).Solve(new() { Method = Transcription.Programs.MethodOf(method), Threads = threads }).EnsureOptimal()
                is var solution
                ? [solution.Objective, solution.FinalTime, solution.Iterations, .. solution.Trajectory(Rate), .. solution.Values(B.AtEnd)]
                : [];
        double[] alone = Numbers(1);
        Assert.Equal(alone, Numbers(2));
        Assert.Equal(alone, Numbers(7));
    }

    [Fact]
    public void TwoVectorsAtATimeAgreeWithOne()
    {
        Solution<BatchReactor> Solve(int lanes) => Posed(37).Solve(new() { Lanes = lanes }).EnsureOptimal();
        Assert.Equal(Solve(8).Values(B.AtEnd), Solve(16).Values(B.AtEnd), (left, right) => Math.Abs(left - right) < 1e-9);
    }

    [Theory]
    [InlineData("rk4")]
    [InlineData("collocation3")]
    public void NoIterationAllocates(string method)
    {
        var marks = new List<long>(1000);
        var options = new SolveOptions
        {
            Method = Transcription.Programs.MethodOf(method),
            Threads = 1,
            Progress = progress =>
            {
                // All scenarios begin their iterations where the pilot has ended its own.
                if (progress.StepLength == 0)
                    marks.Clear();
                marks.Add(GC.GetAllocatedBytesForCurrentThread());
            },
        };
        Posed(13).Solve(options);
        Allocation.AssertNone(() =>
        {
            Posed(13).Solve(options).EnsureOptimal();
            Assert.True(marks.Count > 3);
            return marks[^1] - marks[0];
        });
    }

    private static Problem<BatchReactor> Posed(int count) =>
        count == 0 ? BatchReactor.Batch() : BatchReactor.Batch().Under(ScenarioFiles.Read("batch-reactor").Take(count));

    private static void Check(Solver solver, int count, bool recourse, bool worstCase, double profit, double finalTime)
    {
        var problem = Posed(count).Maximize(Profit.AtEnd, worstCase ? Risk.WorstCase : Risk.Expected);
        var solution = (recourse ? problem.Recourse(Rate) : problem)
            .Solve(new() { Solver = solver, Method = count > 40 ? RungeKutta : Method.MultipleShooting() })
            .EnsureOptimal();
        Close.Relative(profit, solution.Objective);
        Assert.Equal(finalTime, solution.FinalTime, 1e-6);
    }
}
