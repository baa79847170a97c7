namespace ModelDsl.Tests.Delays;

public sealed class DelayLoopTests
{
    private static Problem<Conveyor> Tracking(double deadTime = 1.3) =>
        Problem.For(new Conveyor { DeadTime = deadTime }).Horizon(3, 6).Minimize(Conveyor.Vars.Cost.Integral);

    private static Problem<Conveyor> Noisy(double deadTime = 1.3) =>
        Tracking(deadTime).Measure(Conveyor.Vars.X, 0.01).ModelNoise(Conveyor.Vars.X, 0.002);

    private static Signals<Conveyor> Move(int step) => new() { [Conveyor.Vars.U] = Math.Sin(step * step) };

    [Fact]
    public void APlantFollowsTheMethodOfSteps()
    {
        using var plant = Problem.For(new Echo { Coupling = 0, DeadTime = 0.73 }).Horizon(1.1).Plant();
        for (int step = 0; step < 6; step++)
            plant.Step(new());
        Assert.Equal(Echo.Uncoupled(6.6, 0.73), plant.State[Echo.Vars.X[1]], 1e-7);
    }

    /// <summary>By Bellman's principle, planning anew from the true past changes nothing.</summary>
    [Fact]
    public void AShrinkingControllerKeepsToTheFirstOptimum()
    {
        var problem = Problem.For(new Echo()).Horizon(1, 3).Minimize(Echo.Vars.Cost.Integral);
        var study = problem.RunClosedLoop(_ => problem.Controller(new() { Shrinking = true }));
        Close.Relative(problem.Solve().EnsureOptimal().Objective, study.Objectives()[0]);
    }

    [Theory]
    [InlineData(Correction.None)]
    [InlineData(Correction.Direct)]
    public void AControllerPlansFromTheMovesThatWereApplied(Correction correction)
    {
        using var plant = Tracking().Plant();
        using var controller = Tracking().Controller(new() { Correction = correction });
        for (int step = 0; step < 6; step++)
        {
            controller.Step(plant.Measured);
            controller.Wait();
            plant.Step(Move(step));
        }

        controller.Step(plant.Measured);
        double arriving = controller.Plan().Value(Conveyor.Vars.Late.At(0.1));
        Assert.Equal(Move(correction == Correction.None ? 3 : 4)[Conveyor.Vars.U], arriving, 1e-12);
    }

    [Fact]
    public void ARestoredLoopGoesOnWithItsHistoryAndAllocatesNothing()
    {
        using var plant = Noisy().Plant(seed: 1);
        using var estimator = Noisy().Estimator();
        using var controller = Noisy().Controller();
        using var otherEstimator = Noisy().Estimator();
        using var otherController = Noisy().Controller();
        long Run(int steps)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int step = 0; step < steps; step++)
                plant.Step(controller.Step(estimator.Step(plant.Measured)));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Run(25);
        Allocation.AssertNone(() => Run(5));
        using var saved = new MemoryStream();
        controller.Save(saved, estimator);
        saved.Position = 0;
        otherController.Restore(saved, otherEstimator);
        for (int step = 0; step < 5; step++)
        {
            var move = controller.Step(estimator.Step(plant.Measured));
            Assert.Equal(move[Conveyor.Vars.U], otherController.Step(otherEstimator.Step(plant.Measured))[Conveyor.Vars.U]);
            plant.Step(move);
        }
    }

    [Fact]
    public void AnEstimatorWithADeadTimeIsKalmansFilter()
    {
        var problem = Noisy(deadTime: 1).Prior(Conveyor.Vars.X, 0, 1);
        using var plant = problem.Plant(seed: 2);
        using var estimator = problem.Estimator();
        var (decay, mean, variance) = (Math.Exp(-0.25), 0.0, 1.0);
        for (int step = 0; step < 12; step++)
        {
            double gain = variance / (variance + 1e-4);
            mean += gain * (plant.Measured[Conveyor.Vars.X] - mean);
            Assert.Equal(mean, estimator.Step(plant.Measured)[Conveyor.Vars.X], 1e-6);
            plant.Step(Move(step));
            mean = decay * mean + (1 - decay) * (step < 2 ? 0 : Move(step - 2)[Conveyor.Vars.U]);
            variance = decay * decay * variance * (1 - gain) + 4e-6;
        }
    }

    [Fact]
    public void AnEstimatorFindsTheDeadTime()
    {
        using var plant = Noisy(1.37).Plant(seed: 2);
        using var estimator = Noisy(1.2).Prior(Conveyor.Vars.DeadTime, 1.2, 0.3).Estimator();
        for (int step = 0; step < 16; step++)
        {
            estimator.Step(plant.Measured);
            plant.Step(Move(step));
        }

        Assert.Equal(1.37, estimator.Step(plant.Measured)[Conveyor.Vars.DeadTime], 0.03);
    }

    [Fact]
    public void ADelayCannotBeSetBeyondTheHistoryOrBelowZero()
    {
        using var plant = Tracking().Plant();
        for (int step = 0; step < 12; step++)
            plant.Step(Move(step));
        Assert.Contains("cannot be negative", Assert.Throws<ProblemException>(() => plant.Set(Conveyor.Vars.DeadTime, -1)).Message);
        Assert.Contains("has kept only", Assert.Throws<ProblemException>(() => plant.Set(Conveyor.Vars.DeadTime, 5.5)).Message);
        plant.Set(Conveyor.Vars.DeadTime, 3.9);
        plant.Step(new());
        Assert.Equal(Move(5)[Conveyor.Vars.U], plant.State[Conveyor.Vars.Late]);
    }
}
