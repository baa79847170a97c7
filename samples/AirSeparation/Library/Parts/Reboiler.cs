namespace ModelDsl.Samples.Air;

/// <summary>The cold side of the reboiler-condenser. Crude oxygen boils in it at the pressure that the heat transfer calls for.</summary>
public sealed class Reboiler(Liquid liquid, double outflow, double boilup)
    : BoilingPool(liquid, outflow, outflow * ResidenceTime, liquid.Equilibrium(liquid.BubblePressure), boilup)
{
    private const double ResidenceTime = 120;

    [Algebraic(Unit = "kPa")] public double Pressure = liquid.BubblePressure;

    /// <summary>Equation 3.43.</summary>
    [Residual] public double[] Equilibrium => (Vapour.Fractions - Liquid.Equilibrium(Pressure)).ToArray();

    /// <summary>Equation 3.45.</summary>
    [Residual] public double Level => Outflow - Holdup / ResidenceTime;
}
