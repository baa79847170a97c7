using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Reads model instances as scenarios.</summary>
internal static class InstanceScenarios
{
    public static ScenarioSet Read(IEnumerable<IModel?>? instances, IEnumerable<double>? weights)
    {
        // Each instance is read as it comes, since an iterator may change one object and yield it again.
        ModelDescriptor? model = null;
        (string, object)[]? members = null;
        List<double[]> rows = [];
        foreach (var instance in instances ?? [])
        {
            var own = ModelDescriptor.Of(instance ?? throw new ProblemException($"Scenario {rows.Count} is null."));
            model ??= own;
            if (own.ModelType != model.ModelType)
                throw new ProblemException(
                    $"Scenario {rows.Count} is a {own.ModelType.Name}, but scenario 0 is a {model.ModelType.Name}. "
                        + "All must be of one class."
                );
            ScenarioRules.CheckSize(rows.Count + 1, model.InputCount);
            rows.Add(model.Inputs(instance));
            ScenarioSet.CheckMembers(members ??= model.NonNumericMembers(instance), instance, $"Scenarios 0 and {rows.Count - 1}");
        }

        if (model is null)
            throw new ProblemException("A set of scenarios needs at least one instance.");
        List<int> slots = [];
        List<(int, double)> agreed = [];
        for (int slot = 0; slot < model.InputCount; slot++)
        {
            var quantity = model.Quantities[slot];
            int differing = rows.FindIndex(row => !row[slot].Equals(rows[0][slot]));
            bool isData = ScenarioRules.Objection(quantity) is null || quantity.Kind == QuantityKind.Constant;
            if (isData || differing >= 0)
                Check(quantity, slot, rows, differing);
            if (differing >= 0)
                slots.Add(slot);
            else if (isData)
                agreed.Add((slot, rows[0][slot]));
        }

        return new(model, [.. slots], [.. rows.SelectMany(row => slots.Select(slot => row[slot]))], Weights(weights, rows.Count))
        {
            Agreed = [.. agreed],
            Members = members!,
        };
    }

    private static void Check(QuantityInfo quantity, int slot, List<double[]> rows, int differing)
    {
        // Guesses of algebraic variables may differ, as the starts that they go with do.
        if (differing >= 0 && (quantity.Free || quantity.Kind is QuantityKind.Control or QuantityKind.Time))
            throw new ProblemException($"Scenarios 0 and {differing} differ in {quantity.Name}, but {ScenarioRules.Objection(quantity)}");

        // An infinite constant is a way to write "no limit".
        int bad = rows.FindIndex(row => quantity.Kind == QuantityKind.Constant ? double.IsNaN(row[slot]) : !double.IsFinite(row[slot]));
        if (bad >= 0)
            throw new ProblemException(
                FormattableString.Invariant($"Scenario {bad}: {quantity.Name} is {rows[bad][slot]}, not a finite number.")
            );
    }

    private static double[] Weights(IEnumerable<double>? weights, int count)
    {
        if (weights is null)
            return ScenarioRules.EqualWeights(count);
        double[] given = [.. weights.Take(count + 1)];
        return given.Length == count
            ? ScenarioRules.Normalize(given, ScenarioSet.WeightError)
            : throw new ProblemException($"There are {count} scenarios but {(given.Length > count ? "more" : given.Length)} weights.");
    }
}
