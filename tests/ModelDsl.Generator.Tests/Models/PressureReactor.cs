[Model]
public partial class PressureReactor
{
    const double GasConstant = 8.314472;

    [State(Min = 0, Unit = "mol/m3")] public double A = 100;
    [State(Min = 0, Unit = "mol/m3")] public double B;
    [State(Min = 0, Unit = "mol/m3")] public double D;
    [Algebraic(Unit = "mol")] public double Moles = 100;
    [Algebraic(Nominal = 1e5, Unit = "Pa")] public double Pressure = 3e5;
    [Control(Min = 0, Max = 8.5, Unit = "mol/h")] public double Feed = 6;
    [Parameter] public double Volume = 1;
    [Parameter] public double Temperature = 400;

    double Splitting => 0.8 * A - 0.02 * B * B;
    double Joining => 0.003 * A * B;

    [Derivative(nameof(A))] public double DA => Feed / Volume - Splitting - Joining;
    [Derivative(nameof(B))] public double DB => Splitting - Joining;
    [Derivative(nameof(D))] public double DD => Joining;
    [Residual] public double Inventory => Moles - Volume * (A + B + D);
    [Residual] public double GasLaw => Pressure * Volume - Moles * GasConstant * Temperature;
}
