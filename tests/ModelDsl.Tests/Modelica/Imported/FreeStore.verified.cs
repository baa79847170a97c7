// Imported from Tasks.mop by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class FreeStore
{
    /// <summary>A copy of x at one time</summary>
    [Parameter(Free = true)] public double x_At_0_5 = 1;
    /// <summary>A copy of x at one time</summary>
    [Parameter(Free = true)] public double x_AtEnd = 1;

    [State(Min = 0)] public double x = 1;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(x))] public double der_x => 1 - 2 * time;

    [Output] public double twice => 2 * x + time;
    /// <summary>The objective</summary>
    [Output] public double objective => x_At_0_5 * x_AtEnd;

    /// <summary>The problem that the source states, on so many equal intervals.</summary>
    public static Problem<FreeStore> Pose(int intervals) => new FreeStore().ToProblem(intervals);

    /// <summary>The same, for this instance.</summary>
    public Problem<FreeStore> ToProblem(int intervals) =>
        Problem.For(this)
            .Horizon(1, intervals)
            .FreeStart(Vars.x)
            .Recourse(Vars.x_At_0_5)
            .Recourse(Vars.x_AtEnd)
            .Minimize(Vars.objective)
            .SubjectTo(Vars.twice.Always >= 3)
            .SubjectTo(Vars.x.AtStart + Vars.x.AtEnd + -2 * Vars.x.At(0.5) <= 0)
            .SubjectTo(Vars.x.At(0.5).EqualTo(Vars.x_At_0_5))
            .SubjectTo(Vars.x.AtEnd.EqualTo(Vars.x_AtEnd));
}
