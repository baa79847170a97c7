namespace ModelDsl.Tests.Control;

/// <summary>A small nonlinear process with a bounded control, a disturbance and a set-point.</summary>
[Model]
public partial class Heater
{
    [Time] public double Time;
    [State] public double X = 0.2;
    [State] public double Y = 0.1;
    [Control(Min = -1, Max = 1)] public double U;
    [Control] public double Load;
    [Parameter] public double Gain = 1;
    [Parameter] public double Wave;
    [Parameter] public double Target = 0.5;

    [Derivative(nameof(X))] public double DX => Gain * U - 0.3 * X * X * X + Load + Wave * Math.Sin(Time);
    [Derivative(nameof(Y))] public double DY => X - Y;
    [Output] public double Cost => (Y - Target) * (Y - Target) + 0.05 * U * U;

    public static Problem<Heater> Tracking(Heater? model = null, int intervals = 10) =>
        Problem
            .For(model ?? new())
            .Horizon(0.3 * intervals, intervals)
            .Given(Vars.Load, InputProfile.Constant(0))
            .Minimize(Vars.Cost.Integral);

    public static Signals<Heater> At(double x, double y) => new() { [Vars.X] = x, [Vars.Y] = y };
}
