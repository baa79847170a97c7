namespace ModelDsl.Samples;

/// <summary>A gas-phase batch reactor with a feed, in which A splits into B, and A and B join to D (Styczeń and Drąg).</summary>
[Model(CheckUnits = true)]
public partial class PressureReactor
{
    private const double GasConstant = 8.314472;

    [State(Min = 0, Unit = "mol/m3")] public double A = 100;
    [State(Min = 0, Unit = "mol/m3")] public double B;
    [State(Min = 0, Unit = "mol/m3")] public double D;
    [Algebraic(Unit = "mol")] public double Moles = 100;
    [Algebraic(Nominal = 1e5, Unit = "Pa")] public double Pressure = 3e5;
    [Control(Min = 0, Max = 8.5, Unit = "mol/h")] public double Feed = 6;
    [Parameter(Unit = "m3")] public double Volume = 1;
    [Parameter(Unit = "K")] public double Temperature = 400;

    private double Splitting => 0.8 * A - 0.02 * B * B;

    private double Joining => 0.003 * A * B;

    [Derivative(nameof(A))] public double DA => Feed / Volume - Splitting - Joining;
    [Derivative(nameof(B))] public double DB => Splitting - Joining;
    [Derivative(nameof(D))] public double DD => Joining;
    [Residual] public double Inventory => Moles - Volume * (A + B + D);
    [Residual] public double GasLaw => Pressure * Volume - Moles * GasConstant * Temperature;

    /// <summary>The most D, at a pressure that the vessel can hold.</summary>
    public static Problem<PressureReactor> Batch(int intervals = 10) => Problem.For(new PressureReactor())
        .Horizon(finalTime: 2, intervals)
        .SubjectTo(Vars.Pressure.Always <= 340_000)
        .Maximize(Vars.D.AtEnd);
}
