namespace ModelDsl.Samples.Air;

/// <summary>A sieve tray with a weir. Lengths are in metres.</summary>
public sealed class Tray(Liquid liquid, double outflow, Vapour vapour, double boilup, double pressure)
    : BoilingPool(liquid, outflow, Retained(liquid, outflow), vapour.Fractions, boilup)
{
    private const double Diameter = 0.8;
    private const double Spacing = 0.1778;
    private const double WeirHeight = 0.05;
    private const double WeirLength = 0.75 * Diameter;
    private const double ActiveArea = 0.67 * Math.PI / 4 * Diameter * Diameter;
    private const double Gravity = 9.81;

    [Algebraic(Unit = "m3/kmol")] public double VapourVolume = vapour.Volume(pressure);

    /// <summary>The vapour's velocity (3.70) over that at which the tray floods (3.71 to 3.74).</summary>
    public double Flooding
    {
        get
        {
            double liquidDensity = Liquid.Density * Liquid.MolarMass, vapourDensity = Vapour.MolarMass / VapourVolume;
            double flowParameter = Outflow * Liquid.MolarMass / (Boilup * Vapour.MolarMass) * Math.Sqrt(vapourDensity / liquidDensity);
            double capacity = 0.0304 * Spacing + 0.0153 - (0.0744 * Spacing + 0.0117) * Math.Log10(flowParameter);
            double tension = Math.Pow(
                Mixture.Of(species => species.Parachor).Dot(Liquid.Density * Fractions - 1 / VapourVolume * Vapour.Fractions),
                4
            );
            return Boilup
                * VapourVolume
                / ActiveArea
                / (capacity * Math.Pow(tension / 0.02, 0.2) * Math.Sqrt(liquidDensity / vapourDensity - 1));
        }
    }

    /// <summary>Equation 3.31.</summary>
    [Residual] public double Weir => Holdup - Retained(Liquid, Outflow);

    /// <summary>Equation 3.26, for a net inflow. It determines the boilup.</summary>
    public double Energy(Flow gain, double pressure) => Holdup * Liquid.EnthalpyRate(Enriching(gain), pressure) - Heating(gain);

    /// <summary>The holdup at which a flow passes over the weir, by Francis's formula.</summary>
    private static double Retained(Liquid liquid, double outflow) =>
        liquid.Density * ActiveArea * (WeirHeight + 1.41 * Math.Pow(outflow / (Math.Sqrt(Gravity) * liquid.Density * WeirLength), 2.0 / 3));
}
