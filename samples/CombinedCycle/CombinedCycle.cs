namespace ModelDsl.Samples;

/// <summary>
/// The start-up of a combined-cycle power plant: a gas turbine, a boiler with one drum, and the rotor of the steam turbine
/// (Lazutkin and Hopfgarten 2015, section 2.1, with the equations of JModelica.org's example). Units are SI.
/// </summary>
[Model(CheckUnits = true)]
public partial class CombinedCycle
{
    private const double GasConstant = 8.314462 / 0.029;
    private const double FeedTemperature = 390.15;
    private const double MetalCapacity = 14000 / 4186.0;
    private const double InnerRadius = 0.04;
    private const double OuterRadius = 0.327;
    private const double MeanRadius = (InnerRadius + OuterRadius) / 2;
    private const double Depth = MeanRadius - InnerRadius;

    [State(Unit = "K")] public double GasAfterSuperheater = 614.001;
    [State(Unit = "K")] public double GasAfterEvaporator = 514.173;
    [State(Unit = "K")] public double GasAfterEconomizer = 484.54;
    [State(Unit = "K")] public double Water = 519.032;
    [State(Unit = "Pa")] public double Pressure = 3.47342e6;
    [State] public double Void = 0.5;
    [State(Unit = "K")] public double Steam = 688.909;
    [State] public double LevelIntegral = -0.0260506;
    [State(Unit = "K")] public double Rotor = 688.909;
    [State(Min = 0, Max = 1)] public double Load = 0.15;
    [Control(Min = 0, Max = 0.1 / 60, Unit = "1/s")] public double LoadRate = 0.85 / 8000;

    // The drum's two balances hold these derivatives implicitly.
    [Derivative(nameof(Pressure))] public double PressureRate;
    [Derivative(nameof(Void))] public double VoidRate;

    [Derivative(nameof(GasAfterSuperheater))]
    public double SuperheaterGasRate => GasRate(ExhaustTemperature, GasAfterSuperheater, SuperheaterDuty);

    [Derivative(nameof(GasAfterEvaporator))]
    public double EvaporatorGasRate => GasRate(GasAfterSuperheater, GasAfterEvaporator, EvaporatorDuty);

    [Derivative(nameof(GasAfterEconomizer))]
    public double EconomizerGasRate => GasRate(GasAfterEvaporator, GasAfterEconomizer, EconomizerDuty);

    [Derivative(nameof(Water))]
    public double WaterRate =>
        (4000 * FeedFlow * (FeedTemperature - Water) + EconomizerDuty) / (120000 * Density(997.05, 101325, Water) + MetalCapacity / 50);

    [Derivative(nameof(Steam))]
    public double SteamRate =>
        (SteamFlow * (SaturatedVapourEnthalpy - SteamEnthalpy) + SuperheaterDuty) / (9000 * Density(23, 8e6, Steam) + MetalCapacity / 5);

    [Derivative(nameof(LevelIntegral))] public double LevelError => 100 * (0.5 - Void);

    [Derivative(nameof(Rotor))]
    public double RotorRate => 43 / (7750.0 * 577) * (MeanRadius + OuterRadius) / (2 * MeanRadius * Depth * Depth) * (RotorSurface - Rotor);

    [Derivative(nameof(Load))] public double Loading => LoadRate;

    [Residual]
    public double DrumMass =>
        15 * (VapourDensity - LiquidDensity) * VoidRate
        + 15
            * ((1 - Void) * Saturated(-3.66374e-5, 2.79053e-5, -9.92635e-6) + Void * Saturated(4.7841e-6, 1.44014e-7, 6.50955e-7))
            * PressureRate
        - (FeedFlow - SteamFlow);

