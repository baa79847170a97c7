using ModelDsl.Nlp;

namespace ModelDsl.Solving;

/// <summary>One run of the solver, on one discretization and one scaling.</summary>
/// <param name="Outcome">How it ended.</param>
/// <param name="Last">Its last point, with the scales that it used.</param>
/// <param name="Objective">The objective there, in the user's sign.</param>
/// <param name="Revised">The scales that the last point suggests.</param>
internal sealed record Round(SolverOutcome Outcome, Candidate Last, double Objective, Scales Revised)
{
    /// <summary>For an optimum whose cost passed as zero: the scales of its own magnitudes, however small.</summary>
    public Scales? Shrunk { get; init; }

    /// <summary>The outcome's, in the user's units.</summary>
    public Certificate? Certificate { get; init; }

    /// <summary>If the round failed, and neither ran away nor was paused or cancelled.</summary>
    public Evidence? Evidence { get; init; }

    /// <summary>If it is an optimum of a fit that lies on one. A far better point may lie decades along it.</summary>
    public Ridge? Ridge { get; init; }

    /// <summary>If they were asked for: each scenario's term of the mean objective, without its constant.</summary>
    public double[]? ScenarioObjectives { get; init; }

    public SolveResult ToResult(SolveStatus status, string message) =>
        new(status, message, Last, Objective)
        {
            Certificate = Certificate,
            Ridge = Ridge,
            ScenarioObjectives = ScenarioObjectives,
        };
}
