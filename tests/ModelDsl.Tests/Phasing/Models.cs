namespace ModelDsl.Tests.Phasing;

/// <summary>A drug that is cleared in proportion to its amount.</summary>
[Model]
public partial class Drug
{
    [State(Min = 0)] public double Amount;
    [Control(Min = 0, Max = 500)] public double Bolus;
    [Parameter] public double Clearance = 0.1;
    [Parameter(Free = true, Min = 0)] public double Dose = 50;
    [Time] public double Time;

    [Derivative(nameof(Amount))] public double Change => -Clearance * Amount;
    [Output] public double Saturated => Dose * Dose / (100 + Amount);
    [Output] public double Miss => (Amount - 50) * (Amount - 50);
    [Output] public double Price => 2 * Bolus;
}

/// <summary>An orbit under thrust, in canonical units.</summary>
[Model]
public partial class Burn
{
    [State] public double Radius = 1;
    [State] public double Radial;
    [State] public double Tangential = 1;
    [State] public double Thrust = 0.1;
    [State] public double Spent;
    [Control] public double Angle;
    [Parameter] public double Exhaust = 1.5;
    [Parameter] public double Arrival = 0.2;
    [Parameter] public double Gravity = 1;
    [Time] public double Time;

    [Derivative(nameof(Radius))] public double DRadius => Radial;
    [Derivative(nameof(Radial))] public double DRadial => (Tangential * Tangential - Gravity / Radius) / Radius + Thrust * Math.Sin(Angle);
    [Derivative(nameof(Tangential))] public double DTangential => -Radial * Tangential / Radius + Thrust * Math.Cos(Angle);
    [Derivative(nameof(Thrust))] public double DThrust => Thrust * Thrust / Exhaust;
    [Derivative(nameof(Spent))] public double DSpent => Thrust;
    [Output] public double Kick => Arrival * Arrival * Thrust * Math.Cos(Angle);
}

/// <summary>The same orbit without thrust. Its states have another order, and an algebraic variable gives its rate of turn.</summary>
[Model]
public partial class Coast
{
    [State] public double Tangential = 1;
    [State] public double Radius = 1;
    [State] public double Radial;
    [Algebraic] public double Turning = 1;
    [Parameter] public double Gravity = 1;
    [Parameter(Free = true)] public double Departure = 0.3;
    [Parameter(Free = true)] public double Arrival = 0.2;
    [Time] public double Time;

    [Derivative(nameof(Radius))] public double DRadius => Radial;
    [Derivative(nameof(Radial))] public double DRadial => Tangential * Turning - Gravity / (Radius * Radius);
    [Derivative(nameof(Tangential))] public double DTangential => -Radial * Turning;
    [Residual] public double Turn => Turning * Radius - Tangential;
    [Output] public double Energy => (Radial * Radial + Tangential * Tangential) / 2 - 1 / Radius + Math.Sin(Time) * Arrival * Gravity;
}

/// <summary>A cart whose force is bounded, and whose phases may differ in its drag.</summary>
[Model]
public partial class Cart(double drag = 0)
{
    private readonly double drag = drag;

    [State] public double Position;
    [State] public double Speed;
    [Control(Min = -1, Max = 1)] public double Force;
    [Parameter] public double Mass = 1;
    [Time] public double Time;

    [Derivative(nameof(Position))] public double DPosition => Speed;
    [Derivative(nameof(Speed))] public double DSpeed => Force / Mass - drag * Speed;
    [Output] public double Effort => Force * Force;
    [Output] public double Root => Math.Sqrt(1 + Position);
}

/// <summary>A track that carries the cart on at a speed of its own, in the first tenth of each unit of time.</summary>
[Model]
public partial class Conveyor
{
    [State] public double Position;
    [Parameter] public double Pace = 2;
    [Time] public double Time;

    [Derivative(nameof(Position))] public double DPosition => Time % 1 < 0.1 ? Pace : 0;
}

/// <summary>Each of its members is at odds with the cart's or the drug's of the same name.</summary>
[Model]
public partial class Misfit
{
    [State] public double amount;
    [Parameter] public double Speed = 1;

    [Derivative(nameof(amount))] public double Change => Speed;
}
