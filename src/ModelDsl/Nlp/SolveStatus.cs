namespace ModelDsl;

/// <summary>How a solve ended. With any status, the solution holds the last point.</summary>
public enum SolveStatus
{
    /// <summary>The conditions for a local optimum were checked and hold.</summary>
    Optimal,

    /// <summary>The violation of the constraints is at a local minimum that is not zero.</summary>
    Infeasible,

    /// <summary>The objective or a variable grows without limit.</summary>
    Unbounded,

    /// <summary>The allowed number of iterations was used up.</summary>
    IterationLimit,

    /// <summary>The caller cancelled the solve.</summary>
    Cancelled,

    /// <summary>The model gave NaN or an infinity at a point that the solver could not avoid.</summary>
    NotFinite,

    /// <summary>The model could not be integrated to the tolerance.</summary>
    IntegrationFailed,

    /// <summary>The solver found no further step, at a point that is not optimal to the tolerance.</summary>
    Stalled,
}
