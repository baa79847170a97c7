// Imported from Tasks.mop by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

[Model]
public partial class GentlestCart
{
    [Control] public double u = 0;

    [State] public double cart_x = 0;
    [State] public double cart_v = 0;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(cart_x))] public double der_cart_x => cart_v;
    [Derivative(nameof(cart_v))] public double der_cart_v => u;

    /// <summary>The objective</summary>
    [Output] public double objective => 12 * Math.Pow(cart_x - 1, 2);
    /// <summary>The integrand of the objective</summary>
    [Output] public double objectiveIntegrand => u * u;

    /// <summary>The problem that the source states, on so many equal intervals.</summary>
    public static Problem<GentlestCart> Pose(int intervals) => new GentlestCart().ToProblem(intervals);

    /// <summary>The same, for this instance.</summary>
    public Problem<GentlestCart> ToProblem(int intervals) =>
        Problem.For(this)
            .Horizon(1, intervals)
            .Minimize(Vars.objective.AtEnd + Vars.objectiveIntegrand.Integral)
            .Guess(Vars.cart_x, _ => 0.3)
            .SubjectTo(Vars.cart_v.AtEnd.EqualTo(0));

    // Variables that equal others

    [Output] public double cart_u => u;
}
