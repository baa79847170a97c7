using ModelDsl.Nlp;

namespace ModelDsl.Solving;

/// <summary>One run of the solver, on one discretization and one scaling.</summary>
/// <param name="Outcome">How it ended.</param>
/// <param name="Last">Its last point, with the sizes that it used.</param>
/// <param name="Objective">The objective there, in the user's sign.</param>
/// <param name="Revised">The sizes that the last point suggests.</param>
/// <param name="ProgramScales">The scales that it used.</param>
internal sealed record Round(SolverOutcome Outcome, Candidate Last, double Objective, Scales Revised, ProgramScales ProgramScales)
{
    /// <summary>The constraints and residuals that are too coarsely scaled for the last point.</summary>
    public CoarseRows[] Coarse { get; init; } = [];

    /// <summary>If the round failed, and neither ran away nor was paused or cancelled.</summary>
    public Evidence? Evidence { get; init; }
}
