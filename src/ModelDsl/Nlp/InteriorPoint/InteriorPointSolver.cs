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
    private readonly Finisher<T>? finisher;
    private DivergenceMonitor divergence;
    private Func<bool>? isStale;
    private Restoration<T>? restoration;
    private Func<BarrierMethod<T>, SolverOutcome?>? pauseRestoration;

    public InteriorPointSolver(SolverContext<T> context)
    {
        run = context.Run;
        arena = context.Arena;
        iterate = new(context.Program, context.Team, arena);
        method = new(iterate, run, arena);
        start = new(method, context.Point, run);
        finisher = context.Program.Facts is null ? null : new(method, run, arena);
    }

    /// <summary>The last iterate.</summary>
    public Iterate<T> Iterate => iterate;

    /// <summary>The iterate at which the last solve ended, which is restoration's if it ended there.</summary>
    public Iterate<T> Last => start.Left;

    /// <inheritdoc cref="Finisher{T}.WideningLeft"/>
    public double WideningLeft => finisher?.WideningLeft ?? 1;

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
        method.Forget();
        finisher?.Forget();
        if (!start.Enter())
            return End(SolveStatus.NotFinite);

        divergence = new(iterate.Error);
        var stalls = new StallMonitor();
        while (true)
        {
            method.Report(iterate.Merit.Objective, iterate.Error.Primal);
            if (method.IsFarFromFeasible)
                finisher?.Pause();
            if ((method.MeetsTolerance || method.HasSettled || finisher?.HasBegun == true) && Judge(isStuck: false) is { } verdict)
                return End(verdict);
            if (run.Interruption is { } interruption)
                return End(interruption);
            if (divergence.Check(iterate.Merit, iterate.Error, run) is { } diverged)
                return End(diverged);
            if (divergence.HasTravelled(1) && IsStale())
                return SolverOutcome.NeedsRefinement;

            method.LowerBarrier();
            var result = method.Step();
            divergence.Travelled = method.Travelled;

            if (IsStaleAhead(method))
                return SolverOutcome.NeedsRefinement;

            bool isTaken = result == StepResult.Taken;
            stalls.Note(isTaken, method.Newton.LongestLength, method.LastLength, method.IsFarFromFeasible);
            if (stalls.IsJammed && start.NeedsRoom && run.Use(Repair.Recenter))
            {
                start.Recenter();
                stalls.NoteRecentering();
                continue;
            }

            if (isTaken && !(stalls.Crawls && run.Use(Repair.EarlyRestoration)))
                continue;

            if (result == StepResult.NotFinite)
                return End(SolveStatus.NotFinite);

            bool isBlocked = result == StepResult.Refused && method.Search.MetNotFinite;
            Certificate? failed = null;
            if (!method.IsFarFromFeasible)
            {
                if (Judge(isStuck: true) is not { } stuck)
                    continue;
                failed = stuck.Certificate;
                bool isFeasible = iterate.Error.Primal <= 0.01 * run.Tolerance || stuck.Certificate?.Residual.Ratio <= 1;
                if (stuck.Status == SolveStatus.Optimal)
                    return End(stuck);
                if (isFeasible)
                    return End(isBlocked ? new(SolveStatus.NotFinite) : stuck);
            }
            if (divergence.HasTravelled(0) && IsStale())
                return SolverOutcome.NeedsRefinement;
            if (Restore() is { } ending)
                return ending is { Status: SolveStatus.Stalled, Pause: Pause.None } ? ending with { Certificate = failed } : ending;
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
        if (restoration.Run(pauseRestoration ??= PauseRestoration) is { } ending)
            return ending.Pause == Pause.None ? End(ending, restoration.Elastic) : ending;
        return start.EstimateMultipliers() ? null : End(SolveStatus.NotFinite);
    }

    /// <summary>A subproblem needs no certificate: the scaled conditions are enough.</summary>
    private SolverOutcome? Judge(bool isStuck) =>
        finisher is null ? new(method.MeetsTolerance ? SolveStatus.Optimal : SolveStatus.Stalled) : finisher.Judge(isStuck);

    private bool IsStale()
    {
        if (isStale is null)
            return false;
        start.Leave(iterate);
        return isStale();
    }

    private SolverOutcome? PauseRestoration(BarrierMethod<T> searcher)
    {
        if (IsStaleAhead(searcher))
            return SolverOutcome.NeedsRefinement;
        if (!divergence.HasOutgrown(searcher.Iterate.Error, run))
            return null;
        start.LeaveAhead(searcher, length: 0);

        // A variable that grows without limit here proves nothing about the objective.
        return SolverOutcome.NeedsRescaling with
        {
            Status = SolveStatus.Stalled,
        };
    }

    /// <summary>
    /// Integration steps that suit the iterate may fail just beyond it, and the line search then meets a cliff that is not the model's.
    /// </summary>
    private bool IsStaleAhead(BarrierMethod<T> searcher)
    {
        if (isStale is null || searcher.Search.RefusedLength == 0 || !run.Allows(Repair.RefineAhead))
            return false;
        start.LeaveAhead(searcher, searcher.Search.RefusedLength);
        return isStale() && run.Use(Repair.RefineAhead);
    }

    private SolverOutcome End(SolveStatus status, Iterate<T>? last = null) => End(new SolverOutcome(status), last);

    private SolverOutcome End(SolverOutcome outcome, Iterate<T>? last = null)
    {
        start.Leave(last ?? iterate);
        return outcome;
    }
}
