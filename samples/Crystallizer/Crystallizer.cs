namespace ModelDsl.Samples;

/// <summary>
/// An unseeded batch of potassium dihydrogen phosphate is cooled, and its crystals grow in two directions at uncertain rates (Cao 2016,
/// section 4). The states are the cross-moments of their sizes. The solubility, the density, the shape factor and the start are not the
/// paper's, which gives none.
/// </summary>
[Model(CheckUnits = true)]
public partial class Crystallizer
{
    private const double Density = 2.338, ShapeFactor = 0.67;

    [State(Unit = "1/cm3")] public double M00;
    [State(Unit = "cm/cm3")] public double M10;
    [State(Unit = "cm/cm3")] public double M01;
    [State(Unit = "cm2/cm3")] public double M11;
    [State(Unit = "cm2/cm3")] public double M20;
    [State(Unit = "g/cm3")] public double Concentration = 0.395;
    [State(Min = 5, Max = 45, Unit = "°C")] public double Temperature = 45;
    [Control(Min = -4, Max = 0, Unit = "°C/min")] public double TemperatureRate = -0.32;
    [Parameter(Unit = "1/(cm3 min)")] public double Kb = 4.494e6;
    [Parameter] public double B = 2.04;
    [Parameter(Unit = "cm/min")] public double Kg1 = 0.07326;
    [Parameter] public double G1 = 1.48;
    [Parameter(Unit = "cm/min")] public double Kg2 = 0.6045;
    [Parameter] public double G2 = 1.74;

    [Derivative(nameof(M00))] public double Nucleation => Kb * Drive(B);
    [Derivative(nameof(M10))] public double DM10 => Growth1 * M00;
    [Derivative(nameof(M01))] public double DM01 => Growth2 * M00;
    [Derivative(nameof(M11))] public double DM11 => Growth1 * M01 + Growth2 * M10;
    [Derivative(nameof(M20))] public double DM20 => 2 * Growth1 * M10;

    [Derivative(nameof(Concentration))]
    public double DConcentration => -Density * ShapeFactor * (2 * Growth1 * (M11 - M20) + Growth2 * M20);

    [Derivative(nameof(Temperature))] public double DTemperature => TemperatureRate;
    [Output] public double Supersaturation => Concentration / Solubility - 1;

    // Both are 0 until there are crystals.
    [Output(Unit = "µm")] public double MeanLength => M00 > 0 ? 1e4 * M01 / M00 : 0;
    [Output] public double AspectRatio => M10 > 0 ? M01 / M10 : 0;
    [Output] public double Cost => 100 * Math.Pow(AspectRatio - 2.9, 2) + Math.Pow(MeanLength - 200, 2);

    private double Solubility => 9.3027e-5 * Temperature * Temperature - 9.7629e-5 * Temperature + 0.2087;

    private double Growth1 => Kg1 * Drive(G1);

    private double Growth2 => Kg2 * Drive(G2);

    /// <summary>One cooling profile that reaches the yield, with crystals nearest the wanted length and shape.</summary>
    public static Problem<Crystallizer> Batch() =>
        Problem
            .For(new Crystallizer())
            .Horizon(finalTime: 90, intervals: 18)
            .SubjectTo(Vars.Concentration.AtEnd <= 0.237)
            .Minimize(Vars.Cost.AtEnd);

    /// <summary>Nothing forms or grows in a solution that is not supersaturated.</summary>
    private double Drive(double order) => Supersaturation > 0 ? Math.Pow(Supersaturation, order) : 0;
}
