using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl;

/// <summary>
/// Stand-ins for jumps and kinks that have derivatives everywhere. The width is in the argument's unit, and ten widths from the edge
/// a result is within 5e-5 (widths, for a kink) of the sharp function. A width that is not positive gives NaN.
/// </summary>
public static class Smooth
{
    /// <summary>1 / (1 + exp(-x / width)), which rises from 0 to 1 and is 1/2 at 0.</summary>
    public static double Step(double x, double width) => Lanes1.Sum(LaneFunctions.Step<Lanes1>(new(x), new(width), 0, 0));

    /// <summary>width log(exp(a / width) + exp(b / width)), which exceeds the greater by at most 0.7 widths.</summary>
    public static double Max(double a, double b, double width) =>
        Lanes1.Sum(LaneFunctions.Max<Lanes1>(new(a), new(b), new(width), 0, 0, 0));

    /// <summary>-Max(-a, -b, width), which falls short of the lesser by at most 0.7 widths.</summary>
    public static double Min(double a, double b, double width) =>
        Lanes1.Sum(LaneFunctions.Min<Lanes1>(new(a), new(b), new(width), 0, 0, 0));

    /// <summary>Max(x, -x, width), which exceeds the absolute value by at most 0.7 widths.</summary>
    public static double Abs(double x, double width) => Lanes1.Sum(LaneFunctions.Abs<Lanes1>(new(x), new(width), 0, 0));
}
