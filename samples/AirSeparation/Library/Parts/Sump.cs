namespace ModelDsl.Samples.Air;

/// <summary>Collects the crude oxygen under the first tray, and sends it to the reboiler.</summary>
public sealed class Sump(Mixture fractions, double outflow) : Pool(fractions, outflow, outflow * ResidenceTime)
{
    private const double ResidenceTime = 120;

    /// <summary>Equation 3.23.</summary>
    [Residual] public double Level => Outflow - Holdup / ResidenceTime;
}
