namespace ModelDsl.Tests.Simulating;

[Model]
public partial class Hires
{
    [State(Length = 8)] public double[] Y = [1, 0, 0, 0, 0, 0, 0, 0.0057];

    private double Binding => 280 * Y[5] * Y[7] - 1.81 * Y[6];

    [Derivative(nameof(Y))]
    public double Rate(int i) => i switch
    {
        0 => -1.71 * Y[0] + 0.43 * Y[1] + 8.32 * Y[2] + 0.0007,
        1 => 1.71 * Y[0] - 8.75 * Y[1],
        2 => -10.03 * Y[2] + 0.43 * Y[3] + 0.035 * Y[4],
        3 => 8.32 * Y[1] + 1.71 * Y[2] - 1.12 * Y[3],
        4 => -1.745 * Y[4] + 0.43 * Y[5] + 0.43 * Y[6],
        5 => -280 * Y[5] * Y[7] + 0.69 * Y[3] + 1.71 * Y[4] - 0.43 * Y[5] + 0.69 * Y[6],
        6 => Binding,
        _ => -Binding,
    };
}

[Model]
public partial class Rober
{
    [State] public double Y1 = 1;
    [State] public double Y2;
    [State] public double Y3;

    [Derivative(nameof(Y1))] public double D1 => -0.04 * Y1 + 1e4 * Y2 * Y3;
    [Derivative(nameof(Y2))] public double D2 => -D1 - D3;
    [Derivative(nameof(Y3))] public double D3 => 3e7 * Y2 * Y2;
}

[Model]
public partial class AlgebraicRober
{
    [State] public double Y1 = 1;
    [State] public double Y2;
    [Algebraic] public double Y3 = 0.3;

    [Derivative(nameof(Y1))] public double D1 => -0.04 * Y1 + 1e4 * Y2 * Y3;
    [Derivative(nameof(Y2))] public double D2 => -D1 - 3e7 * Y2 * Y2;
    [Residual] public double Total => Y1 + Y2 + Y3 - 1;
}

/// <summary>x' = cos(t) x^2, written implicitly. From 1/2, x = 1 / (2 - sin t).</summary>
[Model]
public partial class Wave
{
    [State] public double X = 0.5;
    [Derivative(nameof(X))] public double Slope;
    [Time] public double Time;

    [Residual] public double Law => Slope / X - Math.Cos(Time) * X;
}

/// <summary>The same, written explicitly.</summary>
[Model]
public partial class PlainWave
{
    [State] public double X = 0.5;
    [Time] public double Time;

    [Derivative(nameof(X))] public double Slope => Math.Cos(Time) * X * X;
}

/// <summary>A slow state behind a fast lag.</summary>
[Model]
public partial class Lagged
{
    [State] public double Fast;
    [State] public double Slow;
    [Control(Min = 0, Max = 1)] public double U;
    [Parameter] public double Speed = 1e6;

    [Derivative(nameof(Fast))] public double Lag => Speed * (U - Fast);
    [Derivative(nameof(Slow))] public double Fill => Fast - Slow;
    [Output] public double Power => Fast * Fast;
}

[Model]
public partial class Isomers
{
    [State] public double A = 1;
    [State] public double B;

    [Derivative(nameof(A))] public double DA => B - 3 * A;
    [Derivative(nameof(B))] public double DB => -DA;
}
