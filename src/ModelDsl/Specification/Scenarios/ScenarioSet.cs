using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Scenarios that know their model class, but not yet the instance that supplies what they leave open.</summary>
/// <param name="Model">The class.</param>
/// <param name="Slots">The input slot of each column.</param>
/// <param name="Values">One row for each scenario.</param>
/// <param name="Weights">One for each scenario; they sum to 1.</param>
internal sealed record ScenarioSet(ModelDescriptor Model, int[] Slots, double[] Values, double[] Weights)
{
    /// <summary>Inputs that all scenarios set to the same value.</summary>
    public (int Slot, double Value)[] Agreed { get; init; } = [];

    /// <summary>The tables and external functions of the instances that the scenarios came from.</summary>
    public (string Name, object Value)[] Members { get; init; } = [];

    public static ProblemException WeightError(int scenario, string reason) => new($"Scenario {scenario}: {reason}");

    /// <summary>All lanes of a kernel share these, so they cannot vary.</summary>
    public static void CheckMembers((string Name, object Value)[] expected, IModel model, string between)
    {
        foreach (var (first, second) in expected.Zip(model.Descriptor.NonNumericMembers(model)))
        {
            if (!Equals(first.Value, second.Value))
                throw new ProblemException(
                    $"{between} differ in {first.Name}, but all scenarios share the model's tables and external functions. "
                        + "Vary a parameter that scales or blends them instead."
                );
        }
    }

    public ScenarioSet Take(int count) =>
        this with
        {
            Values = Values[..(count * Slots.Length)],
            Weights = ScenarioRules.Normalize(Weights.AsSpan(0, count), WeightError),
        };

    public ScenarioSet Reduce(int count)
    {
        var reduced = ScenarioReduction.Of(new([], Slots, Values, Weights), count);
        return this with { Values = reduced.Values, Weights = reduced.Weights };
    }

    public ScenarioTable Bind(IModel model, double[] inputs)
    {
        if (ModelDescriptor.Of(model).ModelType != Model.ModelType)
            throw new ProblemException($"The scenarios are for {Model.ModelType.Name}, but the problem's model is {model.GetType().Name}.");
        double[] common = [.. inputs];
        CheckMembers(Members, model, "The scenarios and the problem's model");
        foreach (var (slot, value) in Agreed)
            common[slot] = value;
        return new(common, Slots, Values, Weights);
    }
}
