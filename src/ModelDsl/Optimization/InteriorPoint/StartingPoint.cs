using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;
using ModelDsl.LinearAlgebra;
using ModelDsl.Parallelism;

namespace ModelDsl.Optimization.InteriorPoint;

/// <summary>Carries a point into the barrier method and out again (Wächter and Biegler 2006, section 3.6).</summary>
internal sealed unsafe class StartingPoint<T>(BarrierMethod<T> method, PrimalDual<T> point) where T : unmanaged, ILanes<T>
{
    private const double FirstBarrier = 0.1;

    /// <summary>Larger estimates of the multipliers come from nearly dependent rows, and zero is the better start.</summary>
    private const double LargestEstimate = 1000;

    private readonly Iterate<T> iterate = method.Iterate;
    private readonly Formulation form = method.Iterate.Form;
    private readonly BlockLayout layout = method.Iterate.Layout;
    private double barrier;

    /// <summary>Starts the method. Returns false if the program is not finite there.</summary>
    public bool Enter()
    {
        if (!Enter(point.IsWarm ? method.LeastBarrier : FirstBarrier)) return false;

        // A warm point needs as much room at its bounds as it is away from the new optimum.
        double needed = Math.Min(FirstBarrier, 0.1 * Math.Max(iterate.Errors.Primal, 0.01 * iterate.Errors.Dual));
        if (needed > 10 * barrier && !Enter(needed)) return false;
        method.Start(barrier);
        return true;
    }

    /// <summary>Writes an iterate, the plain or the elastic one, back to the point.</summary>
    public void Leave(Iterate<T> last) => last.Team.Run((in group) =>
    {
        int g = group.Index;
        T* net = point.BoundMultipliers[g];
        Vectors.Copy(point.Variables[g], last.Primals[g], layout.Variables);
        Vectors.Copy(point.Multipliers[g], last.Multipliers[g], layout.Rows);
        Vectors.Clear(net, layout.Variables);
        var bounds = form.Bounds;
        for (int j = 0; j < bounds.Length && bounds[j].Index < layout.Variables; j++)
            net[bounds[j].Index] += T.Broadcast(bounds[j].Sign) * last.BoundMultipliers[g][j];
    });

    private bool Enter(double barrier)
    {
        this.barrier = barrier;
        iterate.Team.Run(Enter);
        if (!iterate.Linearize()) return false;
        return layout.Rows == 0 || (point.IsWarm && !point.LacksMultipliers) || !EstimateMultipliers() || iterate.Linearize();
    }

    [MethodImpl(Jit.Hot)]
    private void Enter(in Group<T> group)
    {
        int g = group.Index;
        T* primals = iterate.Primals[g], rows = iterate.Residuals[g];
        Vectors.Copy(primals, point.Variables[g], layout.Variables);
        if (point.IsWarm) Vectors.Copy(iterate.Multipliers[g], point.Multipliers[g], layout.Rows);
        MoveInside(g, 0, layout.Variables);
        if (form.Slacks.Length == 0) return;
        iterate.Program.Evaluate(group.Worker, g, primals, rows);
        for (int j = 0; j < form.Slacks.Length; j++) primals[layout.Variables + j] = rows[form.Slacks[j].Row];
        MoveInside(g, layout.Variables, form.Primals);
    }

    /// <summary>Moves a range of primals off their bounds and gives those bounds their multipliers.</summary>
    [MethodImpl(Jit.Hot)]
    private void MoveInside(int g, int first, int end)
    {
        T* primals = iterate.Primals[g], z = iterate.BoundMultipliers[g];
        T barrier = T.Broadcast(this.barrier);
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            if (bound.Index < first || bound.Index >= end) continue;
            var interior = form.Limits[bound.Index].Interior;
            T sign = T.Broadcast(bound.Sign), value = T.Broadcast(bound.Value), given = default;
            T margin = T.Broadcast(Math.Abs((bound.Sign > 0 ? interior.Lower : interior.Upper) - bound.Value));
            if (point.IsWarm)
            {
                // A point on the central path stays where it is.
                T net = bound.Index < layout.Variables ? point.BoundMultipliers[g][bound.Index] : -iterate.Multipliers[g][form.Slacks[bound.Index - layout.Variables].Row];
                given = sign * net;
                margin = T.Min(margin, T.Broadcast(0.1) * barrier / T.Max(given, T.Sqrt(barrier)));
            }

            primals[bound.Index] = T.Choose(T.LessThan(sign * (primals[bound.Index] - value), margin), value + sign * margin, primals[bound.Index]);
            z[j] = !point.IsWarm ? T.Broadcast(1) : T.Choose(T.LessThan(default, given), given, barrier / bound.Distance(primals));
            if (point.IsWarm) z[j] = T.Max(z[j], T.Broadcast(0.1) * barrier / bound.Distance(primals));
        }
    }

    /// <summary>The multipliers that best cancel the gradient (equation 36). Returns whether they were taken.</summary>
    private bool EstimateMultipliers()
    {
        var system = method.Newton.System;
        var team = iterate.Team;
        team.Run(PoseLeastSquares);
        if (!system.Factor(withHessian: false)) return false;
        system.Solve();
        team.Run((in group) => group.Raise(0, Vectors.Norm(system.Solution[group.Index] + form.Primals, layout.Rows)), maxima: 1);
        if (!(team.Maxima[0] <= (point.IsWarm ? double.MaxValue : LargestEstimate))) return false;
        team.Run((in group) => Vectors.Copy(iterate.Multipliers[group.Index], system.Solution[group.Index] + form.Primals, layout.Rows));
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void PoseLeastSquares(in Group<T> group)
    {
        int g = group.Index;
        T* diagonal = method.Newton.System.Diagonal[g], side = method.Newton.System.RightSide[g];
        for (int i = 0; i < form.Primals; i++) (diagonal[i], side[i]) = (T.Broadcast(1), -iterate.Gradient[g][i]);
        for (int j = 0; j < form.Bounds.Length; j++) side[form.Bounds[j].Index] += T.Broadcast(form.Bounds[j].Sign) * iterate.BoundMultipliers[g][j];
        Vectors.Clear(side + form.Primals, layout.Rows);
    }
}
