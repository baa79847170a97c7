namespace ModelDsl.Tests.Inspection;

/// <summary>A model with each kind of variable and expression.</summary>
[Model]
public partial class Kettle
{
    private readonly double loss = 0.1;
    private readonly Table1D capacity = new([0, 1, 2], [1, 1.5, 3]);

    [State(Min = 0, Max = 1, Unit = "mol")] public double A = 0.5;
    [State(Length = 2)] public double[] Wall = [0.3, 0];
    [Algebraic] public double Z = -2;
    [Control(Min = 0)] public double Rate = 1;
    [Parameter] public double Theta1 = 0.5;
    [Parameter] public double Theta2 = 2.2;
    [Parameter(Free = true)] public double Order = 2;
    [Time] public double Time = 3;

    [Derivative(nameof(A))] public double DA => -(Theta1 * Math.Pow(Rate, Theta2) + Rate) * A;
    [Derivative(nameof(Wall))] public double DWall(int cell) => (Smooth.Max(A, Wall[cell], Theta1) - loss * Wall[cell]) / capacity.At(A);
    [Residual] private double Balance => Z * Z * Z - A;
    [Output] public double Profit => 700 * A - 50 * Time * Time * Order;
    [Output(Length = 2)] public double Glow(int cell) => Math.Exp(Wall[cell]);
}
