[Model]
public partial class Implicit
{
    [State(Length = 2)] public double[] X = [1, 2];
    [State] public double Y = 1;
    [Algebraic] public double Z = 1;
    [Derivative(nameof(X))] public double[] Speed = new double[2];

    [Derivative(nameof(Y))] public double DY => Speed[0] * Z;
    [Residual(Length = 2)] public double Motion(int i) => (1 + X[i] * X[i]) * Speed[i] - Z;
    [Residual] public double Link => Z * Z - Y;
}
