namespace ModelDsl.Nlp;

/// <summary>What a caller asks of a solver, and the counts that go on from one warm start to the next.</summary>
/// <param name="tolerance">The largest relative error in the optimality conditions.</param>
/// <param name="iterationLimit">The most iterations in all.</param>
/// <param name="report">Hears of each iteration.</param>
/// <param name="cancellation">Stops the solve at its last point.</param>
internal sealed class SolverRun(double tolerance, int iterationLimit, Action<SolveProgress>? report, CancellationToken cancellation)
{
    private Repair unreported;

    public double Tolerance => tolerance;

    public int Iterations { get; set; }

    /// <summary>The interior-point iterations within those of sequential quadratic programming.</summary>
    public int SubproblemIterations { get; set; }

    /// <summary>The time spent in a native solver itself, without the evaluations that it asked for.</summary>
    public TimeSpan ForeignTime { get; set; }

    /// <summary>For a subproblem, the run of the program that it models. Nobody could change a subproblem's scales at a pause.</summary>
    public SolverRun? Outer { get; init; }

    /// <summary>Takes every report, if it is set.</summary>
    public List<SolveProgress>? History { get; set; }

    /// <summary>Turns the program's objective into the user's.</summary>
    public double ObjectiveUnit { get; set; } = 1;

    /// <summary>A constant of the objective, which the program leaves out since its rounding would drown the rest.</summary>
    public double ObjectiveOffset { get; set; }

    public int IterationLimit { get; set; } = iterationLimit;

    public CancellationToken Cancellation { get; set; } = cancellation;

    /// <summary>The repairs that are switched off.</summary>
    public Repair Disabled { get; init; }

    /// <summary>Whether the user has asked for Gauss-Newton steps wherever they converge.</summary>
    public bool PrefersGaussNewton { get; init; }

    /// <summary>The repairs that have acted.</summary>
    public Repair Repairs { get; private set; }

    public int IterationsLeft => IterationLimit - Iterations;

    public bool IsCancelled => Cancellation.IsCancellationRequested;

    /// <summary>Why the caller's limits allow no further iteration, if they do not.</summary>
    public SolveStatus? Interruption =>
        IsCancelled ? SolveStatus.Cancelled
        : IterationsLeft <= 0 ? SolveStatus.IterationLimit
        : null;

    /// <summary>Begins another solve.</summary>
    public void Reset(CancellationToken token)
    {
        Iterations = SubproblemIterations = 0;
        ForeignTime = default;
        Repairs = unreported = Repair.None;
        History = null;
        Cancellation = token;
    }

    /// <summary>Takes over the counts of a run that went on from this one's.</summary>
    public void Absorb(SolverRun sequel)
    {
        Iterations = sequel.Iterations;
        SubproblemIterations += sequel.SubproblemIterations;
        Repairs |= sequel.Repairs;
    }

    public bool Allows(Repair repair) => Outer?.Allows(repair) ?? (Disabled & repair) == 0;

    /// <summary>Notes that a repair acts and returns true, unless it is switched off.</summary>
    public bool Use(Repair repair)
    {
        if (Outer is not null)
            return Outer.Use(repair);
        if (!Allows(repair))
            return false;
        Repairs |= repair;
        unreported |= repair;
        return true;
    }

    public void Report(SolveProgress progress)
    {
        progress = progress with
        {
            Iteration = Iterations,
            Objective = progress.Objective * ObjectiveUnit + ObjectiveOffset,
            Repairs = unreported,
        };
        unreported = Repair.None;
        History?.Add(progress);
        report?.Invoke(progress);
    }
}
