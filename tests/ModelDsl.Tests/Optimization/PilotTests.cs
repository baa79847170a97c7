using ModelDsl.Nlp;
using ModelDsl.Samples;
using ModelDsl.Specification;

namespace ModelDsl.Tests.Optimization;

public sealed class PilotTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void APilotLeavesFewerIterationsToAllScenariosAndTheSameOptimum(bool hasRecourse)
    {
        var problem = BatchReactor.Batch().Under(ScenarioFiles.Read("batch-reactor").Take(32));
        problem = hasRecourse ? problem.Recourse(BatchReactor.Vars.Rate) : problem;
        var options = new SolveOptions { Method = Method.MultipleShooting(Integrator.RungeKutta4(steps: 4)) };
        var piloted = problem.Solve(options).EnsureOptimal();
        var plain = problem.Solve(options with { Disabled = Repair.PilotStart }).EnsureOptimal();
        Close.Relative(plain.Objective, piloted.Objective, 1e-7);

        // A round begins with a report that no step has led to.
        int pilot = piloted.Result.SolveRecord!.History.Last(progress => progress.StepLength == 0).Iteration;
        Assert.True(pilot > 0);
        Assert.InRange(piloted.Iterations - pilot, 1, plain.Iterations - 2);
    }

    [Fact]
    public void TheCentralScenarioHeedsWeightsAndNoUnit()
    {
        double[] values = [0, 5e9, 1, 1e9, 2, 3e9, 9, 2e9];
        Assert.Equal(2, new ScenarioTable([0, 0], [0, 1], values, [0.25, 0.25, 0.25, 0.25]).Central());
        Assert.Equal(3, new ScenarioTable([0, 0], [0, 1], values, [0.05, 0.05, 0.05, 0.85]).Central());
    }
}
