// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class BouncingBall
{
    [Parameter] public double e = 0.8;
    [Parameter] public double g = 9.8;

    [State(Unit = "m")] public double h = 1;
    [State(Unit = "m/s")] public double v = 0;
    [State] public double bounces = 0;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(h))] public double der_h => v;
    [Derivative(nameof(v))] public double der_v => -g;
    [Derivative(nameof(bounces))] public double der_bounces => 0;

    [Reset(nameof(bounces), When = nameof(h))] public double new_bounces => bounces + 1;
    [Reset(nameof(v), When = nameof(h))] public double new_v => -e * v;

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<BouncingBall> ToProblem() => Problem.For(this);
}
