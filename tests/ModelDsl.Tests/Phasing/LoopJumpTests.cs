using static ModelDsl.Tests.Phasing.Drug.Vars;

namespace ModelDsl.Tests.Phasing;

public sealed class LoopJumpTests
{
    [Fact]
    public void APlantMakesAJumpAfterTheMeasurementsOfItsTime()
    {
        using var plant = JumpTests.Dosed(Problem.For(new Drug()).Horizon(8)).Plant();
        double[] seen = [.. Enumerable.Range(0, 4).Select(_ => plant.Step(new())[Amount])];
        double[] expected = [JumpTests.Left(8), JumpTests.Left(16), JumpTests.Left(24) - 1, JumpTests.Left(32)];
        Assert.Equal(expected.Select(left => 100 * left), seen, (left, right) => Math.Abs(left - right) < 1e-4);
    }

    [Fact]
    public void AnEstimatorFollowsJumpsThroughItsArrivalCost()
    {
        Problem<Drug> Dosed(Drug drug) =>
            JumpTests.Dosed(Problem.For(drug).Horizon(10, 2)).Jump(Amount, 17, -0.5 * Amount).Measure(Amount, 0.5);
        using var plant = Dosed(new Drug { Clearance = 0.12 }).Plant(seed: 3);
        var problem = Dosed(new Drug()).Prior(Clearance, 0.1, 0.05).Prior(Dose, 50, 1).ModelNoise(Amount, 0.3);
        using var moving = problem.Estimator();
        using var full = problem.Estimator(new() { FullInformation = true });
        for (var measured = plant.Measured; measured.Time < 40; measured = plant.Step(new()))
        {
            var (estimate, reference) = (moving.Step(measured), full.Step(measured));
            Assert.Equal(StepStatus.Ok, estimate.Status);
            Assert.Equal(reference[Amount], estimate[Amount], 2e-3);
            Assert.Equal(plant.State[Amount], estimate[Amount], 1.5);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AControllerDecidesEachDoseWhenItsTimeComes(bool shrinks)
    {
        // Each dose fills up to the limit, and one of them meets a given one that comes two hours later.
        var problem = Problem
            .For(new Drug())
            .Horizon(shrinks ? 36 : 12, shrinks ? 6 : 2)
            .Jump(Amount, 0, Bolus)
            .Jump(Amount, 12, Bolus)
            .Jump(Amount, 14, 30)
            .Jump(Amount, 27, Bolus)
            .SubjectTo(Amount.Always <= 80)
            .Maximize(Amount.Integral);
        using var plant = problem.Plant();
        using var controller = problem.Controller(new() { Shrinking = shrinks });
        List<double> seen = [];
        for (var measured = plant.Measured; seen.Count < 5; seen.Add(measured[Amount]))
            measured = plant.Step(controller.Step(measured));
        double[] sinceFull = [6, 12, 4, 10, 3];
        Assert.Equal(sinceFull.Select(hours => 80 * Math.Exp(-0.1 * hours)), seen, (left, right) => Math.Abs(left - right) < 1e-3);
    }
}
