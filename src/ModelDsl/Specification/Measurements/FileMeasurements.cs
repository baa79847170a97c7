using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Reads a table as experiments on a model.</summary>
internal static class FileMeasurements
{
    public static Experiment[] Bind(CsvTable table, ModelDescriptor model)
    {
        var matches = Headings.Match(table, model);
        var measured = matches.Where(match => match.Role == ColumnRole.Measured).Select(match => match.Quantity).ToHashSet();
        foreach (
            var (column, _, quantity) in matches.Where(match => match.Role == ColumnRole.Deviation && !measured.Contains(match.Quantity))
        )
            throw column.Error(
                table.Layout.HeaderRow,
                $"the file has standard deviations of {model.Quantities[quantity].Name}, but no column of its values."
            );
        if (measured.Count == 0)
            throw matches[^1]
                .Column.Error(
                    table.Layout.HeaderRow,
                    "no column names a measured quantity: a state, an algebraic variable, an output or a derivative."
                );

        var labels = Array.Find(matches, match => match.Role == ColumnRole.Label).Column is { } labelled
            ? Labels.Read(table, labelled)
            : null;
        var groups = Enumerable.Range(0, table.Count).ToLookup(row => labels?[row] ?? Sheet.Unlabelled);
        double[] Values(CsvColumn column, ColumnRole role) =>
            role switch
            {
                ColumnRole.Time => TimeColumn.Read(table, column, model.Quantities[0], groups, Headings.Dates(table, matches)),
                ColumnRole.Measured or ColumnRole.Deviation => [.. column.NumbersOrMissing()],
                _ => [.. column.Numbers(allowGaps: true)],
            };

        Series[] all =
        [
            .. matches
                .Where(match => match.Role != ColumnRole.Label)
                .Select(match => new Series(match.Role, match.Quantity, Values(match.Column, match.Role), (row, reason) =>
                    match.Column.Error(table.RowNumber(row), reason)
                )),
        ];
        var times = Array.Find(all, column => column.Role == ColumnRole.Time);
        var deviations = all.Where(column => column.Role == ColumnRole.Deviation).ToDictionary(column => column.Quantity);
        Series Completed(Series column) =>
            column.Role switch
            {
                ColumnRole.Measured => column with { Deviations = deviations.GetValueOrDefault(column.Quantity) },
                ColumnRole.Input when times is null => column with { Values = FilledDown(column.Values) },
                _ => column,
            };

        string Place(int row) => $"row {table.RowNumber(row)}";
        var sheet = new Sheet(times, [.. all.Select(Completed)], Place);
        if (times is not null)
            return [.. groups.Select(rows => sheet.Experiment(rows.Key, rows))];

        string Name(int row) =>
            labels is null ? Place(row)
            : groups[labels[row]].Count() == 1 ? labels[row]
            : $"{labels[row]}, {Place(row)}";
        return [.. Enumerable.Range(0, table.Count).Select(row => sheet.Experiment(Name(row), [row]))];
    }

    /// <summary>Without times, the value before an empty cell is the one above it.</summary>
    private static double[] FilledDown(double[] values)
    {
        double last = double.NaN;
        return [.. values.Select(value => last = double.IsNaN(value) ? last : value)];
    }
}
