// Imported from Tank.mop by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class QuickFill
{
    /// <summary>Cross-section</summary>
    [Parameter(Unit = "m2")] public double area = 2;

    [Control(Min = 0, Max = 1)] public double inflow = 0;

    [State(Min = 0, Unit = "m")] public double level = 0.25;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(level))] public double der_level => (inflow - 0.5 * Math.Sqrt(level)) / area;

    /// <summary>The problem that the source states, on so many equal intervals.</summary>
    public static Problem<QuickFill> Pose(int intervals) => new QuickFill().ToProblem(intervals);

    /// <summary>The same, for this instance.</summary>
    public Problem<QuickFill> ToProblem(int intervals) =>
        Problem.For(this)
            .Horizon(1, intervals)
            .FreeFinalTime(0.1)
            .Minimize(Vars.time.AtEnd)
            .SubjectTo(Vars.level.AtEnd.EqualTo(1));
}
