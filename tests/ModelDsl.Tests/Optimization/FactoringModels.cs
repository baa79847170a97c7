namespace ModelDsl.Tests.Optimization;

/// <summary>Heat flows along a bar from its first cell, and each cell grows by itself.</summary>
[Model]
public partial class Bar
{
    public const int Cells = 80;

    [State] public double[] T = new double[Cells];
    [Control(Min = -3, Max = 3)] public double Heat;
    [Parameter] public double Growth;
    [Parameter] public double Target = 1;

    [Derivative(nameof(T))]
    public double Warming(int i) => Cells * (FluxInto(i) - FluxInto(i + 1)) + Growth * T[i] - T[i] * T[i] * T[i];

    [Output] public double Cost => T.Average(t => (t - Target) * (t - Target)) + 0.01 * Heat * Heat;

    private double FluxInto(int i) =>
        i == 0 ? Heat
        : i == Cells ? 0
        : Cells * (T[i - 1] - T[i]);
}

/// <summary>Van der Pol's oscillator with a strong control and a weak one. Its cost with <see cref="Lure"/> has a saddle at rest.</summary>
[Model]
public partial class Swing
{
    [State] public double X = 1;
    [State] public double Y;
    [Control(Min = -1, Max = 1)] public double Push;
    [Control(Min = -0.1, Max = 0.1)] public double Trim;
    [Parameter] public double Drive = 1;
    [Parameter] public double Lure;

    [Derivative(nameof(X))] public double Speed => Y + Trim;
    [Derivative(nameof(Y))] public double Force => Drive * (1 - X * X) * Y - X + Push;
    [Output] public double Cost => (1 - Lure) * X * X + Y * Y + Push * Push + 5 * Trim * Trim;
}

/// <summary>Left alone, it grows by a factor of e^Rate in a unit of time.</summary>
[Model]
public partial class Runaway
{
    [State] public double X = 1;
    [Control] public double U;
    [Parameter] public double Rate = 2;

    [Derivative(nameof(X))] public double Speed => Rate * X + U;
    [Output] public double Cost => X * X + U * U;
}
