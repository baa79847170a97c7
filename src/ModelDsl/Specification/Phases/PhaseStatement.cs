using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>What a user has said of one phase.</summary>
/// <param name="Statement">Its problem.</param>
/// <param name="Inputs">Its instance's values, by slot.</param>
internal sealed record PhaseStatement(ProblemStatement Statement, double[] Inputs)
{
    /// <summary>The guess of its free length, if that is not its horizon's.</summary>
    public double? Length { get; init; }

    public ModelDescriptor Model => Statement.Model;

    public PhaseStatement Under(ScenarioTable scenarios) => this with { Statement = Statement with { Scenarios = scenarios } };

    /// <summary>Its name in a message.</summary>
    public string Title(int index) => FormattableString.Invariant($"phase {index} ({Model.ModelType.Name})");
}
