using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>What earlier solves offer a new one to start from, before the model's own guess.</summary>
/// <param name="Warm">The first start, with multipliers.</param>
/// <param name="Earlier">The decisions of the next.</param>
/// <param name="Source">Where that one's states come from.</param>
internal readonly record struct Start(Candidate? Warm, Trajectories? Earlier, StateGuess Source)
{
    /// <summary>The most iterations that these starts may use, so that the model's own guess has the rest.</summary>
    public int? Budget { get; init; }

    /// <summary>The decisions of an earlier result, and its states too if it has as many scenarios.</summary>
    public static Start From(Trajectories? earlier, ProblemSpec spec) =>
        new(null, earlier, earlier?.Spec.ScenarioCount == spec.ScenarioCount ? StateGuess.Earlier : StateGuess.Simulated);
}
