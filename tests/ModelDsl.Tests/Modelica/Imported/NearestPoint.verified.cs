// Imported from Tasks.mop by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class NearestPoint
{
    [Parameter(Free = true)] public double a = 0;
    [Parameter(Free = true)] public double b = 0;

    [Time(Unit = "s")] public double time;

    /// <summary>The constraint in line 48</summary>
    [Output] public double constraint => a + b;
    /// <summary>The objective</summary>
    [Output] public double objective => Math.Pow(a - 2, 2) + Math.Pow(b - 1, 2);

    /// <summary>The problem that the source states, on so many equal intervals.</summary>
    public static Problem<NearestPoint> Pose(int intervals) => new NearestPoint().ToProblem(intervals);

    /// <summary>The same, for this instance.</summary>
    public Problem<NearestPoint> ToProblem(int intervals) =>
        Problem.For(this)
            .Minimize(Vars.objective)
            .SubjectTo(Vars.constraint <= 1);
}
