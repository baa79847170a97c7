namespace ModelDsl.Tests.Verdicts;

/// <summary>A battery in SI units, whose loss grows with the square of the power.</summary>
[Model]
public partial class Battery
{
    [State] public double Energy;
    [Control] public double Power;

    [Derivative(nameof(Energy))] public double Charging => Power;
    [Output] public double KilowattHours => Energy / 3.6e6;
    [Output] public double Growth => Math.Exp(Energy / 1e6);
    [Output] public double Loss => 1e-6 * Power * Power;
}

/// <summary>A pushed mass, in units that lie 16 decades apart.</summary>
[Model]
public partial class OddMass
{
    [State] public double Place, Speed;
    [Control] public double Force;

    [Derivative(nameof(Place))] public double Moving => 1e7 * Speed;
    [Derivative(nameof(Speed))] public double Speeding => 1e-9 * Force;
    [Output] public double Power => 1e-2 * Force * Force;
}

/// <summary>x' = u, with an uncertain target.</summary>
[Model]
public partial class Chaser
{
    [State] public double X;
    [Control(Min = -10, Max = 10)] public double U = 1;
    [Parameter] public double Target;

    [Derivative(nameof(X))] public double Moving => U;
    [Output] public double Miss => Math.Pow(X - Target, 2);
    [Output] public double Effort => U * U;
}

/// <summary>x' = u from 1e10, with a load whose factor falls by 17 decades in unit time.</summary>
[Model]
public partial class HighLevel
{
    public const double Level = 1e10;

    [State] public double X = Level;
    [Control(Min = -10, Max = 10)] public double U;
    [Time] public double Time;

    [Derivative(nameof(X))] public double Moving => U;
    [Output] public double Load => Math.Exp(-40 * Time) * (U - 1);
    [Output] public double Miss => Math.Pow(X - Level - 2, 2) + 0.01 * U * U;
}

/// <summary>Convex costs in which X has the given size, though it is guessed as zero.</summary>
[Model]
public partial class ZeroGuess(double size)
{
    [Parameter(Free = true, Min = 0)] public double X, Y;

    [Output] public double Use => X / size + Y;
    [Output] public double Gain => 2 * X / size + Y;
    [Output] public double Bowl => 1 + Math.Pow(X / size - 1, 2) + Math.Pow(Y - 1, 2);
}
