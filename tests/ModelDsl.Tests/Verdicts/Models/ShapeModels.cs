namespace ModelDsl.Tests.Verdicts;

/// <summary>Two equal plants with a concave cost.</summary>
[Model]
public partial class TwinPlants
{
    [Parameter(Free = true, Min = 1, Max = 9)] public double A = 5, B = 5;

    [Output] public double Cost => Math.Pow(A, 0.6) + Math.Pow(B, 0.6);
}

/// <summary>A cost with minima at the controls -1 and 1, of which the guess chooses one.</summary>
[Model]
public partial class TwoWays
{
    [State] public double X;
    [Control] public double U = 2;

    [Derivative(nameof(X))] public double Moving => U;
    [Output] public double Cost => Math.Pow(U * U - 1, 2);
}

/// <summary>A point in space, guessed as the origin.</summary>
[Model]
public partial class SpacePoint
{
    [Parameter(Free = true)] public double X, Y, Z;
    [Parameter] public double CostUnit = 1;

    [Output] public double Sphere => X * X + Y * Y + Z * Z;
    [Output] public double Bowl => CostUnit * (Math.Cosh(X - 1) + Math.Cosh(Y - 2) + Math.Cosh(Z - 3));
    [Output] public double Trough => 1 + Math.Pow(X + Y - 3, 2) + Math.Pow(Z - 1, 2);
    [Output] public double Ring => 1 + Math.Pow(X * X + Y * Y - 4, 2) + Z * Z;
}

/// <summary>A ball that is thrown up at 4 and falls at 8. Left alone, it peaks at height 1 at time 0.5, and is back at time 1.</summary>
[Model]
public partial class Toss
{
    [State] public double Height;
    [State] public double Speed = 4;
    [Control] public double Push;

    [Derivative(nameof(Height))] public double Rising => Speed;
    [Derivative(nameof(Speed))] public double Speeding => Push - 8;
    [Output] public double Effort => 1 + Push * Push;
}
