namespace ModelDsl.Tests.Verdicts;

/// <summary>A sum of three exponentials, whose parameters the data can barely tell apart.</summary>
[Model]
public partial class ThreeDecays
{
    [Parameter(Free = true)] public double A = 0.5, RateA = 0.7, B = 3.6, RateB = 4.2, C = 4, RateC = 6.3;
    [Time] public double Time;

    [Output] public double Y => A * Math.Exp(-RateA * Time) + B * Math.Exp(-RateB * Time) + C * Math.Exp(-RateC * Time);
}

/// <summary>A straight line whose abscissa starts far from zero.</summary>
[Model]
public partial class FarLine(double origin)
{
    [Parameter(Free = true)] public double Intercept = 1, Slope = 1;
    [Time] public double Time;

    [Output] public double Y => Intercept + Slope * (origin + Time);
}

/// <summary>A thermistor's resistance, with a guess that is a thousand times too high.</summary>
[Model]
public partial class Thermistor
{
    [Parameter(Free = true)] public double A = 1.5, B = 3e5, C = 18_000;
    [Time] public double Temperature;

    [Output] public double Y => A * Math.Exp(B / (Temperature + C));
}

/// <summary>A straight line whose slope lies between 0 and 2.</summary>
[Model]
public partial class BoundedLine
{
    [Parameter(Free = true)] public double Intercept;
    [Parameter(Free = true, Min = 0, Max = 2)] public double Slope = 1;
    [Time] public double Time;

    [Output] public double Y => Intercept + Slope * Time;
}
