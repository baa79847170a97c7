namespace ModelDsl.Tests.Transcription;

/// <summary>A model in which everything is curved in everything else, time included.</summary>
[Model]
public partial class Mixer
{
    [State(Length = 3)] public double[] X = [0.6, -0.4, 0.9];
    [Control(Min = -2, Max = 2)] public double U = 0.3;
    [Control] public double V = -0.2;
    [Parameter(Free = true)] public double Gain = 0.8;
    [Parameter(Free = true, Min = 0)] public double Trim = 1.1;
    [Parameter] public double Load = 0.5;
    [Time] public double Time;

    [Output] public double Effort => U * U * X[0] + Math.Cos(V * Time) * Trim + Drive * Drive;
    [Output] public double Stress => X[1] * X[2] * Gain + Math.Sin(U + Time) + Drive;

    protected virtual double Drive => X[0] * V;

    [Derivative(nameof(X))]
    public double Rate(int i) => Math.Sin(X[(i + 1) % 3] * U + Time * Gain) - Load * X[i] * Trim + Drive * V * (i - 1);
}

/// <summary>The same with a pair of coupled algebraic variables.</summary>
[Model]
public partial class CoupledMixer : Mixer
{
    [Algebraic] public double P = 0.1;
    [Algebraic] public double Q = 0.1;

    [Residual] public double First => Q + 0.2 * P * P * P + 0.3 * P - X[0] * V * Gain;
    [Residual] public double Second => 2 * P - 0.3 * Math.Sin(Q * Time) - U * X[1];

    protected override double Drive => P * Q + Q;
}
