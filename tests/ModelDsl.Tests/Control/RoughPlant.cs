using static ModelDsl.Tests.Control.CooledReactor.Vars;

namespace ModelDsl.Tests.Control;

/// <summary>
/// A seeded loop that meets one fault after another, and counts what it gets wrong. The tests run it briefly, and the benchmarks for long.
/// </summary>
internal sealed class RoughPlant : IDisposable
{
    private const int Window = 10;
    private const int MaxRepeats = 1;
    private const double Noise = 0.2;

    /// <summary>A window after a fault has ended, the estimate must be this close again.</summary>
    private const double Recovered = 5 * Noise;

    private static readonly double[] Codes = [-999, 0, 3.4e38, double.NegativeInfinity];

    private static readonly Problem<CooledReactor> Stated = Problem
        .For(new CooledReactor())
        .Horizon(0.1 * Window, Window)
        .Minimize(Cost.Integral)
        .PenalizeMoves(Jacket, 0.05)
        .Measure(Temperature, Noise)
        .Prior(Reactant, 0.877, 0.05)
        .Prior(Temperature, 324.5, 1)
        .Prior(Transfer, 5e4, 5e3)
        .ModelNoise(Temperature, 0.1)
        .ModelNoise(Reactant, 0.001);

    private readonly Random random;
    private readonly Plant<CooledReactor> plant;
    private readonly Signals<CooledReactor> readings = new();
    private Controller<CooledReactor> controller = NewController();
    private Estimator<CooledReactor> estimator = NewEstimator();
    private int episodes;

    public RoughPlant(int seed) => (random, plant) = (new(seed), Stated.Plant(seed));

    public enum Fault { Outlier, Code, Gap, Outage, Stuck, Upset, Restart }

    public int Steps { get; private set; }

    /// <summary>How often each fault has come.</summary>
    public int[] Faults { get; } = new int[Enum.GetValues<Fault>().Length];

    public int MovesOutOfBounds { get; private set; }

    public int FailedSteps { get; private set; }

    public int Unreported { get; private set; }

    public int Unrecovered { get; private set; }

    /// <summary>Good readings that were left out, long after any fault.</summary>
    public int FalseAlarms { get; private set; }

    /// <summary>Goes through whole episodes of one fault and a calm, until there have been so many steps in all.</summary>
    public void RunUntil(int steps)
    {
        // A sensor's first reading is always taken, so the faults come later.
        while (Steps < Window)
            Step(plant.Measured[Temperature]);
        while (Steps < steps)
        {
            var fault = (Fault)(episodes++ % Faults.Length);
            Faults[(int)fault]++;
            if (!Meet(fault))
                Unreported++;
            for (int step = 0; step < Window; step++)
                Step(plant.Measured[Temperature]);
            double worst = 0;
            for (int calm = random.Next(10, 40); calm > 0; calm--)
            {
                double truth = plant.State[Temperature];
                worst = Math.Max(worst, Math.Abs(Step(plant.Measured[Temperature])[Temperature] - truth));
                FalseAlarms += IsLeftOut ? 1 : 0;
            }

            Unrecovered += worst <= Recovered ? 0 : 1;
        }
    }

    public void Dispose()
    {
        controller.Dispose();
        estimator.Dispose();
        plant.Dispose();
    }

    private bool IsLeftOut => !double.IsNaN(estimator.LeftOut[Temperature]);

    private static Controller<CooledReactor> NewController() => Stated.Controller(new() { Solve = new() { Threads = 1 } });

    private static Estimator<CooledReactor> NewEstimator() =>
        Stated.Estimator(new() { Solve = new() { Threads = 1 }, MaxRepeats = MaxRepeats });

    private double Either(double least, double most) => (random.Next(2) * 2 - 1) * double.Lerp(least, most, random.NextDouble());

    /// <summary>Returns whether the estimator has said all that it can know of the fault.</summary>
    private bool Meet(Fault fault)
    {
        bool isReported = true;
        switch (fault)
        {
            case Fault.Outlier:
                for (int step = random.Next(1, 3); step > 0; step--)
                    isReported &= IsRefused(plant.Measured[Temperature] + Either(4, 60));
                break;
            case Fault.Code:
                double code = Codes[random.Next(Codes.Length)];
                for (int step = random.Next(1, 2 * Window); step > 0; step--)
                    isReported &= IsRefused(code);
                break;
            case Fault.Gap:
                for (int step = random.Next(1, 2 * Window); step > 0; step--)
                    Step(double.NaN);
                break;
            case Fault.Outage:
                for (int step = random.Next(1, 3 * Window); step > 0; step--)
                    plant.Step(new());
                break;
            case Fault.Stuck:
                double frozen = plant.Measured[Temperature];
                for (int step = 0, end = random.Next(3, 3 * Window); step < end; step++)
                    isReported &= IsRefused(frozen) || step <= MaxRepeats;
                break;
            case Fault.Upset:
                plant.Set(Temperature, plant.State[Temperature] + Either(3, 6));
                isReported = Step(plant.Measured[Temperature]).Status != StepStatus.Ok;
                break;
            default:
                Restart();
                break;
        }

        return isReported;
    }

    private bool IsRefused(double reading) => Step(reading).Status == StepStatus.BadMeasurement && IsLeftOut;

    private void Restart()
    {
        using var state = new MemoryStream();
        controller.Save(state, estimator);
        controller.Dispose();
        estimator.Dispose();
        (controller, estimator, state.Position) = (NewController(), NewEstimator(), 0);
        controller.Restore(state, estimator);
    }

    private StepResult<CooledReactor> Step(double reading)
    {
        (readings.Time, readings[Temperature], readings[Jacket]) = (plant.Time, reading, plant.Measured[Jacket]);
        var estimate = estimator.Step(readings);
        var move = controller.Step(estimate);
        MovesOutOfBounds += move[Jacket] is >= 285 and <= 305 ? 0 : 1;
        FailedSteps += estimate.Status == StepStatus.Failed || move.Status != StepStatus.Ok ? 1 : 0;
        plant.Step(move);
        Steps++;
        return estimate;
    }
}

[Model]
public partial class CooledReactor
{
    [State(Min = 0, Max = 1)] public double Reactant = 0.877;
    [State(Min = 250, Max = 500, Unit = "K")] public double Temperature = 324.5;
    [Control(Min = 285, Max = 305)] public double Jacket = 300;
    [Parameter(Min = 1e4, Max = 1e5)] public double Transfer = 5e4;

    [Derivative(nameof(Reactant))] public double Change => 1 - Reactant - Rate;
    [Derivative(nameof(Temperature))]
    public double Warming => 350 - Temperature + 5e4 / 239 * Rate + Transfer / 23900 * (Jacket - Temperature);

    [Output] public double Cost => (Temperature - 322) * (Temperature - 322);

    private double Rate => 7.2e10 * Math.Exp(-8750 / Temperature) * Reactant;
}
