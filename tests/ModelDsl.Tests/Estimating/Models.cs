namespace ModelDsl.Tests.Estimating;

[Model]
public partial class Line
{
    [Time] public double Time;
    [Control] public double Input = 1;
    [Parameter(Free = true)] public double Offset;
    [Parameter] public double Slope;
    [Parameter] public double Scale = 1;

    [Output] public double Y => Scale * Offset + Slope * Time * Input;
}

[Model]
public partial class Decay
{
    [State] public double X = 1;
    [Control] public double Feed;
    [Parameter(Free = true, Min = 0)] public double Rate = 1;
    [Parameter] public double Factor = 1;
    [Parameter] public double Unused = 1;
    [Parameter] public double Gain = 1;

    [Derivative(nameof(X))] public double DX => Gain * Feed - Rate * Factor * X;

    [Output] public double Logarithm => Math.Log(X);
}

[Model]
public partial class Twins
{
    [State] public double X = 1;
    [Parameter(Free = true)] public double First = 2e6;
    [Parameter(Free = true)] public double Second = 1e-6;
    [Parameter(Free = true)] public double Source = 1;
    [Parameter(Free = true)] public double Idle = 1;

    [Derivative(nameof(X))] public double DX => Source - First * Second * X;
}

[Model]
public partial class Enzyme
{
    [Control] public double Substrate;
    [Parameter(Free = true, Min = 0)] public double Fastest = 1;
    [Parameter(Free = true, Min = 0)] public double Half = 1;

    [Output] public double Speed => Fastest * Substrate / (Half + Substrate);
}

[Model]
public partial class Lagging
{
    [State] public double X = 1;
    [Control] public double Feed;
    [Parameter(Free = true)] public double Gain = 1;
    [Parameter(Free = true, Min = 0.1, Max = 10)] public double Lag = 1;

    [Derivative(nameof(X))] public double DX => (Gain * Feed - X) / Lag;
}

/// <summary>A rate along a ramp of the temperature, over the true one.</summary>
[Model]
public partial class Arrhenius
{
    [Time] public double Time;
    [Parameter(Free = true)] public double Factor = 1e7;
    [Parameter(Free = true)] public double Activation = 6000;

    [Output] public double Ratio => Factor / 1e7 * Math.Exp((6000 - Activation) / (300 + 10 * Time));
}

[Model]
public partial class Tablet
{
    [State] public double Gut = 100;
    [State] public double Blood;
    [Parameter(Free = true, Min = 0)] public double Clearance = 1;

    [Derivative(nameof(Gut))] public double Uptake => -2 * Gut;
    [Derivative(nameof(Blood))] public double Change => 2 * Gut - Clearance * Blood;

    [Output] public double Logarithm => Math.Log(Blood);
}
