namespace ModelDsl.Specification;

/// <summary>
/// The table in a file as people and spreadsheets save it. It knows no model; <see cref="ColumnMatcher"/> gives the columns their
/// meaning.
/// </summary>
internal sealed class CsvTable
{
    public const int MaxCells = 50_000_000;

    private readonly List<int> rowNumbers = [];

    /// <summary>Reads the numbers of every column, and keeps the text of those whose names are chosen.</summary>
    public CsvTable(TextFile file, Func<ColumnName, bool>? keepsText = null)
    {
        Path = file.Path;
        Layout = CsvLayout.Of(file);

        // Each cell ends at a separator or a line end, and those are counted in no time.
        if (file.Count(Layout.Separator) + Math.Max(file.Count('\n'), file.Count('\r')) > MaxCells)
            throw file.Error($"the file has more than the limit of {MaxCells} cells.");
        CsvColumn[] columns =
        [
            .. Layout
                .Names.Select((name, index) => ColumnName.Parse(name, Layout.Units.ElementAtOrDefault(index) ?? ""))
                .Select((name, index) => new CsvColumn(Path, index, name, keepsText?.Invoke(name) ?? false)),
        ];

        using var rows = new CsvRows(file, Layout.Separator);
        while (rows.MoveNext())
        {
            if (rows.Number <= Layout.LastHeadRow || CsvLayout.IsComment(rows[0], rows.Width))
                continue;
            if (rows.Width > columns.Length || rows.Count < columns.Length)
            {
                throw file.Error(
                    rows.Number,
                    $"the row has {(rows.Count < columns.Length ? rows.Count : rows.Width)} cells, but the header in row "
                        + $"{Layout.HeaderRow} names {columns.Length}."
                        + (
                            rows.Width > columns.Length && Layout.Separator == ','
                                ? " Numbers with decimal commas need semicolons or tabs between them."
                                : ""
                        )
                );
            }

            foreach (var column in columns)
            {
                var cell = rows[column.Index];
                if (IsTotal(cell))
                    throw column.Error(
                        rows.Number,
                        $"{Spelling.Quote(cell)} marks a row of totals, which would be read as data. Remove the row."
                    );
                column.Add(rows.Number, cell);
            }

            rowNumbers.Add(rows.Number);
        }

        if (Count == 0)
            throw file.Error($"there are no rows below the header in row {Layout.HeaderRow}.");
        Columns = columns;
    }

    public string Path { get; }

    public CsvLayout Layout { get; }

    public IReadOnlyList<CsvColumn> Columns { get; }

    /// <summary>The number of data rows.</summary>
    public int Count => rowNumbers.Count;

    /// <summary>The number in the file of a data row.</summary>
    public int RowNumber(int index) => rowNumbers[index];

    private static bool IsTotal(ReadOnlySpan<char> cell)
    {
        if (cell.IsEmpty || !char.IsLetter(cell[0]))
            return false;
        foreach (string word in (ReadOnlySpan<string>)["Total", "Totals", "Subtotal", "Grand total", "Sum"])
        {
            if (cell.TrimEnd(':').Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        }

        return false;
    }
}
