namespace ModelDsl.Samples;

/// <summary>Four tanks with two pumps, whose outlet areas are unknown (Lazutkin and Hopfgarten 2015, sections 2.4 and A.1.4).</summary>
[Model(CheckUnits = true)]
public partial class QuadrupleTank
{
    private const double Section = 4.9e-4;
    private const double PumpGain = 0.56e-6;

    /// <summary>The share of each pump's flow that goes to a lower tank.</summary>
    private const double Split = 0.3;

    [State(Unit = "m")] public double Y1 = 0.06255;
    [State(Unit = "m")] public double Y2 = 0.06045;
    [State(Unit = "m")] public double Y3 = 0.02395;
    [State(Unit = "m")] public double Y4 = 0.02325;
    [Control(Unit = "V")] public double U1 = 5;
    [Control(Unit = "V")] public double U2 = 5;
    [Parameter(Length = 4, Free = true, Min = 0, Max = 1e-5, Unit = "m2")] public double[] Area = [3e-6, 3e-6, 3e-6, 3e-6];
    [Time(Unit = "s")] public double Time;

    public static Quantity<QuadrupleTank>[] Levels => [Vars.Y1, Vars.Y2, Vars.Y3, Vars.Y4];

    [Derivative(nameof(Y1))] public double DY1 => (Outflow(2, Y3) - Outflow(0, Y1) + Split * PumpGain * U1) / Section;
    [Derivative(nameof(Y2))] public double DY2 => (Outflow(3, Y4) - Outflow(1, Y2) + Split * PumpGain * U2) / Section;
    [Derivative(nameof(Y3))] public double DY3 => ((1 - Split) * PumpGain * U2 - Outflow(2, Y3)) / Section;
    [Derivative(nameof(Y4))] public double DY4 => ((1 - Split) * PumpGain * U1 - Outflow(3, Y4)) / Section;

    /// <summary>The published experiment: a minute in which each pump toggles between 5 and 6 V.</summary>
    public static Problem<QuadrupleTank> Experiment(QuadrupleTank? tanks = null) =>
        Problem
            .For(tanks ?? new())
            .Horizon(finalTime: 60, intervals: 60)
            .Given(Vars.U1, Toggling(3.3, 9.3, 15.3, 24.3, 36.3, 39.3, 42.3, 54.3, 57.3))
            .Given(Vars.U2, Toggling(0.3, 9.3, 21.3, 24.3, 27.3, 39.3, 42.3, 48.3, 51.3, 57.3));

    /// <summary>What noisy level sensors read each second of that experiment, on tanks with these outlets.</summary>
    public static Measurements Simulated(double[] areas, int seed)
    {
        using var plant = Levels
            .Aggregate(Experiment(new() { Area = areas }), (problem, level) => problem.Measure(level, deviation: 5e-4))
            .Plant(seed);
        var rows = Enumerable
            .Range(0, 61)
            .Select(second => second == 0 ? plant.Measured : plant.Step(new()))
            .Select(measured => (measured.Time, Levels: Array.ConvertAll(Levels, level => measured[level])))
            .ToArray();
        return Measurements.Of(
            rows.Select(row => row.Time),
            [.. Levels.Select((level, tank) => (level, rows.Select(row => row.Levels[tank])))]
        );
    }

    private static InputProfile Toggling(params double[] times) =>
        InputProfile.Steps([0, .. times], Enumerable.Range(0, times.Length + 1).Select(i => 5.0 + i % 2));

    private double Outflow(int tank, double level) => Area[tank] * Math.Sqrt(2 * 9.81 * level);
}
