// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

/// <summary>One by when, one by a Boolean that remembers itself, and a sampler</summary>
[Model]
public partial class Thermostats
{
    [State] public double x = 0;
    [State] public double y = 0;
    [State] public double on = 1;
    [State] public double hot = 0;
    [State] public double sum = 1;
    /// <summary>The time of the next sample</summary>
    [State(Unit = "s")] public double nextSample = 0.4;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(x))] public double der_x => on > 0.5 ? 1.0 : -2.0;
    [Derivative(nameof(y))] public double der_y => hot > 0.5 ? -2.0 : 1.0;
    [Derivative(nameof(on))] public double der_on => 0;
    [Derivative(nameof(hot))] public double der_hot => 0;
    [Derivative(nameof(sum))] public double der_sum => 0;
    [Derivative(nameof(nextSample))] public double der_nextSample => 0;

    [Reset(nameof(on), When = nameof(event1))] public double new_on => 0;
    [Reset(nameof(on), When = nameof(event2))] public double new_on_ => 1;
    [Reset(nameof(nextSample), When = nameof(event3))] public double new_nextSample => nextSample + 0.4;
    [Reset(nameof(sum), When = nameof(event3))] public double new_sum => sum + 1 + time;
    [Reset(nameof(hot), When = nameof(event4))] public double new_hot => 1;
    [Reset(nameof(hot), When = nameof(event5))] public double new_hot_ => 0;

    /// <summary>Falls through zero at an event</summary>
    [Output] public double event1 => 1 - x;
    /// <summary>Falls through zero at an event</summary>
    [Output] public double event2 => x - 0.5;
    /// <summary>Falls through zero at an event</summary>
    [Output] public double event3 => nextSample - time;
    /// <summary>Falls through zero at an event</summary>
    [Output] public double event4 => 1 - y;
    /// <summary>Falls through zero at an event</summary>
    [Output] public double event5 => -Math.Min(1 - y, 0.5 - y);

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<Thermostats> ToProblem() => Problem.For(this);
}
