namespace ModelDsl.Tests.Switching;

#pragma warning disable MDSL103

/// <summary>A dose in each period, however short, of which a share is cleared.</summary>
[Model]
public partial class Infusion
{
    [State] public double Amount;
    [Control(Min = 0, Max = 10)] public double Strength = 1;
    [Parameter(Free = true, Min = 0.01, Max = 20)] public double Onset = 8;
    [Parameter] public double Width = 1;
    [Parameter] public double Clearance = 0.1;
    [Time] public double Time;

    [Output] public double Rate => Time % 24 >= Onset && Time % 24 < Onset + Width ? Strength / Width : 0;
    [Output] public double Crest => Math.Sin(Time) > 0.999999 || (Time - 5) * (Time - 5) < 1e-10 ? 1 : 0;
    [Output] public double Miss => (Amount - 0.5) * (Amount - 0.5);
    [Derivative(nameof(Amount))] public double Change => Rate - Clearance * Amount;
}

/// <summary>Its times are the same whatever is decided.</summary>
[Model]
public partial class Tariff
{
    [State] public double Stored;
    [Control(Min = -10, Max = 10)] public double Power;
    [Time] public double Time;

    [Derivative(nameof(Stored))] public double Charge => Time % 1 < 0.3 ? Power : 0;
    [Output] public double Cost => (Time < 1 ? 1 : 2) * Power * Power;
}

[Model]
public partial class Ball
{
    [State] public double Height = 1, Speed;
    [Parameter(Free = true, Min = 0, Max = 1)] public double Restitution = 0.8;
    [Parameter] public double Gravity = 9.8;

    [Derivative(nameof(Height))] public double Rise => Speed;
    [Derivative(nameof(Speed))] public double Fall => -Gravity;
    [Reset(nameof(Speed), When = nameof(Height))] public double Bounce => -Restitution * Speed;

    public double HeightAt(double time)
    {
        double flight = Math.Sqrt(2 / Gravity),
            speed = Gravity * flight;
        if (time < flight)
            return 1 - Gravity * time * time / 2;
        for (time -= flight; time >= (flight = 2 * (speed *= Restitution) / Gravity);)
            time -= flight;
        return speed * time - Gravity * time * time / 2;
    }
}

/// <summary>The room comes to rest on the set point, until the air outside has become too cold for the heater.</summary>
[Model]
public partial class Thermostat
{
    [State] public double Room = 16;
    [Parameter(Free = true, Min = 17, Max = 23)] public double SetPoint = 20;
    [Parameter] public double Cooling = 1;
    [Time] public double Time;

    private double Current => Room < SetPoint ? 2 : 0;

    [Output] public double Heat => 3 * Current * Current;
    [Derivative(nameof(Room))] public double Warming => Heat - (Room - (12 - Cooling * Time));
}

/// <summary>A spring under dry friction, which is written in two ways, half each.</summary>
[Model]
public partial class RubbingSpring
{
    [State] public double Place = 5.5, Pace;
    [Parameter] public double Friction = 1;

    private double Way => Pace > 0 ? 1 : Pace < 0 ? -1 : 0;

    [Derivative(nameof(Place))] public double Moving => Pace;
    [Derivative(nameof(Pace))] public double Pull => -Place - Friction * Way / 2 - Friction * Pace / Math.Abs(Pace) / 2;
}

/// <summary>Every kind of event, with an algebraic variable in a guard and in a reset, and nothing linear.</summary>
[Model]
public partial class Eventful
{
    [State] public double X = 0.6, Y = 0.1, Slip = 0.2;
    [Algebraic] public double Z = 0.5;
    [Control] public double U = 0.7;
    [Parameter(Free = true)] public double Opening = 0.33;
    [Parameter] public double Load = 1;
    [Time] public double Time;

    [Residual] public double Law => Z + Z * Z * Z / 4 - X;
    [Output] public double Gap => Z - 0.1 * Opening;
    [Output] public double Wear => Slip * Slip + (Y > 0.3 ? X * X : U);
    [Derivative(nameof(X))] public double DX => -Load * (1 + X * Y) + Math.Max(0, Time - Opening) * U;
    [Derivative(nameof(Y))] public double DY => Time % (2 * Opening) < Opening ? Math.Sin(U + Z) : Y * Z;
    [Derivative(nameof(Slip))] public double DSlip => 2.5 * Time * Time * U - (1 + Y) * Math.Sign(Slip);
    [Reset(nameof(X), When = nameof(Gap))] public double Refill => 0.8 + Z * Y + 0.1 * U;
}

[Model]
public partial class DryingTank
{
    [State(Min = 0)] public double Level = 1;
    [Control(Min = 0, Max = 1)] public double Inflow;

    [Derivative(nameof(Level))] public double Rise => Inflow - 0.5 * Math.Sqrt(Level);
}

[Model]
public partial class Starving
{
    [State(Min = 0)] public double Sugar = 5, Cells = 1;
    [Control(Min = 0, Max = 1)] public double Feed;
    [Parameter] public double Affinity = 1e-12;

    [Derivative(nameof(Cells))] public double Growth => 0.5 * Sugar / (Affinity + Sugar) * Cells;
    [Derivative(nameof(Sugar))] public double Uptake => Feed - 2 * Growth;
    [Output] public double Cost => Feed * Feed;
}

[Model]
public partial class Neutralized
{
    [State] public double Excess = 0.01;
    [Algebraic(Min = 0)] public double Protons = 0.01;
    [Control] public double Shot;

    [Derivative(nameof(Excess))] public double Dosing => -0.001;
    [Residual] public double Charge => Protons - 1e-14 / Protons - (Excess - Shot);
}
