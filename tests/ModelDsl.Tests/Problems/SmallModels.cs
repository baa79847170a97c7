namespace ModelDsl.Tests.Problems;

/// <summary>x' = u + d, with outputs for all manner of objectives.</summary>
[Model]
public partial class Cart
{
    [State] public double X;
    [Control(Min = -2, Max = 2)] public double U;
    [Parameter] public double D;
    [Time] public double Time;

    [Derivative(nameof(X))] public double Speed => U + D;
    [Output] public double Miss => (U + D) * (U + D);
    [Output] public double Effort => U * U;
    [Output] public double Tracking => (U - Time) * (U - Time);
    [Output] public double One => 1;
}

/// <summary>No dynamics: two decisions and a datum.</summary>
[Model]
public partial class Bet
{
    [Parameter(Free = true)] public double B;
    [Parameter] public double D;
    [Parameter(Free = true)] public double A;

    [Output] public double Cost => (A - D) * (A - D) + (B - 5) * (B - 5);
    [Output] public double Ridge => Math.Pow(A * A - 1, 2) + B * B;
    [Output] public double Circle => A * A + B * B;
}

/// <summary>x'' = -8 + u from (0, 4).</summary>
[Model]
public partial class Ball
{
    [State(Max = 0.5)] public double X;
    [State] public double V = 4;
    [Control] public double U;

    [Derivative(nameof(X))] public double Rise => V;
    [Derivative(nameof(V))] public double Fall => U - 8;
    [Output] public double Effort => U * U;
}

/// <summary>x' = z, with z^2 = Square.</summary>
[Model]
public partial class Root
{
    [State] public double X;
    [Algebraic] public double Z = -1;
    [Parameter] public double Square = 4;

    [Derivative(nameof(X))] public double Speed => Z;
    [Residual] public double Gap => Z * Z - Square;
}

/// <summary>x' = z, z = u, and w = x.</summary>
[Model]
public partial class Relay
{
    [State] public double X;
    [Algebraic] public double Z;
    [Algebraic] public double W;
    [Control(Min = -1, Max = 1)] public double U = 1;

    [Derivative(nameof(X))] public double Speed => Z;
    [Residual] public double Follows => Z - U;
    [Residual] public double Copies => W - X;
}

/// <summary>x' = feed - rate x^power.</summary>
[Model]
public partial class Decay
{
    [State] public double X = 1;
    [Control(Min = 0)] public double Feed;
    [Parameter] public double Rate = 1;
    [Parameter] public double Power = 1;
    [Parameter(Free = true)] public double Charge = 1;

    [Derivative(nameof(X))] public double Change => Feed - Rate * Math.Pow(X, Power);
    [Output] public double Half => Charge / 2;
}

/// <summary>The cart in units that differ by a factor, with no nominal values.</summary>
[Model]
public partial class Stretched
{
    [State] public double X;
    [Control] public double U = 0.5;
    [Parameter] public double Size = 1;

    [Derivative(nameof(X))] public double Speed => Size * (U - U * U / 2) - X;
}

[Model]
public partial class Sliver
{
    [Parameter(Free = true, Min = 0.5e-12, Max = 1.5e-12)] public double X = 1e-12;
}

[Model]
public partial class Drone
{
    [State] public double X;
    [State] public double Y;
    [Control] public double U;

    [Derivative(nameof(X))] public double East => U - Math.Sqrt(X * X + Y * Y);
    [Derivative(nameof(Y))] public double North => U;
}

[Model]
public partial class Heater
{
    [State] public double Temperature = 300;
    [Control(Min = 0)] public double Heat;
    [Parameter] public double Capacity = 1;

    [Derivative(nameof(Temperature))] public double Warming => Heat / Capacity;
    [Output] public double Miss => Math.Pow(Temperature - 301, 2);
}
