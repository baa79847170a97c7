namespace ModelDsl.Tests.Searching;

/// <summary>The double tank of the mintOC collection, with an on-off valve.</summary>
[Model]
public partial class DoubleTank
{
    [State] public double Upper = 2;
    [State] public double Lower = 2;
    [Control(Min = 0, Max = 1, Integer = true)] public double Valve = 0.3;

    [Derivative(nameof(Upper))] public double UpperRate => 1 + Valve - Math.Sqrt(Upper);
    [Derivative(nameof(Lower))] public double LowerRate => Math.Sqrt(Upper) - Math.Sqrt(Lower);
    [Output] public double Error => 2 * (Lower - 3) * (Lower - 3);
}

/// <summary>A first-order plant with three stages, whose power is far from affine in the stage, and a continuous helper.</summary>
[Model]
public partial class Stove
{
    [State] public double Heat;
    [Control(Min = 0, Max = 2, Integer = true)] public double Stage;
    [Control(Min = 0, Max = 1)] public double Helper;
    [Parameter] public double Target = 2;

    [Derivative(nameof(Heat))] public double Warming => PowerAt(Stage) + Helper - Heat;
    [Output] public double Cost => (Heat - Target) * (Heat - Target) + Helper * Helper;

    public static double PowerAt(double stage) => stage == 2 ? 4 : stage == 1 ? 0.5 : 0;
}

/// <summary>Equal stirred tanks in a row.</summary>
[Model]
public partial class TankRow
{
    [Parameter(Free = true, Min = 1, Max = 100, Integer = true)] public double Tanks = 2;
    [Parameter(Free = true, Min = 0.01)] public double Volume = 1;
    [Parameter] public double Rate = 1;

    [Output] public double Left => Math.Pow(1 + Rate * Volume, -Tanks);
    [Output] public double Cost => Tanks * (0.4 + Volume);
}

/// <summary>Lot sizing: nothing can be made without a set-up.</summary>
[Model]
public partial class Lots
{
    [State(Min = 0)] public double Stock;
    [Control(Min = 0, Max = 1, Integer = true)] public double SetUp;
    [Control(Min = 0)] public double Made = 10;

    [Next(nameof(Stock))] public double NextStock => Stock + Made - 10;
    [Output] public double Overload => Made - 80 * SetUp;
    [Output] public double Cost => 50 * SetUp + Stock;
}

/// <summary>Units of 50 are built before the demand is known, and switched on after.</summary>
[Model]
public partial class Commitment
{
    [Parameter(Free = true, Min = 0, Max = 5, Integer = true)] public double Built = 1;
    [Parameter(Free = true, Min = 0, Max = 5, Integer = true)] public double On = 1;
    [Parameter(Free = true, Min = 0)] public double Power = 10;
    [Parameter(Free = true, Min = 0)] public double Bought = 1;
    [Parameter] public double Demand = 50;

    [Output] public double Shortage => Demand - Power - Bought;
    [Output] public double Overload => Power - 50 * On;
    [Output] public double Cost => 40 * Built + 60 * On + Power + 5 * Bought;
}

[Model]
public partial class BadIntegers
{
    [State] public double X;
    [Parameter(Free = true, Min = 0, Integer = true)] public double Count = 1;
    [Control(Min = 0, Max = 4, Integer = true, Length = 3)] public double[] Levels = new double[3];

    [Derivative(nameof(X))] public double Rate => Count + Levels[0] * Levels[1] * Levels[2];
}

/// <summary>Functions of one variable. The wells have their minima where 4 x^3 - 4 x + tilt is zero.</summary>
[Model]
public partial class Wells
{
    [Parameter(Free = true, Min = -3, Max = 3)] public double X = 1;
    [Parameter] public double Tilt = 0.4;

    [Output] public double Depth => (X * X - 1) * (X * X - 1) + Tilt * X;
    [Output] public double Near => X * X;
    [Output] public double Far => (X - Tilt) * (X - Tilt);
    [Output] public double Root => Math.Sqrt(X + 1) - X;
}

[Model]
public partial class Epidemic
{
    [State] public double Healthy = 1.4e9 - 45;
    [State] public double Ill = 45;
    [Parameter(Free = true, Min = 0, Max = 0.1)] public double Contact = 0.001;
    [Parameter(Free = true, Min = 0, Max = 0.5)] public double Recovery = 0.4;

    [Derivative(nameof(Healthy))] public double HealthyRate => -Contact * Healthy * Ill;
    [Derivative(nameof(Ill))] public double IllRate => (Contact * Healthy - Recovery) * Ill;
}
