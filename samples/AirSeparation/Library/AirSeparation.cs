using ModelDsl.Samples.Air;

namespace ModelDsl.Samples;

/// <summary>
/// A column that makes nitrogen from air, with one exchanger as its condenser and its reboiler (Washington 2016, sections
/// 3.4.2 and 3.6, whose equation numbers the comments give). Air enters tray 0, at the bottom. Time is in seconds.
/// </summary>
public abstract class AirSeparation(Shortcut guess)
{
    /// <summary>The share of the top tray's vapour that is drawn off as product.</summary>
    public const double Draw = 0.2;

    /// <summary>The paper adds a flow and its rate of change, which weighs them by this time.</summary>
    private const double RampTime = 1;

    [Part] public readonly Sump Sump = guess.Sump;
    [Part] public readonly Condenser Condenser = guess.Condenser;
    [Part] public readonly Reboiler Reboiler = guess.Reboiler;
    [State(Min = 0.02, Max = 0.06, Unit = "kmol/s")] public double Feed = guess.Feed;
    [Control(Nominal = 2e-5, Unit = "kmol/s2")] public double FeedRamp;
    [Parameter] public double Efficiency = Shortcut.Efficiency;
    [Parameter(Unit = "kPa")] public double PressureDrop = Shortcut.PressureDrop;
    [Parameter(Unit = "kmol/s")] public double StartFeed = guess.Feed;
    [Parameter(Unit = "kmol/s")] public double SetPoint = 1.22 * guess.Production;

    public abstract Tray[] Trays { get; }

    /// <summary>Equation 3.68.</summary>
    [Output(Unit = "kmol/s")] public double Production => Draw * Top.Boilup;

    /// <summary>The oxygen in the product (3.69).</summary>
    [Output(Unit = "ppm")] public double Impurity => 1e6 * Top.VapourOxygen;

    /// <summary>The share of its flooding velocity at which the top tray runs.</summary>
    [Output] public double Flooding => Top.Flooding;

    /// <summary>The share of the set point that the production lacks.</summary>
    [Output] public double Shortfall => 1 - Production / SetPoint;

    /// <summary>The paper's integrand, over the square of the set point.</summary>
    [Output] public double Cost => Shortfall * Shortfall + Math.Pow(RampTime * FeedRamp / SetPoint, 2);

    /// <summary>The nitrogen, the oxygen and the argon in the whole plant.</summary>
    [Output(Unit = "kmol")]
    public double[] Inventory => Trays.Aggregate(Sump.Contents + Reboiler.Contents, (sum, tray) => sum + tray.Contents).ToArray();

    /// <summary>What the feed brings of each, less what the two products and the waste take away.</summary>
    [Output(Unit = "kmol/s")]
    public double[] NetInflow => (FeedAir.At(Feed) - Products - Reboiler.Rising - Reboiler.Falling).Components.ToArray();

    [Derivative(nameof(Feed))] public double FeedRate => FeedRamp;
    [Derivative("Sump.Holdup")] public double SumpFilling => SumpGain.Total;
    [Derivative("Sump.Oxygen")] public double SumpOxygenRate => Sump.Enriching(SumpGain).Oxygen;
    [Derivative("Sump.Argon")] public double SumpArgonRate => Sump.Enriching(SumpGain).Argon;
    [Derivative("Reboiler.Holdup")] public double ReboilerFilling => ReboilerGain.Total;
    [Derivative("Reboiler.Oxygen")] public double ReboilerOxygenRate => Reboiler.Enriching(ReboilerGain).Oxygen;
    [Derivative("Reboiler.Argon")] public double ReboilerArgonRate => Reboiler.Enriching(ReboilerGain).Argon;
    [Residual] public double[] Condensing => Condenser.Balances((1 - Draw) * Top.Boilup, Top.Vapour);

    /// <summary>Equation 3.40.</summary>
    [Residual] public double Reboiling => Reboiler.Heating(ReboilerGain) + Condenser.Duty;

    /// <summary>Equation 3.44.</summary>
    [Residual] public double Exchange => Condenser.Temperature - Reboiler.Temperature - Condenser.Approach;
    [Residual] public double[] TrayEnergy => ForEachTray(n => Trays[n].Energy(Gain(n), Pressure(n)));
    [Residual] public double[] TrayPressure => ForEachTray(n => Trays[n].Vapour.Pressure(Trays[n].VapourVolume) - Pressure(n));
    [Residual] public double[] NitrogenTransfer => ForEachTray(n => Transfer(n).Nitrogen);
    [Residual] public double[] OxygenTransfer => ForEachTray(n => Transfer(n).Oxygen);
    [Residual] public double[] ArgonTransfer => ForEachTray(n => Transfer(n).Argon);

    protected Shortcut Guess { get; } = guess;

    private Tray Top => Trays[^1];

    /// <summary>The sump has no energy balance, and its liquid has the temperature of the tray above.</summary>
    private Flow Crude => Flow.Of(Sump.Outflow, new Liquid(Sump.Fractions, Trays[0].Temperature));

    private Flow Products => Flow.Of(Production, Top.Vapour) + Flow.Of(Condenser.LiquidProduct, Condenser.Liquid);

    private Flow SumpGain => Trays[0].Falling - Crude;

    private Flow ReboilerGain => Reboiler.Gain(Crude);

    [Derivative("Trays.Holdup")] public double TrayFilling(int n) => Gain(n).Total;
    [Derivative("Trays.Oxygen")] public double TrayOxygenRate(int n) => Trays[n].Enriching(Gain(n)).Oxygen;
    [Derivative("Trays.Argon")] public double TrayArgonRate(int n) => Trays[n].Enriching(Gain(n)).Argon;

    private Flow Gain(int n) =>
        Trays[n]
            .Gain((n == 0 ? FeedAir.At(Feed) : Trays[n - 1].Rising) + (n == Trays.Length - 1 ? Condenser.Falling : Trays[n + 1].Falling));

    /// <summary>Equation 3.47.</summary>
    private double Pressure(int n) => Condenser.Pressure + (Trays.Length - n) * PressureDrop;

    /// <summary>The feed tray is at equilibrium (3.29), and the others have Murphree's efficiency (3.30).</summary>
    private Mixture Transfer(int n)
    {
        var equilibrium = Trays[n].Liquid.Equilibrium(Pressure(n));
        return Trays[n].Vapour.Fractions
            - (n == 0 ? equilibrium : Efficiency * equilibrium + (1 - Efficiency) * Trays[n - 1].Vapour.Fractions);
    }

    private double[] ForEachTray(Func<int, double> equation) => [.. Enumerable.Range(0, Trays.Length).Select(equation)];
}
