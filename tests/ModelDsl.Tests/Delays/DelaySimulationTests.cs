namespace ModelDsl.Tests.Delays;

public sealed class DelaySimulationTests
{
    private static Problem<Echo> Uncoupled(double delay) => Problem.For(new Echo { Coupling = 0, DeadTime = delay }).Horizon(6, 2);

    [Fact]
    public void AStepArrivesAfterTheDeadTime()
    {
        var run = Problem.For(new Conveyor()).Horizon(4).Simulate().EnsureCompleted();
        Assert.Equal(0, run.Value(Conveyor.Vars.X.At(2)));
        Assert.Equal(1 - Math.Exp(-1), run.Value(Conveyor.Vars.X.AtEnd), 1e-8);
        Assert.Equal(2, run.Value(Conveyor.Vars.Late.Integral), 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void ScenariosOfOtherDelaysFollowTheMethodOfSteps(int lanes)
    {
        double[] delays = [1, 0.37, 1.4142, 7, 0];
        var run = Uncoupled(1).Under(Scenarios.Grid((Echo.Vars.DeadTime, delays))).Simulate(new() { Lanes = lanes }).EnsureCompleted();
        foreach (var (scenario, delay) in delays.Index())
        {
            double Exact(double time) => time < 0 ? 1 : delay == 0 ? Math.Exp(-time) : Echo.Uncoupled(time, delay);
            Assert.Equal(Exact(6), run.Value(Echo.Vars.X[1].AtEnd, scenario), 1e-7);
            Assert.Equal(Exact(4.3 - delay), run.Value(Echo.Vars.Late[1].At(4.3), scenario), 1e-7);
        }
    }

    [Fact]
    public void SensitivitiesByADelayMatchClosedForms()
    {
        var step = Problem.For(new Conveyor()).Horizon(4, 4).Simulate();
        Assert.Equal(-Math.Exp(-1) / 2, step.Sensitivity(Conveyor.Vars.X.AtEnd, Conveyor.Vars.DeadTime), 1e-7);
        double slope = (Echo.Uncoupled(6, 0.9 + 1e-5) - Echo.Uncoupled(6, 0.9 - 1e-5)) / 2e-5;
        Assert.Equal(slope, Uncoupled(0.9).Simulate().Sensitivity(Echo.Vars.X[1].AtEnd, Echo.Vars.DeadTime), 1e-7);
    }

    [Fact]
    public void ASensitivityThroughEchoesRampsAndNextValuesMatchesDifferences()
    {
        var term = Recycle.Vars.Z.AtEnd + Recycle.Vars.Cost.Integral;
        Simulation<Recycle> Run(double delay) =>
            Problem
                .For(new Recycle { DeadTime = delay })
                .Horizon(2, 2)
                .Given(Recycle.Vars.U, InputProfile.Linear([0, 2], [1, 2]))
                .Simulate(new() { RelativeTolerance = 1e-10 });
        double slope = (Run(0.7 + 1e-4).Value(term) - Run(0.7 - 1e-4).Value(term)) / 2e-4;
        Assert.Equal(slope, Run(0.7).Sensitivity(term, Recycle.Vars.DeadTime), 1e-6);
    }

    [Fact]
    public void WhatCannotBeFollowedIsRefusedByName()
    {
        static void Refused(string words, Func<object> call) => Assert.Contains(words, Assert.Throws<ProblemException>(call).Message);
        var problem = Problem.For(new Conveyor()).Horizon(4, 4).Minimize(Conveyor.Vars.Cost.Integral);
        Refused("DeadTime, the delay of Late, is -1", () => Problem.For(new Conveyor { DeadTime = -1 }).Horizon(4).Simulate());
        Refused("-0.5 in scenario 1", () => problem.Under(Scenarios.Grid((Conveyor.Vars.DeadTime, [1, -0.5]))).Solve());
        var many = Scenarios.Grid((Conveyor.Vars.DeadTime, [.. Enumerable.Range(0, 3000).Select(i => i * 3e-4)]));
        Refused("3000 different delays", () => problem.Under(many).Solve());
        Refused("the times of the nodes are free", () => problem.FreeFinalTime(1, 5).Solve());
        Refused("Late is a delayed variable", () => problem.Given(Conveyor.Vars.Late, InputProfile.Constant(1)));
        Refused("never follow U", () => Problem.For(new Conveyor()).SteadyStart().Minimize(Conveyor.Vars.Cost).Solve());
        Refused("DeadTime is a delay", () => problem.Solve().ObjectiveSensitivity(Conveyor.Vars.DeadTime));
    }
}
