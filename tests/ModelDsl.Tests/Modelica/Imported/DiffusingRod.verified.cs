// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class DiffusingRod
{
    public const int n = 8;
    public static readonly double[] A = [0, 1, -4, 0];

    [Parameter] public double k = 3;

    [State(Min = -1)] public double[] c =
        [0.3420201433256687, 0.6427876096865393, 0.8660254037844386, 0.984807753012208, 0.984807753012208, 0.8660254037844387,
        0.6427876096865395, 0.3420201433256689];
    [State] public double[] x = [1, 0];

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(c))] public double der_c(int i) => flux(i) - flux(i + 1);
    [Derivative(nameof(x))] public double[] der_x => [A[0] * x[0] + A[1] * x[1], A[2] * x[0] + A[3] * x[1]];

    [Output(Length = 9)] public double flux(int i) => i switch
    {
        0 => -k * c[0],
        <= 7 => -k * (c[i] - c[i - 1]),
        _ => k * c[7],
    };
    [Output] public double total => c[0] + c[1] + c[2] + c[3] + c[4] + c[5] + c[6] + c[7];

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<DiffusingRod> ToProblem() => Problem.For(this);
}
