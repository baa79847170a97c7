namespace ModelDsl.Tests.Delays;

/// <summary>A lag behind a dead time.</summary>
[Model]
public partial class Conveyor
{
    [State] public double X;
    [Control(Min = -3, Max = 3)] public double U = 1;
    [Parameter(Max = 4)] public double DeadTime = 2;
    [Parameter] public double Lag = 2;
    [Delayed(nameof(U), By = nameof(DeadTime))] public double Late;

    [Derivative(nameof(X))] public double DX => (Late - X) / Lag;
    [Output] public double Cost => (X - 1) * (X - 1) + 0.01 * (U - 1) * (U - 1);

    public static double StepResponse(double time, double deadTime, double lag = 2) => 1 - Math.Exp(-Math.Max(time - deadTime, 0) / lag);
}

/// <summary>A damped oscillator whose states act late too. Without coupling, X[1] solves x' = -x(t - DeadTime).</summary>
[Model]
public partial class Echo
{
    [State(Min = -100, Max = 100)] public double[] X = [1, 1];
    [Control(Min = -100, Max = 100)] public double U;
    [Parameter] public double DeadTime = 0.25;
    [Parameter] public double Coupling = 1;
    [Delayed(nameof(X), By = nameof(DeadTime))] public double[] Late = [1, 1];

    [Derivative(nameof(X))] public double[] DX => [X[1], -Late[1] - Coupling * (10 * X[0] + 5 * X[1] + 2 * Late[0] - U)];
    [Output] public double Cost => (10 * X[0] * X[0] + X[1] * X[1] + U * U) / 2;

    /// <summary>The solution of x' = -x(t - delay) from the history 1, by the method of steps.</summary>
    public static double Uncoupled(double time, double delay)
    {
        double sum = 0;
        for (int k = 0; (k - 1) * delay <= time; k++)
            sum += Math.Pow((k - 1) * delay - time, k) / MathNet.Numerics.SpecialFunctions.Factorial(k);
        return sum;
    }
}

/// <summary>An output comes back into a residual, so its jumps echo. A valve is sampled.</summary>
[Model]
public partial class Recycle
{
    [State] public double X = 1;
    [State] public double Valve = 0.5;
    [Algebraic] public double Z = 1;
    [Control(Min = 0, Max = 2)] public double U = 1;
    [Parameter(Free = true, Max = 2)] public double DeadTime = 0.7;
    [Delayed(nameof(Out), By = nameof(DeadTime))] public double Back = 0.2;

    [Output] public double Out => Valve * Z * X;
    [Residual] public double Mix => Z * Z * Z + Z - U - Back * Back;
    [Derivative(nameof(X))] public double DX => Z - X;
    [Next(nameof(Valve))] public double Setting => 0.5 * Valve + 0.3 * Z * X;
    [Output] public double Cost => (X - 0.9) * (X - 0.9) + 0.1 * (U - 1) * (U - 1);
}

/// <summary>A level under sampled feedback, and a sequence by itself. A negative Decay has no next value.</summary>
[Model]
public partial class Sampler
{
    [State] public double X = 1;
    [State] public double Held = 1;
    [State] public double Sequence = 1;
    [Control] public double U;
    [Parameter] public double Gain = 0.8;
    [Parameter] public double Decay = 0.8;

    [Derivative(nameof(X))] public double DX => U - Gain * Held;
    [Next(nameof(Held))] public double Sample => X;
    [Next(nameof(Sequence))] public double Successor => Math.Sqrt(Decay * Math.Abs(Decay)) * Sequence + U;
    [Output] public double Cost => Sequence * Sequence + U * U;
}

/// <summary>A pulse of a hundredth each day, which arrives late.</summary>
[Model]
public partial class LatePulse
{
    [Time] public double Time;
    [State] public double X;
    [Parameter] public double DeadTime = 3;
    [Parameter] public double Onset = 5;
    [Delayed(nameof(Pulse), By = nameof(DeadTime))] public double Late;

    [Output] public double Pulse => Time % 24 >= Onset && Time % 24 < Onset + 0.01 ? 1 : 0;
    [Derivative(nameof(X))] public double DX => Late;
}
