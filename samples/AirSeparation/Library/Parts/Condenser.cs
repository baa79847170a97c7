namespace ModelDsl.Samples.Air;

/// <summary>
/// The warm side of the reboiler-condenser. It turns the vapour that is not drawn off into saturated liquid, and holds none.
/// </summary>
public sealed class Condenser(Liquid liquid, double condensate, double duty)
{
    /// <summary>In kPa.</summary>
    public const double Pressure = 319.0673;

    /// <summary>UA, in kW/K.</summary>
    private const double Conductance = 113.488;

    /// <summary>The liquid nitrogen product, in kmol/s.</summary>
    public const double LiquidProduct = 1.26e-7;

    [Algebraic] public double Nitrogen = liquid.Fractions.Nitrogen;
    [Algebraic] public double Oxygen = liquid.Fractions.Oxygen;
    [Algebraic] public double Argon = liquid.Fractions.Argon;
    [Algebraic(Unit = "K")] public double Temperature = liquid.Temperature;
    [Algebraic(Unit = "K")] public double Approach = duty / Conductance;
    [Algebraic(Unit = "kmol/s")] public double Condensate = condensate;
    [Algebraic(Unit = "kmol/s")] public double Reflux = condensate - LiquidProduct;

    public Liquid Liquid => new(new(Nitrogen, Oxygen, Argon), Temperature);

    public Flow Falling => Flow.Of(Reflux, Liquid);

    /// <summary>The heat that goes to the reboiler (3.46).</summary>
    [Output(Unit = "kW")] public double Duty => Conductance * Approach;

    /// <summary>Equation 3.34.</summary>
    [Residual] public double Split => Condensate - Reflux - LiquidProduct;

    /// <summary>Equation 3.37.</summary>
    [Residual] public double Saturation => Pressure - Liquid.Fractions.Dot(Liquid.VapourPressures);

    /// <summary>Equations 3.33, 3.35 and 3.36, for the vapour that enters.</summary>
    public double[] Balances(double inflow, Vapour vapour) =>
        [
            inflow - Condensate,
            inflow * vapour.Enthalpy - Condensate * Liquid.Enthalpy - Duty,
            .. (Liquid.Fractions - vapour.Fractions).ToArray(),
        ];
}
