using static ModelDsl.Tests.Control.Heater.Vars;

namespace ModelDsl.Tests.Control;

public class StudyTests
{
    private static readonly Scenarios<Heater> Gains = Scenarios.Grid((Gain, [0.6, 1, 1.5]));

    private static Problem<Heater> Batch => Heater.Tracking(intervals: 5).SubjectTo(X.Always <= 0.55, Y.At(0.45) >= 0);

    [Fact]
    public void AnIdealControllerReachesEachScenariosOwnOptimum()
    {
        var study = Batch.Under(Gains).RunClosedLoop(truth => truth.Controller(new() { Shrinking = true }));
        var optima = Batch.Under(Gains).Recourse(U).Solve().EnsureOptimal();
        Assert.Empty(study.Faults);
        Close.Relative(optima.Objective, study.Objectives().Mean);
        Close.Relative(optima.Values(Cost.Integral).Max(), study.WorstObjective);
        Assert.Equal(optima.Value(Y.At(0.45), 2), study.Value(Y.At(0.45), 2), 1e-4);
        Assert.Equal(15, study.StepSeconds.Count);
    }

    [Fact]
    public void ANominalControllerBreaksWhatARobustOneKeeps()
    {
        double Excess(Problem<Heater> planned) => Batch.Under(Gains).RunClosedLoop(_ => planned.Controller()).Trajectory(X, 2).Max() - 0.55;
        Assert.InRange(Excess(Batch), 0.01, 1);
        Assert.InRange(Excess(Batch.Under(Gains).RobustHorizon(1)), -0.1, 1e-6);
        var check = Batch
            .Under(Gains)
            .RunClosedLoop(_ => Batch.Controller())
            .CheckConstraints()
            .Single(check => check.Constraint == "X.Always <= 0.55");
        Assert.Equal((2, 1 / 3.0), (check.Scenario, check.Probability(0.01)));
    }

    [Fact]
    public void TheSeedDecidesANoisyStudyAndTheThreadsDoNot()
    {
        var noisy = Batch.Measure(X, 0.01, limit: 0.02).Prior(Gain, 1, 0.3);
        double[] Costs(int seed, int threads) =>
            [
                .. noisy
                    .Under(Gains)
                    .RunClosedLoop(
                        _ => noisy.Controller(new() { Shrinking = true }),
                        () => noisy.Estimator(),
                        new()
                        {
                            Seed = seed,
                            Threads = threads,
                            PosteriorScenarios = 4,
                        }
                    )
                    .Objectives(),
            ];
        Assert.Equal(Costs(1, 1), Costs(1, 3));
        Assert.NotEqual(Costs(1, 1), Costs(2, 1));
    }

    [Fact]
    public void APlantFollowsItsProfilesAndCutsOffItsNoise()
    {
        var problem = Problem
            .For(new Heater { U = 0.2, Wave = 0.5 })
            .Horizon(3, 10)
            .Given(Load, InputProfile.Linear([0.1, 1, 1, 2.5], [0, 1, -1, 0]));
        var simulation = problem.Simulate();
        using var plant = problem.Measure(Y, 1, limit: 0.5).Plant();
        for (int step = 1; step <= 10; step++)
        {
            Assert.InRange(Math.Abs(plant.Step(new())[Y] - plant.State[Y]), 1e-4, 0.5);
            Assert.Equal(simulation.Trajectory(Cost)[step], plant.State[Cost], 1e-7);
        }

        Assert.Equal(double.NaN, plant.Measured[X]);
    }
}
