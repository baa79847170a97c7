namespace ModelDsl.Tests.HigherIndex;

/// <summary>A pendulum in Cartesian coordinates, of index 3. It is pushed sideways by a share of its weight.</summary>
[Model]
public partial class Pendulum
{
    [State] public double X;
    [State] public double Y = -1;
    [State] public double Vx;
    [State] public double Vy;
    [Algebraic] public double Tension;
    [Control(Min = -1, Max = 1)] public double Push;
    [Parameter] public double Length = 1;
    [Parameter] public double Gravity = 9.81;
    [Parameter] public double Weight = 1;

    [Derivative(nameof(X))] public double DX => Vx;
    [Derivative(nameof(Y))] public double DY => Vy;
    [Derivative(nameof(Vx))] public double Ax => Push * Gravity - Tension * X;
    [Derivative(nameof(Vy))] public double Ay => -Tension * Y - Gravity;
    [Residual] public double Rope => Weight * (Math.Pow(X * X + Y * Y, 1.5) - Length * Length * Length);
    [Output] public double Energy => (Vx * Vx + Vy * Vy) / 2 + Gravity * Y;
    [Output] public double Cost => Math.Pow(X / Length - 0.5, 2) + 0.1 * Push * Push;
}

/// <summary>The same by its angle.</summary>
[Model]
public partial class AnglePendulum
{
    [State] public double Angle;
    [State] public double Speed;
    [Control(Min = -1, Max = 1)] public double Push;

    [Derivative(nameof(Angle))] public double Turn => Speed;
    [Derivative(nameof(Speed))] public double Torque => 9.81 * (Push * Math.Cos(Angle) - Math.Sin(Angle));
    [Output] public double Cost => Math.Pow(Math.Sin(Angle) - 0.5, 2) + 0.1 * Push * Push;
}

[Model]
public partial class Crane
{
    [State] public double S;
    [State] public double X;
    [State] public double Y = -10;
    [State] public double Vs;
    [State] public double Vx;
    [State] public double Vy;
    [Algebraic] public double K = 1962;
    [Control(Min = -3, Max = 3)] public double F;

    [Derivative(nameof(S))] public double DS => Vs;
    [Derivative(nameof(X))] public double DX => Vx;
    [Derivative(nameof(Y))] public double DY => Vy;
    [Derivative(nameof(Vs))] public double As => F + K * (X - S) / 1000;
    [Derivative(nameof(Vx))] public double Ax => -K * (X - S) / 2000;
    [Derivative(nameof(Vy))] public double Ay => -K * Y / 2000 - 9.81;
    [Residual] public double Rope => Math.Pow(X - S, 2) + Y * Y - 100;
    [Output] public double Effort => F * F;
}

/// <summary>Two tanks whose pressures are tied, which act as one of the area 5. One pressure has a bound, so it stays an unknown.</summary>
[Model]
public partial class TiedTanks
{
    [State(Min = 0)] public double[] Level = [1, 1];
    [Algebraic] public double Between;
    [Algebraic(Min = 0)] public double First = 1e4;
    [Algebraic] public double Second = 1e4;
    [Algebraic] public double Outflow;
    [Control(Min = 0, Max = 5)] public double Inflow = 2;
    [Parameter] public double Valve = 1;

    [Derivative(nameof(Level))] public double[] Rise => [(Inflow - Between) / 2, (Between - Outflow) / 3];
    [Residual] public double FirstHead => First - 9810 * Level[0];
    [Residual] public double SecondHead => Second - 9810 * Level[1];
    [Residual] public double Pipe => First - Second;
    [Residual] public double Drain => Outflow - Valve * Level[1];
    [Output] public double Miss => Math.Pow(Level[1] - 3, 2) + 0.01 * Inflow * Inflow;
}

[Model]
public partial class OneTank
{
    [State(Min = 0)] public double Level = 1;
    [Control(Min = 0, Max = 5)] public double Inflow = 2;
    [Parameter] public double Valve = 1;

    [Derivative(nameof(Level))] public double Rise => (Inflow - Valve * Level) / 5;
    [Output] public double Miss => Math.Pow(Level - 3, 2) + 0.01 * Inflow * Inflow;
}

/// <summary>Asks for the force that moves a mass along a given path. No state is left free.</summary>
[Model]
public partial class InverseMass
{
    [State] public double Position;
    [State] public double Speed = 2;
    [Derivative(nameof(Speed))] public double Acceleration;
    [Algebraic] public double Force;
    [Time] public double Time;

    [Derivative(nameof(Position))] public double Motion => Speed;
    [Residual] public double Newton => 3 * Acceleration - Force;
    [Residual] public double Path => Position - Math.Sin(2 * Time);
}

/// <summary>Aliases, a chain of explicit unknowns, a loop of two and a cubic. The flow is half the level.</summary>
[Model(Eliminate = true)]
public partial class Aliased
{
    [State] public double Level = 4;
    [Algebraic] public double[] Flow = [0, 0, 0, 0];
    [Algebraic] public double Root = 1;

    [Derivative(nameof(Level))] public double Fall => -Flow[0];

    [Residual(Length = 4)]
    public double[] Links => [Flow[0] + Flow[1], -Flow[1] - Flow[2], 2 * Flow[2] - (Flow[3] + Level) / 1.5, Flow[3] - Flow[2]];

    [Residual] public double Cubic => Root * Root * Root - Flow[0];
}
