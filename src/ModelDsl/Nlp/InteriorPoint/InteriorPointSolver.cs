using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>The primal-dual interior-point method of Wächter and Biegler (2006), on a block program.</summary>
internal sealed class InteriorPointSolver<T> : INlpSolver
    where T : unmanaged, ILanes<T>
{
    private readonly SolverRun run;
    private readonly Arena arena;
    private readonly Iterate<T> iterate;
    private readonly BarrierMethod<T> method;
    private readonly StartingPoint<T> start;
    private Func<bool>? isStale;
    private Restoration<T>? restoration;
    private int extraSteps;

    public InteriorPointSolver(SolverContext<T> context)
    {
        run = context.Run;
        arena = context.Arena;
        iterate = new(context.Program, context.Team, arena);
        method = new(iterate, run, arena);
        start = new(method, context.Point);
    }

    /// <summary>The last iterate.</summary>
    public Iterate<T> Iterate => iterate;

    /// <summary>The iterate at which the last solve ended, which is restoration's if it ended there.</summary>
    public Iterate<T> Last => start.Left;

    public KktSystem<T> System => method.Newton.System;

    /// <summary>Factors the Newton system at the last iterate, and returns whether that worked.</summary>
    public bool Factor(double minRegularization = Tuning.Optimality.MinCurvature) =>
        method.Newton.Compute(method.Barrier, minRegularization);

    /// <summary>Writes any iterate of the same form to the point.</summary>
    public void Leave(Iterate<T> other) => start.Leave(other);

    /// <inheritdoc/>
    /// <remarks>Only the first restoration allocates.</remarks>
    public SolverOutcome Solve(Func<bool>? isStale = null)
    {
        this.isStale = isStale;
        extraSteps = 0;
        method.Forget();
        if (!start.Enter())
            return End(SolveStatus.NotFinite);

        var divergence = new DivergenceMonitor(iterate.Error);
        var stalls = new StallMonitor();
        while (true)
        {
            method.Report(iterate.Merit.Objective, iterate.Error.Primal);
            bool isOptimal = method.IsOptimal;
            if (isOptimal && !PromisesMore())
                return Optimal();
            if (run.Interruption is { } interruption)
                return End(interruption);
            if (divergence.Check(iterate.Merit, iterate.Error, run) is { } diverged)
                return End(diverged);
            if (divergence.HasTravelled(1) && IsStale())
                return SolverOutcome.NeedsRefinement;

            method.LowerBarrier();
            var result = method.Step();
            divergence.Travelled = method.Travelled;
            if (isOptimal && result is (StepResult.Refused or StepResult.Negligible))
                return Optimal();

            bool isTaken = result == StepResult.Taken;
            stalls.Note(isTaken, method.Newton.LongestLength, method.LastLength, method.IsFarFromFeasible);
            if (stalls.IsJammed && start.NeedsRoom && run.Use(Repair.Recenter))
            {
                start.Recenter();
                stalls.NoteRecentering();
                continue;
            }
            if (stalls.Slides && method.RaiseBarrier())
                stalls.NoteLift();
            if (isTaken && !(stalls.Crawls && run.Use(Repair.EarlyRestoration)))
                continue;

            if (result == StepResult.NotFinite)
                return End(SolveStatus.NotFinite);
            if (!isTaken && IsOnlyRounding() && run.Use(Repair.RoundingStop))
                return Optimal();
            if (iterate.Error.Primal <= 0.01 * run.Tolerance)
                return End(result == StepResult.Refused && method.Search.MetNotFinite ? SolveStatus.NotFinite : SolveStatus.Stalled);
            if (divergence.HasTravelled(0) && IsStale())
                return SolverOutcome.NeedsRefinement;
            if (Restore() is { } ending)
                return ending;
            stalls.NoteRestoration();
            divergence.Jump();
        }
    }

    /// <summary>Looks for a less infeasible point. Returns null if the main phase can go on from one.</summary>
    private SolverOutcome? Restore()
    {
        if (!run.Use(Repair.Restoration))
            return End(SolveStatus.Stalled);
        restoration ??= new(method, run, arena);
        if (restoration.Run() is { } ending)
            return End(ending, restoration.Elastic);
        return start.EstimateMultipliers() ? null : End(SolveStatus.NotFinite);
    }

    /// <summary>
    /// A small gradient means little for a variable whose scale is far too small. So the point counts as optimal only if
    /// an undamped Newton step would not gain more than the tolerance accounts for.
    /// </summary>
    private bool PromisesMore()
    {
        double explained = run.Tolerance * (100 * Math.Max(1, Math.Abs(iterate.Merit.Objective)) + iterate.Form.Bounds.Length);

        // The step that led here has answered the question if it was such a step.
        if (method.LastLength == 1 && method.Newton.System.MaxRegularization == 0 && Math.Abs(method.Newton.Slope) <= explained)
            return false;
        return Factor()
            && Math.Abs(method.Newton.Slope) > explained
            && ++extraSteps <= Tuning.Optimality.MaxExtraSteps
            && run.Use(Repair.ExtraStep);
    }

    /// <summary>
    /// Under a huge curvature, as of the logarithm of a tiny state, the rounding of a variable leaves more gradient than the tolerance.
    /// The point is then judged by an undamped Newton step, which must be far within the tolerance of each variable's own value.
    /// </summary>
    private bool IsOnlyRounding() =>
        (iterate.Error with { Dual = 0 }).At(0, run.Tolerance) <= run.Tolerance
        && Factor()
        && System.MaxRegularization <= Tuning.Optimality.MinCurvature
        && method.Newton.IsWithin(1e-3 * run.Tolerance);

    private SolverOutcome Optimal() =>
        End(SolveStatus.Optimal) with
        {
            IsSaddle =
                method.Newton.System.MaxRegularization > Tuning.Optimality.MinCurvature
                && method.Newton.CurvesDown(Tuning.Optimality.SaddleCurvature * iterate.Error.Terms),
        };

    private bool IsStale()
    {
        if (isStale is null)
            return false;
        start.Leave(iterate);
        return isStale();
    }

    private SolverOutcome End(SolveStatus status, Iterate<T>? last = null) => End(new SolverOutcome(status), last);

    private SolverOutcome End(SolverOutcome outcome, Iterate<T>? last = null)
    {
        start.Leave(last ?? iterate);
        return outcome;
    }
}
