// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

/// <summary>A condition that is true from the start is no event</summary>
[Model]
public partial class EventCounter
{
    [Parameter] public double first = 0.5;

    [State] public double x = 0;
    [State] public double timed = 0;
    [State] public double reached = 0;
    [State] public double left = 0;
    [State] public double before = 0;
    [State] public double twice = 0;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(x))] public double der_x => 1;
    [Derivative(nameof(timed))] public double der_timed => 0;
    [Derivative(nameof(reached))] public double der_reached => 0;
    [Derivative(nameof(left))] public double der_left => 0;
    [Derivative(nameof(before))] public double der_before => 0;
    [Derivative(nameof(twice))] public double der_twice => 0;

    [Reset(nameof(reached), When = nameof(event1))] public double new_reached => reached + 1;
    [Reset(nameof(left), When = nameof(event2))] public double new_left => left + 1;
    [Reset(nameof(timed), When = nameof(event3))] public double new_timed => timed + 1;
    [Reset(nameof(before), When = nameof(event3))] public double new_before => timed;
    [Reset(nameof(twice), When = nameof(event3))] public double new_twice => 2 * (timed + 1);
    [Reset(nameof(timed), When = nameof(event4))] public double new_timed_ => timed + 1;
    [Reset(nameof(before), When = nameof(event4))] public double new_before_ => timed;
    [Reset(nameof(twice), When = nameof(event4))] public double new_twice_ => 2 * (timed + 1);

    /// <summary>Falls through zero at an event</summary>
    [Output] public double event1 => -(x + 1e-9);
    /// <summary>Falls through zero at an event</summary>
    [Output] public double event3 => 0 >= first ? -1.0 : first - time;
    /// <summary>Falls through zero at an event</summary>
    [Output] public double event4 => 1.5 - time;

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<EventCounter> ToProblem() => Problem.For(this);

    // Variables that equal others

    /// <summary>Falls through zero at an event</summary>
    [Output] public double event2 => -x;
}
