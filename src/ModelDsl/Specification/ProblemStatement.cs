using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Everything that a user has said about a problem. <see cref="Resolver"/> makes a <see cref="ProblemSpec"/> of it.</summary>
internal sealed record ProblemStatement(ModelDescriptor Model, IModel Instance, ScenarioTable Scenarios)
    : ProblemParts(Model, Instance, Scenarios)
{
    /// <summary>The data of a fit.</summary>
    public Experiment[] Experiments { get; init; } = [];

    public FitChoices FitChoices { get; init; } = FitChoices.None;

    /// <summary>The number of intervals in which the scenarios branch; 0 for no tree.</summary>
    public int RobustHorizon { get; init; }
}