    // The published model weighs the vapour's energy by 1 - Void too, and its optimum rests on that.
    [Residual]
    public double DrumEnergy =>
        15 * (VapourDensity * SaturatedVapourEnthalpy - LiquidDensity * Saturated(672632, 837267, -382184, 87156.9)) * VoidRate
        + (
            15 * (1 - Void) * (Saturated(87.9954, -103.251, 33.706) + Saturated(12.5438, 0.462225, 1.19451))
            + Saturated(3.10178e-5, -3.04029e-5, 1.0155e-5) * MetalCapacity / 5
        ) * PressureRate
        - (FeedFlow * WaterEnthalpy - SteamFlow * SaturatedVapourEnthalpy + EvaporatorDuty);

    [Output(Unit = "Pa")]
    public double Stress =>
        2
        * 1.2e-5
        * 1.96e11
        / 0.7
        * (
            RotorSurface
            - Depth
                * ((InnerRadius + 2 * MeanRadius) * Rotor + OuterRadius * RotorSurface)
                / (OuterRadius * OuterRadius - InnerRadius * InnerRadius)
        );

    [Output] public double Shortfall => Math.Pow((Pressure - 8.35e6) / 1e6, 2) + 0.5 * Math.Pow(Load - 1, 2);

    private double HighLoad => 0.5 + Math.Atan(100 * (Load - 0.5)) / Math.PI;

    private double GasFlow => 454 + 252 * (Load - 0.5) * HighLoad;

    private double ExhaustTemperature => (548 + 590 * Load) * (1 - HighLoad) + 843 * HighLoad;

    private double FeedFlow => -1000 * (LevelIntegral + 0.5 - Void);

    private double SteamFlow => 7.5e-6 * Pressure;

    private double BoilingPoint => SinglePhase(476.887, 127.337, -27.7273);

    private double VapourEnthalpy => SinglePhase(2.82401e6, -13108.2, -68021.4);

    private double WaterEnthalpy => SinglePhase(860172, 598763, -95283.5) + 4000 * (Water - BoilingPoint);

    private double SteamEnthalpy => VapourEnthalpy + 2500 * (Steam - BoilingPoint);

    private double LiquidDensity => Saturated(913.719, -219.824, 83.716, -19.8527);

    private double VapourDensity => Saturated(0.377505, 28.7046, 0.432043, 1.30191);

    private double SaturatedVapourEnthalpy => Saturated(2.77663e6, 108335, -125274, 25274.6);

    private double SuperheaterDuty =>
        5e5 * (ExhaustTemperature + GasAfterSuperheater - (BoilingPoint + (SaturatedVapourEnthalpy - VapourEnthalpy) / 2500) - Steam) / 2;

    private double EvaporatorDuty => 9.2e5 * ((GasAfterSuperheater + GasAfterEvaporator) / 2 - Saturated(433.8, 186.107, -91.2087, 20.31));

    private double EconomizerDuty => 3e5 * (GasAfterEvaporator + GasAfterEconomizer - FeedTemperature - Water) / 2;

    private double RotorSurface => (2000 * Steam + 43 * Rotor / Depth) / (2000 + 43 / Depth);

    /// <summary>To full pressure and load as fast as the rotor's thermal stress allows.</summary>
    public static Problem<CombinedCycle> StartUp(int intervals = 150) =>
        Problem
            .For(new CombinedCycle())
            .Horizon(finalTime: 4000, intervals)
            .SubjectTo(Vars.Stress.Always <= 2.6e8)
            .Minimize(Vars.Shortfall.Integral);

    private double GasRate(double inlet, double outlet, double duty) =>
        (1000 * GasFlow * (inlet - outlet) - duty) / (4000 * (1000 - GasConstant) * (101325 + GasFlow) / (GasConstant * outlet));

    private double Density(double reference, double referencePressure, double temperature) =>
        reference * (1 + 4.5154e-10 * (Pressure - referencePressure) - 2.5713e-4 * (temperature - BoilingPoint));

    private double SinglePhase(double c0, double c1, double c2) => c0 + Pressure / 9e6 * (c1 + Pressure / 9e6 * c2);

    private double Saturated(double c0, double c1, double c2, double c3 = 0) =>
        c0 + Pressure / 6e6 * (c1 + Pressure / 6e6 * (c2 + Pressure / 6e6 * c3));
}
