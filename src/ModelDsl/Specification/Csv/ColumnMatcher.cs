namespace ModelDsl.Specification;

/// <summary>A name that a column may have.</summary>
/// <param name="Name">The name without spaces.</param>
/// <param name="Id">What it stands for. Several names may stand for one thing.</param>
/// <param name="Unit">The unit that the column must not contradict.</param>
/// <param name="Objection">Why no column may have this name, if so.</param>
/// <param name="IsText">Whether the cells are text, even those that look like numbers.</param>
internal sealed record ColumnMeaning(string Name, int Id, string? Unit = null, string? Objection = null, bool IsText = false);

/// <summary>Gives each column of a table one of the meanings that a kind of file offers, and passes over columns of labels.</summary>
internal sealed class ColumnMatcher(CsvTable table, IReadOnlyList<ColumnMeaning> meanings)
{
    private static readonly HashSet<string> LabelNames = new(StringComparer.OrdinalIgnoreCase)
    {
        "#",
        "Case",
        "Comment",
        "Comments",
        "Description",
        "Id",
        "Index",
        "Label",
        "Name",
        "Note",
        "Notes",
        "Remark",
        "Remarks",
        "Run",
        "Sample",
        "Scenario",
    };

    private readonly ILookup<string, ColumnMeaning> byName = meanings.ToLookup(meaning => meaning.Name, StringComparer.OrdinalIgnoreCase);

    /// <summary>The columns that mean something, at least one, in the file's order.</summary>
    public List<(CsvColumn Column, int Id)> Match()
    {
        List<(CsvColumn Column, int Id)> matches = [];
        List<CsvColumn> numeric = [];
        Dictionary<int, CsvColumn> taken = [];
        foreach (var column in table.Columns)
        {
            if (Find(column) is not { } meaning)
            {
                if (IsLabel(column))
                    continue;
                throw Unknown(column);
            }

            if (meaning.Objection is not null)
                throw Error(column, meaning.Objection);
            if (!taken.TryAdd(meaning.Id, column))
                throw Error(column, $"{meaning.Name} is named twice, first in column {taken[meaning.Id].Index + 1}.");
            if (!column.HasTimestamps && column.Name.Contradicts(meaning.Name, meaning.Unit))
                throw Error(
                    column,
                    $"the unit is {Spelling.Quote(column.Name.Unit)}, but the model has {meaning.Name} in '{meaning.Unit}'. "
                        + "Nothing is converted."
                );
            matches.Add((column, meaning.Id));
            if (!meaning.IsText)
                numeric.Add(column);
        }

        if (matches.Count == 0)
            throw Unknown(table.Columns[^1]);
        DecimalMarks.Check(numeric, table.Layout.Separator);
        return matches;
    }

    private ColumnMeaning? Find(CsvColumn column)
    {
        var alike = byName[column.Name.Key].ToArray();
        if (alike.FirstOrDefault(meaning => meaning.Name == column.Name.Key) is { } exact)
            return exact;
        var allowed = alike.Where(meaning => meaning.Objection is null).DistinctBy(meaning => meaning.Id).ToArray();
        return allowed.Length > 1
            ? throw Error(
                column,
                $"the name could mean {string.Join(" or ", allowed.Select(meaning => meaning.Name))}. Write it in the model's letter case."
            )
            : allowed.FirstOrDefault() ?? alike.FirstOrDefault();
    }

    private static bool IsLabel(CsvColumn column) =>
        column.Name.Key.Length == 0
            ? !column.HasNumbers || (column.Index == 0 && column.CountsRows)
            : LabelNames.Contains(column.Name.Key) || !(column.HasNumbers || column.IsEmpty || column.LooksNumeric);

    private ProblemException Unknown(CsvColumn column)
    {
        // Text in every cell of the first data row looks like a header below a title, until the names are known.
        if (table.Layout.Above.ElementAtOrDefault(column.Index) is { } above && byName.Contains(ColumnName.Parse(above).Key))
            return Error(column, $"the cell below {Spelling.Quote(above)} is not a number. If the row gives units, put them in brackets.");
        if (column.Name.Key.Length == 0)
            return Error(column, "the column has numbers but no name.");

        string? nearest = Spelling.Nearest(
            column.Name.Key,
            meanings.Where(meaning => meaning.Objection is null).Select(meaning => meaning.Name)
        );
        return Error(
            column,
            $"the model has nothing named {Spelling.Quote(column.Name.Key)}."
                + (nearest is null ? "" : $" The nearest name is {nearest}.")
                + (column.Name.Key.All(char.IsAscii) ? "" : " If the name looks garbled, save the file as UTF-8.")
        );
    }

    private ProblemException Error(CsvColumn column, string reason) => column.Error(table.Layout.HeaderRow, reason);
}
