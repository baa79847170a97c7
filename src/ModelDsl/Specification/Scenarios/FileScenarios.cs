using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Reads a table as scenarios of a model.</summary>
internal static class FileScenarios
{
    private const string Weight = "Weight";
    private const int WeightId = -1;

    private static readonly string[] LabelNames = ["Label", "Name", "Case", "Scenario", "Id", "Run"];

    /// <summary>The first rows of a table. The later ones are checked too: a file is sound or it is not.</summary>
    public static ScenarioTable Bind(CsvTable table, int count, IModel model, double[] inputs)
    {
        var descriptor = ModelDescriptor.Of(model);
        var matcher = new ColumnMatcher(table, [.. Meanings(descriptor)]);
        CsvColumn[] all = [.. matcher.Columns().Select(matcher.WithBareUnit)];
        var columns = matcher.Match(all);
        var varied = columns.Where(match => match.Id != WeightId).ToArray();
        table.RequireMemory(table.Count, sizeof(double) * (varied.Length + 1.0) * count / table.Count);
        var values = new double[count * varied.Length];
        for (int column = 0; column < varied.Length; column++)
        {
            var numbers = varied[column].Column.Numbers();
            for (int row = 0; row < count; row++)
                values[row * varied.Length + column] = numbers[row];
        }

        if (varied.Length == 0)
            throw columns[0].Column.Error(table.Layout.HeaderRow, "the file has weights, but no column names a parameter or a state.");
        var weights = columns.Find(match => match.Id == WeightId).Column is { } weighted
            ? Weights(table, weighted, count)
            : ScenarioRules.EqualWeights(count);
        var labels = all.Except(columns.Select(match => match.Column)).FirstOrDefault(column => MayLabel(column.Name))?.Texts ?? [];
        return new(inputs, [.. varied.Select(match => match.Id)], values, weights) { Labels = [.. labels.Take(count)] };
    }

    private static bool MayLabel(ColumnName name) => LabelNames.Contains(name.Key, StringComparer.OrdinalIgnoreCase);

    private static double[] Weights(CsvTable table, CsvColumn column, int count)
    {
        ProblemException Error(int index, string reason) => column.Error(table.RowNumber(index), reason);
        var all = ScenarioRules.Normalize(column.Numbers(), Error);
        return count == all.Length ? all : ScenarioRules.Normalize(column.Numbers()[..count], Error);
    }

    private static IEnumerable<ColumnMeaning> Meanings(ModelDescriptor model)
    {
        bool clash = false;
        foreach (var (index, quantity) in model.Quantities.Index())
        {
            var meaning = new ColumnMeaning(quantity.Name, index, quantity.Unit, ScenarioRules.Objection(quantity));
            if (!quantity.Name.Equals(Weight, StringComparison.OrdinalIgnoreCase))
            {
                yield return meaning;
            }
            else if (meaning.Objection is null)
            {
                clash = true;
                yield return meaning with
                {
                    Name = $"Model.{quantity.Name}",
                };
            }
        }

        yield return new(
            Weight,
            WeightId,
            Objection: clash
                ? "the model has a variable of this name too. Write Model.Weight for that, or Scenario.Weight for the scenario's weight."
                : null
        );
        yield return new($"Scenario.{Weight}", WeightId);
    }
}
