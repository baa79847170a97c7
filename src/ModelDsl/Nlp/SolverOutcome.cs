namespace ModelDsl.Nlp;

/// <summary>Why a solver has handed back a point that it could go on from.</summary>
internal enum Pause
{
    None,

    /// <summary>The point has outgrown the program's scales.</summary>
    NeedsRescaling,

    /// <summary>The integration steps no longer suit the point.</summary>
    NeedsRefinement,
}

/// <summary>How a solver's run ended.</summary>
/// <param name="Status">The reason. For a pause, it is what holds if nobody lets the solver go on.</param>
/// <param name="Detail">What the solver knows beyond the status, as a sentence.</param>
internal readonly record struct SolverOutcome(SolveStatus Status, string? Detail = null)
{
    public static SolverOutcome NeedsRescaling => new(SolveStatus.Unbounded) { Pause = Pause.NeedsRescaling };

    public static SolverOutcome NeedsRefinement => new(SolveStatus.Stalled) { Pause = Pause.NeedsRefinement };

    public Pause Pause { get; private init; }

    /// <summary>What was checked of the last point, if it came that far.</summary>
    public Certificate? Certificate { get; init; }
}
