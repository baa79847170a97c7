namespace ModelDsl.Samples.Air;

/// <summary>A well-mixed holdup of liquid. Its owner knows what flows in, and so gives the derivatives.</summary>
public abstract class Pool(Mixture fractions, double outflow, double holdup)
{
    [State(Min = 0, Unit = "kmol")] public double Holdup = holdup;
    [State] public double Oxygen = fractions.Oxygen;
    [State] public double Argon = fractions.Argon;
    [Algebraic] public double Nitrogen = fractions.Nitrogen;
    [Algebraic(Unit = "kmol/s")] public double Outflow = outflow;

    public Mixture Fractions => new(Nitrogen, Oxygen, Argon);

    public Mixture Contents => Holdup * Fractions;

    /// <summary>Equations 3.22, 3.27 and 3.41.</summary>
    [Residual] public double LiquidSum => Fractions.Sum - 1;

    /// <summary>The rates of the fractions, for a net inflow (3.21, 3.25, 3.39, 3.67).</summary>
    public Mixture Enriching(Flow gain) => 1 / Holdup * (gain.Components - gain.Total * Fractions);
}
