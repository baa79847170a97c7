// Imported from Tasks.mop by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class QuickestCart
{
    public const double limit = 1;

    /// <summary>The end of the horizon</summary>
    [Parameter(Free = true, Min = 2.1, Max = 20)] public double finalTime = 5;

    [Control(Min = -1, Max = 1)] public double u = 0;

    [State] public double x = 0;
    [State] public double v = 0;

    [Time(Unit = "s")] public double elapsed;
    [Output(Unit = "s")] public double time => 2 + elapsed;

    [Derivative(nameof(x))] public double der_x => v;
    [Derivative(nameof(v))] public double der_v => u;

    [Output] public double share => (time - 2) / (finalTime - 2);

    /// <summary>The problem that the source states, on so many equal intervals.</summary>
    public static Problem<QuickestCart> Pose(int intervals) => new QuickestCart().ToProblem(intervals);

    /// <summary>The same, for this instance.</summary>
    public Problem<QuickestCart> ToProblem(int intervals) =>
        Problem.For(this)
            .Horizon(3, intervals)
            .FreeFinalTime(0.10000000000000009, 18)
            .Minimize(Vars.time.AtEnd)
            .SubjectTo(Vars.v.Always <= 1)
            .SubjectTo(Vars.x.AtEnd.EqualTo(4))
            .SubjectTo(Vars.v.AtEnd.EqualTo(0))
            .SubjectTo(Vars.time.AtEnd.EqualTo(Vars.finalTime));
}
