namespace ModelDsl.Tests.Reporting;

/// <summary>Its names and units collide with a table's own, and with HTML.</summary>
[Model]
public partial class Plate
{
    [State(Unit = "<script>alert(1)</script>")] public double X = 0.1;
    [Control(Min = -1, Max = 1)] public double U;
    [Parameter(Free = true)] public double Offset;
    [Parameter] public double Rate = 1;

    [Derivative(nameof(X))] public double DX => U - Rate * X;
    [Output] public double Weight => (X - 2) * (X - 2) + 0.1 * U * U + (Offset - 0.3) * (Offset - 0.3);

    public static Problem<Plate> Heating(int intervals = 4) =>
        Problem.For(new Plate()).Horizon(1, intervals).Minimize(Vars.Weight.Integral);
}
