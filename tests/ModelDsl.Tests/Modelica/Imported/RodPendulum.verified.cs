// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

/// <summary>Index 3, with no choice of states that lasts a whole swing</summary>
/// <remarks>
/// <para>The initial equations were solved once for y. These numbers do not follow a change of the parameters or the inputs.</para>
/// </remarks>
[Model]
public partial class RodPendulum
{
    [Parameter] public double L = 1;
    [Parameter] public double g = 9.81;

    [State] public double x = 0.6;
    [State] public double y = -0.8;
    [State] public double vx = 0;
    [State] public double vy = 0;

    [Algebraic] public double F = 7.848000000000001;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(x))] public double der_x => vx;
    [Derivative(nameof(y))] public double der_y => vy;
    [Derivative(nameof(vx))] public double der_vx => -F * x;
    [Derivative(nameof(vy))] public double der_vy => -(F * y + g);

    /// <summary>From the equation in line 238</summary>
    [Residual] public double residual1 => x * x + y * y - L * L;

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<RodPendulum> ToProblem() => Problem.For(this);
}
