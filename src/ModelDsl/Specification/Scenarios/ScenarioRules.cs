using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>What holds for scenarios from every source.</summary>
internal static class ScenarioRules
{
    /// <summary>Why scenarios cannot vary a quantity, or null if they can.</summary>
    public static string? Objection(QuantityInfo quantity)
    {
        string? role = quantity.Kind switch
        {
            QuantityKind.State => null,
            QuantityKind.Parameter => quantity.Free ? "a free parameter, which the solver decides" : null,
            QuantityKind.Time => "the time",
            QuantityKind.Control => "a control",
            QuantityKind.Constant => "a constant",
            QuantityKind.Algebraic or QuantityKind.ImplicitDerivative => "determined by the residuals",
            _ => "computed by the model",
        };
        return role is null ? null : $"{quantity.Name} is {role}. Scenarios vary parameters that are not free, and the starts of states.";
    }

    public static int Taken(int count, int available, string source, string call = "Take") =>
        count >= 1 && count <= available
            ? count
            : throw new ProblemException(
                FormattableString.Invariant($"{call}({count}) needs a count from 1 to {available}, the number of scenarios in {source}.")
            );

    /// <summary>Throws unless this many scenarios with this many values each fit the limit that files have too.</summary>
    public static void CheckSize(double count, int columns)
    {
        if (count * Math.Max(columns, 1) > CsvTable.MaxCells)
            throw new ProblemException(
                FormattableString.Invariant($"{count} scenarios of {columns} values each pass the limit of {CsvTable.MaxCells} values.")
            );
    }

    public static double[] EqualWeights(int count) => [.. Enumerable.Repeat(1.0 / count, count)];

    /// <summary>Scales weights to a sum of 1.</summary>
    /// <param name="weights">The weights in any scale.</param>
    /// <param name="error">The exception for a reason and the index of a scenario.</param>
    public static double[] Normalize(ReadOnlySpan<double> weights, Func<int, string, ProblemException> error)
    {
        double largest = 0;
        for (int index = 0; index < weights.Length; index++)
        {
            if (!double.IsFinite(weights[index]) || weights[index] < 0)
                throw error(index, FormattableString.Invariant($"the weight is {weights[index]}, but it must be finite and not negative."));
            largest = Math.Max(largest, weights[index]);
        }

        if (largest == 0)
            throw error(0, $"the weights of all {weights.Length} scenarios are zero.");

        // Dividing by the largest first keeps the sum from overflowing.
        double[] scaled = [.. weights.ToArray().Select(weight => weight / largest)];
        double sum = scaled.Sum();
        return [.. scaled.Select(weight => weight / sum)];
    }
}
