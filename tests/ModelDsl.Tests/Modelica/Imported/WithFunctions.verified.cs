// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class WithFunctions
{
    [Algebraic] public double root = 0;

    [Time(Unit = "s")] public double time;

    /// <summary>From the equation in line 152</summary>
    [Residual] public double residual1 => Math.Pow(root, 3) + root - time;

    [Output] public double p => (2 * time - 3) * time + 5;
    [Output] public double slope => 2 * time + (2 * time - 3);
    [Output] public double clipped => limited(time, 2);
    [Output] public double half => (time > 1 ? 1.0 : 3.0) / 2;
    [Output] public double count => halvings(time);

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<WithFunctions> ToProblem() => Problem.For(this);

    /// <summary>Within ±limit</summary>
    public static double limited(double x, double limit) => Math.Abs(x) - limit > 0 ? x / (1 + (Math.Abs(x) - limit) / limit) : x;

    /// <summary>How often x can be halved before it is at most 1</summary>
    public static double halvings(double x)
    {
        bool term1 = !(x <= 1) && !(x / 2 <= 1);
        return
            x <= 1 ? 0.0 : !(x <= 1) && x / 2 <= 1 ? 1.0 : term1 && x / 2 / 2 <= 1 ? 2.0 : term1 && !(x / 2 / 2 <= 1) && x / 2 / 2 / 2 <= 1
            ? 3.0 : 4.0;
    }
}
