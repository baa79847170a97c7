namespace ModelDsl.Samples;

/// <summary>
/// A forced-circulation evaporator under two PI controllers, with an uncertain feed (Washington 2016, sections 2.4.1 and 2.6).
/// </summary>
[Model(CheckUnits = true)]
public partial class Evaporator
{
    /// <summary>The paper adds the two errors as they are, so this is in (% / kPa)^2.</summary>
    private const double PressureWeight = 1;

    [State(Min = 25, Unit = "%")] public double Composition = 29;
    [State(Min = 40, Max = 80, Unit = "kPa")] public double Pressure = 49;
    [State] public double CompositionIntegral;
    [State] public double PressureIntegral;
    [Parameter(Free = true, Min = 2, Max = 15, Unit = "kW/K")] public double HeaterSize = 9.6;
    [Parameter(Free = true, Min = 2, Max = 15, Unit = "kW/K")] public double CondenserSize = 6.8;
    [Parameter(Free = true, Min = -50, Max = 50)] public double CompositionGain = -20;
    [Parameter(Free = true, Min = -50, Max = 500)] public double PressureGain = 20;
    [Parameter(Free = true, Min = 1, Max = 5, Unit = "min")] public double CompositionResetTime = 2;
    [Parameter(Free = true, Min = 1, Max = 5, Unit = "min")] public double PressureResetTime = 2;
    [Parameter(Free = true, Min = 25, Max = 30, Unit = "%")] public double CompositionSetPoint = 29;
    [Parameter(Free = true, Min = 40, Max = 80, Unit = "kPa")] public double PressureSetPoint = 49;
    [Parameter(Free = true, Min = 0, Max = 400, Unit = "kPa")] public double SteamBias = 193.45;
    [Parameter(Free = true, Min = 0, Max = 600, Unit = "kg/min")] public double CoolingBias = 207.32;
    [Parameter(Unit = "kg/min")] public double FeedFlow = 10;
    [Parameter(Unit = "kg/min")] public double FeedFlowStep;
    [Parameter(Unit = "%")] public double FeedComposition = 5;
    [Parameter(Unit = "%")] public double FeedCompositionStep;
    [Time(Unit = "min")] public double Time;

    [Derivative(nameof(CompositionIntegral))] public double CompositionError => Composition - CompositionSetPoint;
    [Derivative(nameof(PressureIntegral))] public double PressureError => Pressure - PressureSetPoint;

    [Derivative(nameof(Composition))]
    public double Thickening =>
        (Feed * (FeedComposition + FeedCompositionStep * Disturbance.Step(Time)) - (Feed - Vapour) * Composition) / 20;

    [Derivative(nameof(Pressure))] public double Pressurizing => (Vapour - Condensate) / 4;

    [Output(Unit = "kPa")]
    public double SteamPressure => SteamBias + CompositionGain * (CompositionError + CompositionIntegral / CompositionResetTime);

    [Output(Unit = "kg/min")]
    public double CoolingWater => CoolingBias + PressureGain * (PressureError + PressureIntegral / PressureResetTime);

    [Output] public double SquaredError => CompositionError * CompositionError + PressureWeight * PressureError * PressureError;

    [Output(Unit = "$/year")]
    public double Cost =>
        5463 * Math.Pow(HeaterSize, 0.65) + 2820 * Math.Pow(CondenserSize, 0.65) + 4890 * Heat / 36.6 + 4.9 * CoolingWater;

    private double Feed => FeedFlow + FeedFlowStep * Disturbance.Step(Time);

    private double LiquidTemperature => 0.5616 * Pressure + 0.3126 * Composition + 48.43;

    private double VapourTemperature => 0.507 * Pressure + 55;

    private double Heat => HeaterSize * (0.1538 * SteamPressure + 90 - LiquidTemperature);

    private double Vapour => (Heat + 0.07 * Feed * (40 - LiquidTemperature)) / (38.5 + 0.07 * (VapourTemperature - LiquidTemperature));

    private double Condensate =>
        0.14 * CoolingWater * CondenserSize * (VapourTemperature - 25) / (0.14 * CoolingWater + CondenserSize) / 38.5;

    /// <summary>The cheapest sizes and tunings with which the plant, at rest before the step, rides it out.</summary>
    public static Problem<Evaporator> Design() =>
        Problem
            .For(new Evaporator())
            .Horizon(finalTime: 30, intervals: 30)
            .Recourse(Vars.SteamBias, Vars.CoolingBias)
            .SteadyStart(Vars.Composition, Vars.Pressure)
            .SubjectTo(Vars.CompositionError.AtStart.EqualTo(0), Vars.PressureError.AtStart.EqualTo(0))
            .SubjectTo(
                Vars.SteamPressure.Always.Between(0, 400),
                Vars.CoolingWater.Always.Between(0, 600),
                Vars.SquaredError.Integral <= 0.1
            )
            .Minimize(Vars.Cost.AtEnd);
}
