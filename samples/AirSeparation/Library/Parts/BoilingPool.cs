namespace ModelDsl.Samples.Air;

/// <summary>A pool at its bubble point, with a vapour that rises from it and has no holdup.</summary>
public abstract class BoilingPool(Liquid liquid, double outflow, double holdup, Mixture vapour, double boilup)
    : Pool(liquid.Fractions, outflow, holdup)
{
    [Algebraic(Unit = "K")] public double Temperature = liquid.Temperature;
    [Algebraic(Unit = "kmol/s")] public double Boilup = boilup;
    [Algebraic] public double VapourNitrogen = vapour.Nitrogen;
    [Algebraic] public double VapourOxygen = vapour.Oxygen;
    [Algebraic] public double VapourArgon = vapour.Argon;

    public Liquid Liquid => new(Fractions, Temperature);

    public Vapour Vapour => new(new(VapourNitrogen, VapourOxygen, VapourArgon), Temperature);

    public Flow Falling => Flow.Of(Outflow, Liquid);

    public Flow Rising => Flow.Of(Boilup, Vapour);

    /// <summary>Equations 3.28 and 3.42.</summary>
    [Residual] public double VapourSum => Vapour.Fractions.Sum - 1;

    /// <summary>The net inflow, given all that enters (3.24, 3.38).</summary>
    public Flow Gain(Flow inflow) => inflow - Falling - Rising;

    /// <summary>The part of a net inflow's heat that changes the liquid's molar enthalpy.</summary>
    public double Heating(Flow gain) => gain.Heat - gain.Total * Liquid.Enthalpy;
}
