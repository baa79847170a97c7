using static System.FormattableString;

namespace ModelDsl.Samples;

/// <summary>
/// A heater whose water reaches a tank through a long pipe. Time counts in seconds, and temperatures from that of the cold water.
/// Its numbers are invented.
/// </summary>
[Model]
public partial class PipeHeater
{
    private const double Period = 5;
    private const double Noise = 0.1;

    [State] public double Temperature;
    [Control(Min = 0, Max = 100)] public double Power;
    [Parameter(Free = true, Min = 0)] public double Gain = 1;
    [Parameter(Free = true, Min = 1)] public double Lag = 10;
    [Parameter(Free = true, Max = 60)] public double DeadTime = 5;

    [Delayed(nameof(Power), By = nameof(DeadTime))] public double Arriving;

    [Derivative(nameof(Temperature))] public double Warming => (Gain * Arriving - Temperature) / Lag;
    [Output] public double SquaredError => (Temperature - 30) * (Temperature - 30);

    private static PipeHeater Truth => new() { Gain = 0.6, Lag = 20, DeadTime = 23 };

    /// <summary>Fits the model to a step test, and controls the plant with that dead time and without any.</summary>
    internal static bool Run(SolveOptions options, TextWriter output)
    {
        var fit = Problem.For(new PipeHeater()).Given(Vars.Power, InputProfile.Constant(50)).Fit(StepTest()).Solve(options);
        output.WriteLine($"The fit of a step test: {fit}");
        if (fit.Status != SolveStatus.Optimal)
            return false;
        foreach (var parameter in new[] { Vars.Gain, Vars.Lag, Vars.DeadTime })
            output.WriteLine(Invariant($"  {parameter.Name,-10} {fit.Value(parameter),8:F3} ± {fit.StandardError(parameter):F3}"));

        output.WriteLine($"\n{"dead time in the controller",-28} {"squared error",14} {"highest",10} {"at the end",12}");
        foreach (double deadTime in new[] { fit.Value(Vars.DeadTime), 0 })
        {
            var model = new PipeHeater { Gain = fit.Value(Vars.Gain), Lag = fit.Value(Vars.Lag), DeadTime = deadTime };
            var study = Warmup(Truth, intervals: 60).RunClosedLoop(_ => Warmup(model, intervals: 16).Controller());
            output.WriteLine(
                Invariant($"{deadTime,-28:F1} {study.Objectives()[0],14:F0} {study.Trajectory(Vars.Temperature).Max(),10:F1} ")
                    + Invariant($"{study.Value(Vars.Temperature.AtEnd),12:F1}")
            );
        }

        return true;
    }

    private static Problem<PipeHeater> Warmup(PipeHeater heater, int intervals) =>
        Problem.For(heater).Horizon(intervals * Period, intervals).Minimize(Vars.SquaredError.Integral).PenalizeMoves(Vars.Power, 0.05);

    private static Measurements StepTest()
    {
        using var plant = Problem.For(Truth).Horizon(Period).Measure(Vars.Temperature, Noise).Plant(seed: 1);
        var step = new Signals<PipeHeater> { [Vars.Power] = 50 };
        double[] times = [.. Enumerable.Range(1, 24).Select(sample => sample * Period)];
        return Measurements.Of(times, (Vars.Temperature, [.. times.Select(_ => plant.Step(step)[Vars.Temperature])]));
    }
}
