[Model]
public partial class GasOil
{
    [State] public double Y1 = 1;
    [State] public double Y2;
    [Parameter(Free = true, Min = 0)] public double K1 = 1;
    [Parameter(Free = true, Min = 0)] public double K2 = 1;
    [Parameter(Free = true, Min = 0)] public double K3 = 1;

    [Derivative(nameof(Y1))] public double DY1 => -(K1 + K3) * Y1 * Y1;
    [Derivative(nameof(Y2))] public double DY2 => K1 * Y1 * Y1 - K2 * Y2;
}
