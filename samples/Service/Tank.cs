namespace ModelDsl.Service;

/// <summary>What the loop believes: a tank with a valve that acts at once, and an unknown inflow beside it.</summary>
[Model]
public partial class Tank
{
    /// <summary>The time between two scans, in seconds.</summary>
    public const double Period = 10;

    [State(Min = 0, Unit = "m")] public double Level = 1;
    [Control(Min = 0, Max = 1)] public double Valve = 0.5;
    [Parameter(Nominal = 1e-3, Unit = "m/s")] public double Inflow;
    [Parameter(Unit = "m")] public double Target = 1;

    [Derivative(nameof(Level))] public double Rise => 0.02 * Valve + Inflow - 0.01 * Math.Sqrt(Level);
    [Output] public double Cost => (Level - Target) * (Level - Target);
}
