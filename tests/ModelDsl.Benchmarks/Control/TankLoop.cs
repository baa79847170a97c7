using System.Diagnostics;
using ModelDsl.Samples;
using static ModelDsl.Samples.StirredTank.Vars;

namespace ModelDsl.Benchmarks.Control;

/// <summary>
/// The stirred tank under economic control with a limit on X1: a disturbed plant, noisy sensors on four of its seven states, and an
/// estimator.
/// </summary>
internal sealed class TankLoop : IDisposable
{
    private static readonly Quantity<StirredTank>[] States = [X1, X2, X3, X4, X5, X6, X7],
        Sensed = [X1, X2, X4, X7];

    private readonly Scenarios<StirredTank> scenarios;
    private readonly Plant<StirredTank> plant;
    private readonly Estimator<StirredTank> estimator;
    private readonly Controller<StirredTank> controller;

    /// <param name="photoRates">The controller's scenarios.</param>
    public TankLoop(double[] photoRates)
    {
        scenarios = Scenarios.Grid((PhotoRate, photoRates));
        var noisy = States.Aggregate(Horizon(new()), (problem, state) => problem.ModelNoise(state, 5e-4));
        noisy = Sensed.Aggregate(noisy, (problem, state) => problem.Measure(state, 2e-3));
        (plant, estimator, controller) = (noisy.Plant(seed: 1), noisy.Estimator(), Planned(new()).Controller());
    }

    /// <summary>The steps of the plant, the estimator and the controller that were not in order.</summary>
    public int Faults { get; private set; }

    /// <summary>The estimate and the move, which the next step overwrites, and the time that both took.</summary>
    public (StepResult<StirredTank> Estimate, StepResult<StirredTank> Move, double Seconds) Step()
    {
        long begun = Stopwatch.GetTimestamp();
        var estimate = Noted(estimator.Step(plant.Measured));
        var move = Noted(controller.Step(estimate));
        double seconds = Stopwatch.GetElapsedTime(begun).TotalSeconds;
        Noted(plant.Step(move));
        return (estimate, move, seconds);
    }

    /// <summary>The controller's problem from a state, solved from the model's own guess.</summary>
    public Solution<StirredTank> SolveCold(Signals<StirredTank> state) =>
        Planned(
                new()
                {
                    X1 = state[X1],
                    X2 = state[X2],
                    X3 = state[X3],
                    X4 = state[X4],
                    X5 = state[X5],
                    X6 = state[X6],
                    X7 = state[X7],
                }
            )
            .Solve();

    public void Dispose()
    {
        controller.Dispose();
        estimator.Dispose();
        plant.Dispose();
    }

    private static Problem<StirredTank> Horizon(StirredTank start) => Problem.For(start).Horizon(finalTime: 0.1, intervals: 10);

    // The limit leaves out the start, which noise may put beyond it.
    private Problem<StirredTank> Planned(StirredTank start) =>
        Horizon(start)
            .Under(scenarios)
            .SubjectTo(Enumerable.Range(1, 10).Select(node => X1.At(0.01 * node) <= 0.2))
            .Maximize(Earnings.Integral);

    private StepResult<StirredTank> Noted(StepResult<StirredTank> step)
    {
        if (step.Status != StepStatus.Ok)
            Faults++;
        return step;
    }
}
