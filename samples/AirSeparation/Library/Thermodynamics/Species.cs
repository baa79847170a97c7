namespace ModelDsl.Samples.Air;

/// <summary>A pure component, in kmol, kg, m, K, kPa and kJ. The sources of the data are in docs/air-separation.md.</summary>
/// <param name="MolarMass">In kg/kmol.</param>
/// <param name="Critical">The critical point.</param>
/// <param name="AcentricFactor">Pitzer's.</param>
/// <param name="Rackett">The compressibility in Rackett's law.</param>
/// <param name="Parachor">In kg^(1/4) m3 s^(-1/2) / kmol.</param>
/// <param name="Antoine">The constants of ln(P / Pa) = A - B / (T + C).</param>
/// <param name="LatentHeat">At the reference temperature.</param>
/// <param name="HeatCapacity">Of the liquid at the reference temperature, and of the ideal gas.</param>
public readonly record struct Species(
    double MolarMass,
    (double Temperature, double Pressure) Critical,
    double AcentricFactor,
    double Rackett,
    double Parachor,
    (double A, double B, double C) Antoine,
    double LatentHeat,
    (double Liquid, double Vapour) HeatCapacity
)
{
    public const double GasConstant = 8.31451;

    /// <summary>The temperature at which each vapour's enthalpy is zero.</summary>
    private const double Reference = 90;

    private const double Ln10 = 2.302585092994046;

    public static Species Nitrogen => new(28.0134, (126.2, 3398), 0.037, 0.2906, 0.0107, (20.455, 682.85, -0.86615), 5041, (59.84, 29.12));

    public static Species Oxygen =>
        new(31.9988, (154.58, 5043), 0.022, 0.2908, 0.00953, (8.81634 * Ln10, 319.013 * Ln10, -6.45), 6791, (54.48, 29.38));

    public static Species Argon =>
        new(39.948, (150.86, 4898), -0.002, 0.291, 0.00961, (8.74141 * Ln10, 304.227 * Ln10, -5.83), 6339, (44.79, 20.79));

    /// <summary>Peng and Robinson's b (3.60).</summary>
    public double Covolume => 0.0778 * CriticalVolume;

    /// <summary>The molar volume of an ideal gas at the critical point.</summary>
    private double CriticalVolume => GasConstant * Critical.Temperature / Critical.Pressure;

    /// <summary>Antoine's law (3.50).</summary>
    public double VapourPressure(double temperature) => 1e-3 * Math.Exp(Antoine.A - Antoine.B / (temperature + Antoine.C));

    /// <summary>The derivative of the logarithm of the vapour pressure by the temperature.</summary>
    public double VapourPressureSlope(double temperature) => Antoine.B / Math.Pow(temperature + Antoine.C, 2);

    public double BoilingPoint(double pressure) => Antoine.B / (Antoine.A - Math.Log(1e3 * pressure)) - Antoine.C;

    /// <summary>Equation 3.53.</summary>
    public double LiquidEnthalpy(double temperature) => HeatCapacity.Liquid * (temperature - Reference) - LatentHeat;

    /// <summary>Equation 3.54.</summary>
    public double VapourEnthalpy(double temperature) => HeatCapacity.Vapour * (temperature - Reference);

    /// <summary>Rackett's law (3.56).</summary>
    public double LiquidDensity(double temperature) =>
        Math.Exp(-Math.Log(Rackett) * (1 + Math.Pow(1 - temperature / Critical.Temperature, 2.0 / 7))) / CriticalVolume;

    /// <summary>The square root of Peng and Robinson's a (3.58, 3.61).</summary>
    public double RootAttraction(double temperature)
    {
        double slope = 0.37464 + 1.54226 * AcentricFactor - 0.26992 * AcentricFactor * AcentricFactor;
        return Math.Sqrt(0.45724 * Critical.Pressure) * CriticalVolume * (1 + slope * (1 - Math.Sqrt(temperature / Critical.Temperature)));
    }
}
