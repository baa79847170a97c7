namespace ModelDsl.Tests.Simulating;

/// <summary>The problem of Prothero and Robinson, on which a scheme loses its order: x = 2 + sin t at every speed.</summary>
[Model]
public partial class Tracker
{
    [State] public double X = 2;
    [Parameter] public double Speed = 1e4;
    [Time] public double Time;

    [Derivative(nameof(X))] public double Rate => Speed * (2 + Math.Sin(Time) - X) + Math.Cos(Time);
}

/// <summary>A valve holds the level at 5 while the inflow cos t lasts. Then the level falls freely, as 4 + sin t.</summary>
[Model]
public partial class Overflow
{
    [State] public double Level = 5;
    [Parameter] public double Opening;
    [Time] public double Time;

    [Derivative(nameof(Level))] public double Rate => Math.Cos(Time) - Opening * Math.Max(0, Level - 5);
}

/// <summary>The excess over 1e5 changes at a rate, through algebraic variables that carry the rounding of the pressure.</summary>
[Model]
public partial class Gauge
{
    [State] public double Pressure = 1e5 + 1;
    [Algebraic] public double Excess;
    [Algebraic] public double Flow;
    [Parameter] public double Growth = -1;

    [Residual] public double Reading => Excess + 1e5 - Pressure;
    [Residual] public double Law => Flow - 3 * Growth * Excess;
    [Derivative(nameof(Pressure))] public double Rate => Flow / 3;
    [Output] public double Square => Excess * Excess;
}

/// <summary>The flow jumps from 1 to 5 at time 1.1, which no linearization from before foresees.</summary>
[Model]
public partial class CubicSwitch
{
    [State] public double Amount;
    [Algebraic] public double Flow = 1;
    [Time] public double Time;

    [Residual] public double Law => Flow * Flow * Flow - (Time > 1.1 ? 125 : 1);
    [Derivative(nameof(Amount))] public double Rate => Flow;
    [Output] public double Entropy => Amount * Math.Log(Amount);
}

/// <summary>x' = -1 - sqrt(x + Offset). The residual has no root once x has fallen to -Offset.</summary>
[Model]
public partial class Drain
{
    [State] public double X = 1;
    [Algebraic] public double Flow = 1;
    [Parameter] public double Offset;

    [Residual] public double Law => Flow * Flow - X - Offset;
    [Derivative(nameof(X))] public double Rate => -Flow - 1;
}

/// <summary>A substrate is taken up at nearly the limit until it is gone. Only a loss can make it negative.</summary>
[Model]
public partial class Uptake
{
    [State(Min = 0)] public double Substrate = 1;
    [Algebraic] public double Rate = 1;
    [Parameter] public double Limit = 1;
    [Parameter] public double Loss;

    [Residual] public double Law => Rate - Limit * Substrate / (1e-7 + Substrate);
    [Derivative(nameof(Substrate))] public double Balance => -Rate - Loss;
}

/// <summary>Heat in a rod between cold walls. It starts in its slowest mode, and stays in it.</summary>
[Model]
public partial class ColdRod
{
    public const int Cells = 101;

    [State(Length = Cells)] public double[] T = [.. Enumerable.Range(1, Cells).Select(i => Math.Sin(Math.PI * i / (Cells + 1)))];
    [Parameter] public double Conductance = 1e3;

    [Derivative(nameof(T))]
    public double Rate(int i) => Conductance * ((i == 0 ? 0 : T[i - 1]) - 2 * T[i] + (i == Cells - 1 ? 0 : T[i + 1]));
}

/// <summary>The excess of a pressure over 1e5 changes at a given rate, and the effort has no effect.</summary>
[Model]
public partial class Leak
{
    [State] public double Pressure = 1e5 + 1;
    [Control] public double Effort;
    [Parameter] public double Growth;

    [Derivative(nameof(Pressure))] public double Rate => Growth * (Pressure - 1e5);
    [Output] public double Waste => Effort * Effort;
    [Output] public double Cost => Math.Pow(Pressure - 1e5, 2) + Waste;
}

[Model]
public partial class FittedLeak
{
    [State] public double Pressure = 1e5 + 10;
    [Parameter(Free = true)] public double Decay;

    [Derivative(nameof(Pressure))] public double Rate => -Decay * (Pressure - 1e5);
}
