using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;
using ModelDsl.LinearAlgebra;
using ModelDsl.Parallelism;

namespace ModelDsl.Optimization.InteriorPoint;

/// <summary>
/// Looks for a less infeasible point that the main phase's filter admits, by the barrier method on the elastic form
/// (Wächter and Biegler 2006, section 3.3).
/// </summary>
internal sealed unsafe class Restoration<T> where T : unmanaged, ILanes<T>
{
    private readonly BarrierMethod<T> main;
    private readonly BarrierMethod<T> method;
    private readonly Iterate<T> plain;
    private readonly Team<T> team;
    private readonly double tolerance;
    private readonly Pass<T> enter;
    private readonly Pass<T> fitElastics;
    private readonly Pass<T> judge;
    private readonly Pass<T> leave;
    private double barrier;

    public Restoration(BarrierMethod<T> main, SolverRun run, Arena arena)
    {
        (this.main, plain, team, tolerance) = (main, main.Iterate, main.Iterate.Team, run.Tolerance);
        Elastic = new Iterate<T>(plain.Program, team, arena, plain);
        method = new BarrierMethod<T>(Elastic, run, arena);
        (enter, fitElastics, judge, leave) = (Enter, FitElastics, Judge, Leave);
    }

    public Iterate<T> Elastic { get; }

    /// <summary>Returns null if the main phase can go on from a new point; otherwise the solve ends at <see cref="Elastic"/>.</summary>
    public SolveStatus? Run()
    {
        var start = plain.Merit;
        main.Search.Filter.Add(start.Violation, start.Cost(main.Barrier));
        barrier = Math.Max(main.Barrier, plain.Errors.Primal);
        team.Run(enter);
        if (!Restart()) return SolveStatus.NotFinite;
        for (bool restarted = true; ;)
        {
            if (method.Interruption is { } interruption) return interruption;
            var result = method.Step();
            if (result == StepResult.NotFinite) return SolveStatus.NotFinite;
            if (result == StepResult.Refused && !restarted)
            {
                (barrier, restarted) = (method.Barrier, true);
                if (!Restart()) return SolveStatus.NotFinite;
                continue;
            }

            restarted = false;
            team.Run(judge, Merit.Sums, 1);
            var merit = Merit.From(team.Sums, team.Scenarios);
            double infeasibility = team.Maxima[0], cost = merit.Cost(main.Barrier);
            bool ended = result != StepResult.Taken || method.IsOptimal, feasible = infeasibility <= tolerance;
            if (merit.IsFinite && merit.Violation <= 0.9 * start.Violation && (ended && feasible || main.Search.Filter.Admits(merit.Violation, cost)))
            {
                if (ended) main.Search.Filter.Clear();
                team.Run(leave);
                return plain.Linearize() ? null : SolveStatus.NotFinite;
            }

            if (ended) return !feasible && Elastic.Errors.At(0) <= Math.Max(tolerance, 1e-4) ? SolveStatus.Infeasible : method.Search.MetNotFinite ? SolveStatus.NotFinite : SolveStatus.Stalled;
            method.Report(merit.Objective, infeasibility);
        }
    }

    /// <summary>Begins at the elastic iterate's variables, with the elastic slacks at their best for them.</summary>
    private bool Restart()
    {
        team.Run(judge, Merit.Sums, 1);
        team.Run(fitElastics);
        Elastic.Proximity = Math.Sqrt(barrier);
        if (!Elastic.Linearize()) return false;
        method.Start(barrier);
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void Enter(in Group<T> group)
    {
        int g = group.Index;
        Vectors.Copy(Elastic.Primals[g], plain.Primals[g], plain.Form.Primals);
        for (int j = 0; j < plain.Form.Bounds.Length; j++) Elastic.BoundMultipliers[g][j] = T.Min(T.Broadcast(Iterate<T>.Penalty), plain.BoundMultipliers[g][j]);
    }

    /// <summary>The plain merit and residuals at the elastic iterate.</summary>
    [MethodImpl(Jit.Hot)]
    private void Judge(in Group<T> group)
    {
        T* primals = Elastic.Primals[group.Index], rows = plain.Residuals[group.Index];
        plain.Judge(group, primals, rows, plain.Program.Evaluate(group.Worker, group.Index, primals, rows));
        group.Raise(0, Vectors.Norm(rows, plain.Layout.Rows));
    }

    /// <summary>Equations 33 and 34, in a form without cancellation.</summary>
    [MethodImpl(Jit.Hot)]
    private void FitElastics(in Group<T> group)
    {
        int g = group.Index;
        T* pair = Elastic.Primals[g] + Elastic.Form.FirstElastic, z = Elastic.BoundMultipliers[g] + plain.Form.Bounds.Length;
        T mu = T.Broadcast(barrier), ratio = T.Broadcast(barrier / Iterate<T>.Penalty);
        for (int row = 0; row < plain.Layout.OuterRows; row++, pair += 2, z += 2)
        {
            T residual = plain.Residuals[g][row], size = T.Abs(residual);
            T lesser = T.Broadcast(0.5) * ratio * (T.Broadcast(1) + ratio / (size + T.Sqrt(size * size + ratio * ratio)));
            (pair[0], pair[1]) = (lesser + T.Max(residual, default), lesser + T.Max(-residual, default));
            (z[0], z[1]) = (mu / pair[0], mu / pair[1]);
        }

        Vectors.Clear(Elastic.Multipliers[g], plain.Layout.Rows);
    }

    /// <summary>The old multipliers belong to another point: the rows' begin at zero, and the bounds' near the central path.</summary>
    [MethodImpl(Jit.Hot)]
    private void Leave(in Group<T> group)
    {
        int g = group.Index;
        T* primals = plain.Primals[g], z = plain.BoundMultipliers[g];
        Vectors.Copy(primals, Elastic.Primals[g], plain.Form.Primals);
        Vectors.Clear(plain.Multipliers[g], plain.Layout.Rows);
        var bounds = plain.Form.Bounds;
        for (int j = 0; j < bounds.Length; j++) z[j] = T.Min(T.Broadcast(Iterate<T>.Penalty), T.Broadcast(main.Barrier) / bounds[j].Distance(primals));
    }
}
