// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

/// <summary>Ends a comment */ &lt;/summary&gt; " &amp; \ public int Injected;</summary>
[Model]
public partial class AwkwardNames
{
    [Parameter(Unit = "m\")] int Injected; //")] public double a_b_ = 1;
    [Parameter] public double a_b = 2;
    [Parameter] public double @base = 3;
    [Parameter] public double Vars_ = 4;
    [Parameter] public double Math_ = 5;
    [Parameter] public double @field = 6;
    [Parameter] public double AwkwardNames_ = 7;

    [Time(Unit = "s")] public double time;

    [Output] public double i => a_b_ + a_b + @base + Vars_ + Math.Sqrt(Math_) + @field + AwkwardNames_;

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<AwkwardNames> ToProblem() => Problem.For(this);
}
