// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

/// <summary>It starts at rest, beside a tank whose outlet follows from its start</summary>
[Model]
public partial class RestingTank
{
    [Parameter] public double inflow = 2;
    [Parameter] public double area = 3;

    [State] public double level = 16;
    [State] public double other = 6;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(level))] public double der_level => (inflow + (time > 1 ? 1.0 : 0.0) - 0.5 * Math.Sqrt(level)) / area;
    [Derivative(nameof(other))] public double der_other => -outlet * other;

    /// <summary>The start of other</summary>
    [Output] public double start_other => 2 * area;

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<RestingTank> ToProblem() =>
        Problem.For(this)
            .StartAt(Vars.other, Vars.start_other)
            .SteadyStart(Vars.level);

    // Parameters that follow from others

    [Output] public double outlet => inflow / (2 * area);
}
