// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class DelayedDecay
{
    [Parameter] public double tau = 1;

    [State] public double x = 1;

    [Delayed(nameof(x), By = nameof(tau))] public double delayed_x = 1;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(x))] public double der_x => -delayed_x;

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<DelayedDecay> ToProblem() => Problem.For(this);
}
