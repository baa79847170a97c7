namespace ModelDsl.Tests.Verdicts;

/// <summary>A to B to C with equal activation energies: only the integral of the rate matters, so many profiles are optimal.</summary>
[Model]
public partial class SeriesReaction
{
    [State] public double A = 2000;
    [State] public double B;
    [Control(Min = 290, Max = 360)] public double Temperature = 300;
    [Parameter] public double First = 1;

    [Derivative(nameof(A))] public double DA => -First * Speed * A;
    [Derivative(nameof(B))] public double DB => Speed * (First * A - 0.3 * B);

    /// <summary>The highest B on the way.</summary>
    public double Peak => 2000 * Math.Pow(First / 0.3, 0.3 / (0.3 - First));

    private double Speed => 2e7 * Math.Exp(-65000 / (8.314 * Temperature));

    public static SeriesReaction[] Spread(int count) =>
        [.. Enumerable.Range(0, count).Select(i => new SeriesReaction { First = 0.7 + 0.7 * i / count })];

    public static Problem<SeriesReaction> Posed(int count) =>
        Problem.For(new SeriesReaction()).Horizon(3600, 15).Under(Spread(count)).Recourse(Vars.Temperature).Maximize(Vars.B.AtEnd);
}

/// <summary>Capacity first, then generation and shedding, in watts.</summary>
[Model]
public partial class PeakingPlant
{
    [Parameter(Free = true, Min = 0)] public double Capacity, Generation, Shedding;
    [Parameter] public double Load;

    [Output] public double Cost => 0.06 * Capacity + 0.045 * Generation + 1.5 * Shedding;
}

/// <summary>With one force for all roads, each scenario repeats the others' rows.</summary>
[Model]
public partial class BrakingTruck
{
    [State] public double Distance;
    [State(Min = 0)] public double Speed = 25;
    [Control(Min = 0)] public double Force;
    [Parameter] public double Friction = 0.6;

    [Derivative(nameof(Distance))] public double DDistance => Speed;
    [Derivative(nameof(Speed))] public double DSpeed => -Force / 30000;
    [Output] public double Slip => Force - Friction * 9.81 * 30000;
}

/// <summary>Stirred tanks in a row, as open equations from a guess of zero.</summary>
[Model]
public partial class TankRow
{
    [Parameter(Free = true, Min = 0)] public double[] Volume = new double[4], Concentration = new double[4];

    [Output] public double Total => Volume.Sum();

    [Output(Length = 4)]
    public double Balance(int i) =>
        2e-3 * ((i == 0 ? 1500 : Concentration[i - 1]) - Concentration[i]) - 4e-4 * Volume[i] * Concentration[i];
}

/// <summary>Its height counts from the centre of the earth.</summary>
[Model]
public partial class Winch
{
    [State] public double Height = 6371000;
    [State] public double Speed;
    [Control] public double Current;

    [Derivative(nameof(Height))] public double DHeight => Speed;
    [Derivative(nameof(Speed))] public double DSpeed => Current / 50 - 9.81;
    [Output] public double Loss => 0.05 * Current * Current;
}

/// <summary>Its pressure drop has a pole at the guess.</summary>
[Model]
public partial class UnsizedPipe(double unit)
{
    [Parameter(Free = true, Min = 0)] public double Diameter;

    [Output] public double Drop => 1750 / Math.Pow(Diameter / unit, 5);
    [Output] public double Cost => Math.Pow(Diameter / unit, 1.5);
}
