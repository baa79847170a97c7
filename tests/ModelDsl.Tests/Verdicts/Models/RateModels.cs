namespace ModelDsl.Tests.Verdicts;

/// <summary>A capacitor of a microfarad, which charges through a resistor.</summary>
[Model]
public partial class ChargingCapacitor
{
    [State] public double Voltage;
    [Parameter(Free = true, Min = 0)] public double Resistance = 4700;
    [Parameter(Free = true)] public double Supply = 12;

    [Derivative(nameof(Voltage))] public double Charging => (Supply - Voltage) / (1e-6 * Resistance);
}

[Model]
public partial class CoolingCup
{
    [State] public double Temperature = 363;
    [Parameter(Free = true)] public double Rate = 0.002;
    [Parameter(Free = true)] public double Room = 293;

    [Derivative(nameof(Temperature))] public double Cooling => Rate * (Room - Temperature);
}

/// <summary>Michaelis-Menten kinetics. Where both parameters are far too large, only their ratio has an effect.</summary>
[Model]
public partial class EnzymeAssay
{
    [State(Min = 0)] public double Substrate = 10;
    [Parameter(Free = true, Min = 0)] public double MaxRate = 0.8;
    [Parameter(Free = true, Min = 0)] public double Saturation = 2;

    [Derivative(nameof(Substrate))] public double Turnover => -MaxRate * Substrate / (Saturation + Substrate);
}

/// <summary>With too large a hole, it is empty before the first reading, and the root is not defined beyond that.</summary>
[Model]
public partial class LeakingDrum
{
    [State(Min = 0)] public double Level = 2;
    [Parameter(Free = true, Min = 0)] public double Hole = 3e-4;

    [Derivative(nameof(Level))] public double Draining => -Hole * Math.Sqrt(2 * 9.81 * Level);
}

/// <summary>A store that is drawn on until it is empty. Just below zero, its rate has a pole that is too narrow for any step.</summary>
[Model]
public partial class NarrowPole
{
    [State(Min = 0)] public double Store = 1;
    [Control(Min = 1, Max = 2)] public double Draw = 1.5;

    [Derivative(nameof(Store))] public double Drawing => -Draw * Store / (1e-17 + Store);
}
