// Imported from Tasks.mop by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class FittedDecay
{
    public static readonly double[] t = [0.5, 1.25, 2];

    [Parameter(Free = true, Min = 0)] public double k = 1;
    [Parameter(Free = true)] public double x0 = 1;
    [Parameter] public double[] y = [2.1140642691561404, 1.250586059035525, 0.7397908918248195];

    [State] public double x = 1;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(x))] public double der_x => -k * x;

    /// <summary>The objective</summary>
    [Output] public double[] objective => [Math.Pow(x - y[0], 2), Math.Pow(x - y[1], 2), Math.Pow(x - y[2], 2)];

    /// <summary>The problem that the source states, on so many equal intervals.</summary>
    public static Problem<FittedDecay> Pose(int intervals) => new FittedDecay().ToProblem(intervals);

    /// <summary>The same, for this instance.</summary>
    public Problem<FittedDecay> ToProblem(int intervals) =>
        Problem.For(this)
            .Horizon(2, intervals)
            .StartAt(Vars.x, Vars.x0)
            .Minimize(Vars.objective[0].At(0.5) + Vars.objective[1].At(1.25) + Vars.objective[2].AtEnd);
}
