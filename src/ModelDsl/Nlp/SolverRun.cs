namespace ModelDsl.Nlp;

/// <summary>What a caller asks of a solver, and the iteration count that goes on from one warm start to the next.</summary>
/// <param name="tolerance">The largest scaled error in the optimality conditions.</param>
/// <param name="iterationLimit">The most iterations in all.</param>
/// <param name="report">Hears of each iteration.</param>
/// <param name="cancellation">Stops the solve at its last point.</param>
internal sealed class SolverRun(double tolerance, int iterationLimit, Action<SolveProgress>? report, CancellationToken cancellation)
{
    public double Tolerance => tolerance;

    public int Iterations { get; set; }

    /// <summary>The interior-point iterations within those of sequential quadratic programming.</summary>
    public int SubproblemIterations { get; set; }

    /// <summary>The time spent in a native solver itself, without the evaluations that it asked for.</summary>
    public TimeSpan ForeignTime { get; set; }

    /// <summary>Whether the program is a model of another, so that nobody could change its scales at a pause.</summary>
    public bool IsSubproblem { get; init; }

    /// <summary>Takes every report, if it is set.</summary>
    public List<SolveProgress>? History { get; init; }

    /// <summary>Turns the program's objective into the user's.</summary>
    public double ObjectiveUnit { get; set; } = 1;

    public int IterationLimit { get; set; } = iterationLimit;

    public CancellationToken Cancellation { get; set; } = cancellation;

    public int IterationsLeft => IterationLimit - Iterations;

    public bool IsCancelled => Cancellation.IsCancellationRequested;

    /// <summary>Why the caller's limits allow no further iteration, if they do not.</summary>
    public SolveStatus? Interruption =>
        IsCancelled ? SolveStatus.Cancelled
        : IterationsLeft <= 0 ? SolveStatus.IterationLimit
        : null;

    public void Report(SolveProgress progress)
    {
        progress = progress with { Iteration = Iterations, Objective = progress.Objective * ObjectiveUnit };
        History?.Add(progress);
        report?.Invoke(progress);
    }
}

/// <summary>How a solver's run ended.</summary>
/// <param name="Status">The reason.</param>
/// <param name="Detail">What the solver knows beyond the status, as a sentence.</param>
/// <param name="IsSaddle">The first-order conditions hold, but the objective curves downwards in a feasible direction.</param>
/// <param name="IsPaused">The program's steps or, with the status Unbounded, its scales must change before the solve goes on.</param>
internal readonly record struct SolverOutcome(SolveStatus Status, string? Detail = null, bool IsSaddle = false, bool IsPaused = false);
