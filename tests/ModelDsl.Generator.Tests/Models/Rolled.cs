[Model]
public partial class Rolled
{
    const int Cells = 300;

    [State(Length = Cells)] public double[] X = new double[Cells];
    [Control] public double U = 1;

    [Derivative(nameof(X))] public double Flow(int i) => i == 0 ? U : Math.Sqrt(i + 1.0) * X[i - 1] * X[i];
}
