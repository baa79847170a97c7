namespace ModelDsl.Specification;

/// <summary>Scenarios bound to a model: the inputs that all have in common, and a column for each slot in which they may differ.</summary>
/// <param name="Common">The inputs by slot, before a scenario's own values replace some.</param>
/// <param name="Slots">The input slot of each column.</param>
/// <param name="Values">One row for each scenario.</param>
/// <param name="Weights">One for each scenario; over all ranks, they sum to 1.</param>
internal sealed record ScenarioTable(double[] Common, int[] Slots, double[] Values, double[] Weights)
{
    /// <summary>What the user calls each scenario; empty if nothing.</summary>
    public string[] Labels { get; init; } = [];

    public int Count => Weights.Length;

    public static ScenarioTable Nominal(double[] inputs) => new(inputs, [], [], [1]);

    public ScenarioTable Only(int scenario) => Rows(scenario, 1) with { Weights = [1] };

    /// <summary>The scenario that is nearest to the weighted mean, with each column in its standard deviations.</summary>
    public int Central() => Standardized().Index().MinBy(scenario => scenario.Item.Sum(value => value * value)).Index;

    /// <summary>By scenario, how many standard deviations each column is from its weighted mean.</summary>
    public double[][] Standardized()
    {
        double[][] rows = [.. Weights.Select(_ => new double[Slots.Length])];
        for (int column = 0; column < Slots.Length; column++)
        {
            var values = Column(column);
            double mean = values.Mean,
                deviation = values.StandardDeviation;
            for (int scenario = 0; scenario < Count && deviation > 1e-12 * Math.Abs(mean); scenario++)
                rows[scenario][column] = (values[scenario] - mean) / deviation;
        }

        return rows;
    }

    /// <summary>The one scenario that has the weighted mean of each column.</summary>
    public ScenarioTable Mean() => new(Common, Slots, [.. Slots.Select((_, column) => Column(column).Mean)], [1]);

    /// <summary>The first scenarios, with their weights normalized anew.</summary>
    public ScenarioTable Take(int count) =>
        Rows(0, count) with
        {
            Weights = ScenarioRules.Normalize(Weights.AsSpan(0, count), ScenarioSet.WeightError),
        };

    public ScenarioTable Rows(int first, int count) =>
        this with
        {
            Values = Values.AsSpan(first * Slots.Length, count * Slots.Length).ToArray(),
            Weights = Weights[first..(first + count)],
            Labels = [.. Labels.Skip(first).Take(count)],
        };

    public double Value(int scenario, int slot)
    {
        int column = Array.IndexOf(Slots, slot);
        return column >= 0 ? Values[scenario * Slots.Length + column] : Common[slot];
    }

    /// <summary>A copy in which a slot is greater by the same amount in every scenario.</summary>
    public ScenarioTable Moved(int slot, double change) =>
        this with
        {
            Common = [.. Common.Select((value, i) => i == slot ? value + change : value)],
            Values = [.. Values.Select((value, i) => Slots[i % Slots.Length] == slot ? value + change : value)],
        };

    /// <summary>With more columns, each of which has one value in all scenarios.</summary>
    public ScenarioTable With(int[] slots, double[] values) =>
        this with
        {
            Slots = [.. Slots, .. slots],
            Values = [.. Enumerable.Range(0, Count).SelectMany(scenario => Row(scenario).Concat(values))],
        };

    public double[] Row(int scenario) => Values.AsSpan(scenario * Slots.Length, Slots.Length).ToArray();

    public void Read(int scenario, Span<double> inputs)
    {
        Common.CopyTo(inputs);
        for (int column = 0; column < Slots.Length; column++)
            inputs[Slots[column]] = Values[scenario * Slots.Length + column];
    }

    private ScenarioValues Column(int column) =>
        new([.. Weights.Select((_, scenario) => Values[scenario * Slots.Length + column])], Weights);
}
