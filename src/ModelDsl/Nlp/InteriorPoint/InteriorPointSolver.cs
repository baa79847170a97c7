using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>The primal-dual interior-point method of Wächter and Biegler (2006), on a block program.</summary>
internal sealed class InteriorPointSolver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Weaker negative curvature than this, relative to the terms of the Lagrangian's gradient, is not told from none.</summary>
    private const double SaddleCurvature = 1e-3;

    /// <summary>Stands in for the curvature of a direction that has none.</summary>
    private const double MinCurvature = 1e-16;

    /// <summary>The most steps that are taken from points that meet the tolerance.</summary>
    private const int MaxExtraSteps = 40;

    /// <summary>After this many short steps in a row from infeasible points, restoration is quicker than waiting for one to fail.</summary>
    private const int MaxShortSteps = 5;
    private const double ShortStep = 0.05;

    /// <summary>A warm start whose bounds cut this many steps in a row so short has the wrong active set.</summary>
    private const int MaxJams = 2;
    private const double JammedStep = 0.2;
    private const int MaxRestarts = 2;

    /// <summary>
    /// Feasible steps that bounds cut short this many times in a row slide along them, one bound at a time. A larger barrier lifts the
    /// point off them.
    /// </summary>
    private const int MaxSlides = 8;
    private const int MaxLifts = 4;

    private readonly SolverRun run;
    private readonly Arena arena;
    private readonly Iterate<T> iterate;
    private readonly BarrierMethod<T> method;
    private readonly StartingPoint<T> start;
    private Func<bool>? isStale;
    private Restoration<T>? restoration;
    private int extraSteps;

    /// <param name="program">The program.</param>
    /// <param name="team">Runs the passes.</param>
    /// <param name="point">The start of each solve, and its result.</param>
    /// <param name="run">The caller's limits.</param>
    /// <param name="arena">Holds the memory.</param>
    public InteriorPointSolver(IBlockProgram<T> program, Team<T> team, PrimalDual<T> point, SolverRun run, Arena arena)
    {
        this.run = run;
        this.arena = arena;
        iterate = new(program, team, arena);
        method = new(iterate, run, arena);
        start = new(method, point);
    }

    /// <summary>The last iterate.</summary>
    public Iterate<T> Iterate => iterate;

    /// <summary>The iterate at which the last solve ended, which is restoration's if it ended there.</summary>
    public Iterate<T> Last => start.Left;

    public KktSystem<T> System => method.Newton.System;

    /// <summary>Factors the Newton system at the last iterate, and returns whether that worked.</summary>
    public bool Factor(double minRegularization = MinCurvature) => method.Newton.Compute(method.Barrier, minRegularization);

    /// <summary>Writes any iterate of the same form to the point.</summary>
    public void Leave(Iterate<T> other) => start.Leave(other);

    /// <summary>Solves from the point, and leaves the last iterate in it. Only the first restoration allocates.</summary>
    /// <param name="isStale">
    /// Looks at the point whenever it has moved far or is in trouble. True pauses the solve, so that the program can be changed.
    /// </param>
    public SolverOutcome Solve(Func<bool>? isStale = null)
    {
        this.isStale = isStale;
        extraSteps = 0;
        method.Forget();
        if (!start.Enter())
            return End(SolveStatus.NotFinite);
        var divergence = new DivergenceMonitor(iterate.Error);
        for (int shortSteps = 0, jams = 0, restarts = 0, slides = 0, lifts = 0; ; )
        {
            method.Report(iterate.Merit.Objective, iterate.Error.Primal);
            bool isOptimal = method.IsOptimal;
            if (isOptimal && !PromisesMore())
                return Optimal();
            if (run.Interruption is { } interruption)
                return End(interruption);
            if (divergence.Runaway(iterate.Merit, iterate.Error) is { } runaway && !(runaway.IsPaused && run.IsSubproblem))
                return End(runaway.Status) with { IsPaused = runaway.IsPaused };
            if (divergence.HasTravelled(1) && IsStale())
                return new(SolveStatus.Stalled, IsPaused: true);

            method.LowerBarrier();
            var result = method.Step();
            divergence.Travelled = method.Travelled;
            if (isOptimal && result is (StepResult.Refused or StepResult.Negligible))
                return Optimal();
            jams = result == StepResult.Taken && method.Newton.LongestLength < JammedStep ? jams + 1 : 0;
            if (jams >= MaxJams && restarts < MaxRestarts && start.MakeRoom())
            {
                jams = 0;
                shortSteps = 0;
                restarts = restarts + 1;
                continue;
            }

            slides = result == StepResult.Taken && method.Newton.LongestLength < ShortStep && !method.IsFarFromFeasible ? slides + 1 : 0;
            if (slides >= MaxSlides && lifts < MaxLifts && method.RaiseBarrier())
            {
                slides = 0;
                lifts = lifts + 1;
            }
            shortSteps = result == StepResult.Taken && method.LastLength < ShortStep && method.IsFarFromFeasible ? shortSteps + 1 : 0;
            if (result == StepResult.Taken && shortSteps < MaxShortSteps)
                continue;
            if (result == StepResult.NotFinite)
                return End(SolveStatus.NotFinite);
            if (result != StepResult.Taken && IsOnlyRounding())
                return Optimal();
            if (iterate.Error.Primal <= 0.01 * run.Tolerance)
                return End(result == StepResult.Refused && method.Search.MetNotFinite ? SolveStatus.NotFinite : SolveStatus.Stalled);
            if (divergence.HasTravelled(0) && IsStale())
                return new(SolveStatus.Stalled, IsPaused: true);

            shortSteps = 0;
            restoration ??= new(method, run, arena);
            if (restoration.Run() is { } ending)
                return End(ending, restoration.Elastic);
            if (!start.EstimateMultipliers())
                return End(SolveStatus.NotFinite);
            divergence.Jump();
        }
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
        return Factor() && Math.Abs(method.Newton.Slope) > explained && ++extraSteps <= MaxExtraSteps;
    }

    /// <summary>
    /// Under a huge curvature, as of the logarithm of a tiny state, the rounding of a variable leaves more gradient than the tolerance.
    /// The point is then judged by an undamped Newton step, which must be far within the tolerance of each variable's own value.
    /// </summary>
    private bool IsOnlyRounding() =>
        (iterate.Error with { Dual = 0 }).At(0, run.Tolerance) <= run.Tolerance
        && Factor()
        && System.MaxRegularization <= MinCurvature
        && method.Newton.IsWithin(1e-3 * run.Tolerance);

    private SolverOutcome Optimal() =>
        End(SolveStatus.Optimal) with
        {
            IsSaddle =
                method.Newton.System.MaxRegularization > MinCurvature && method.Newton.CurvesDown(SaddleCurvature * iterate.Error.Terms),
        };

    private bool IsStale()
    {
        if (isStale is null)
            return false;
        start.Leave(iterate);
        return isStale();
    }

    private SolverOutcome End(SolveStatus status, Iterate<T>? last = null)
    {
        start.Leave(last ?? iterate);
        return new(status);
    }
}
