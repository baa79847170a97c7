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

    /// <summary>Whether the caller converts units. Otherwise a column's unit may differ from the model's only in its spelling.</summary>
    public bool Converts { get; init; }

    /// <summary>What ends the refusal of an unknown name.</summary>
    public string Advice { get; init; } = "";

    /// <summary>Whether a column can only hold labels or remarks, if the model does not have its name.</summary>
    public static bool IsLabel(CsvColumn column) =>
        column.Name.Key.Length == 0
            ? !column.HasNumbers || (column.Index == 0 && column.CountsRows)
            : LabelNames.Contains(column.Name.Key) || !(column.HasNumbers || column.IsEmpty || column.LooksNumeric);

    /// <summary>The columns that mean something, at least one, in the file's order.</summary>
    public List<(CsvColumn Column, int Id)> Match(IReadOnlyList<CsvColumn> columns)
    {
        List<(CsvColumn Column, int Id)> matches = [];
        List<CsvColumn> numeric = [];
        Dictionary<int, CsvColumn> taken = [];
        foreach (var column in columns)
        {
            if (Find(column) is not { } meaning)
            {
                if (IsLabel(column) && !column.Name.IsRenamed)
                    continue;
                throw Unknown(column);
            }

            if (meaning.Objection is not null)
                throw column.NameError(meaning.Objection);
            if (!taken.TryAdd(meaning.Id, column))
                throw column.NameError($"{meaning.Name} is named twice, first in column {taken[meaning.Id].Index + 1}.");
            if (!column.HasTimestamps)
                _ = Conversion(column, meaning);
            matches.Add((column, meaning.Id));
            if (!meaning.IsText)
                numeric.Add(column);
        }

        if (matches.Count == 0)
            throw columns.Count > 0 ? Unknown(columns[^1]) : new ProblemException($"{table.Path}: all columns were left out.");
        DecimalMarks.Check(numeric, table.Layout.Separator);
        return matches;
    }

    /// <summary>
    /// The table's columns. A row of units without brackets looks like a header below a title, until the names are known.
    /// </summary>
    /// <param name="isMentioned">Whether the user has spoken of a column of this name.</param>
    public IReadOnlyList<CsvColumn> Columns(Func<ColumnName, bool>? isMentioned = null)
    {
        var layout = table.Layout;
        CsvColumn Raised(CsvColumn column)
        {
            string unit = column.Name.Text;
            string below = unit is "" or "-" || ColumnName.IsBracketed(unit) ? unit : $"[{unit}]";
            return column.As(ColumnName.Parse(layout.Above.ElementAtOrDefault(column.Index) ?? "", below));
        }

        int Known(IEnumerable<CsvColumn> columns) =>
            columns.Count(column => Knows(column.Name.Key) || isMentioned?.Invoke(column.Name) == true);
        CsvColumn[] raised = [.. table.Columns.Select(Raised)];
        bool HasUnit(CsvColumn column) =>
            column.Name.Unit is { } unit
            && (PhysicalUnit.Parse(unit) is not null || byName[column.Name.Key].Any(meaning => meaning.Unit == unit));
        return layout.Units.Length == 0 && Known(raised) > Known(table.Columns) && raised.Any(HasUnit) ? raised : table.Columns;
    }

    public bool Knows(string name) => byName.Contains(name);

    /// <summary>A name may end in a unit without brackets, if that suits the model's. Otherwise C_A would be C in amperes.</summary>
    public CsvColumn WithBareUnit(CsvColumn column) =>
        !Knows(column.Name.Key)
        && (column.HasNumbers || column.LooksNumeric)
        && column.Name.WithBareUnit().FirstOrDefault(Suits) is { } split
            ? column.As(split)
            : column;

    /// <summary>Such a unit at the end of a name that is replaced. One letter may as well tell sensors apart, as in T_F.</summary>
    public string? BareUnit(CsvColumn column, string key)
    {
        if (column.Name.WithBareUnit().Select(name => name with { Key = key }).LastOrDefault(Suits) is not { Unit: { } unit } found)
            return null;
        var meaning = byName[key].First();
        return unit is { Length: > 1 } or "s" or "h" || found.ConversionTo(meaning.Name, meaning.Unit)?.ChangesNothing == true
            ? unit
            : throw column.NameError(
                $"{Spelling.Quote(unit)} may be its unit. Rename it to \"{key} [{unit}]\" if so, or else to \"{key} [{meaning.Unit}]\"."
            );
    }

    /// <summary>What turns the numbers of a column that has a meaning into the model's unit.</summary>
    public UnitConversion Conversion(CsvColumn column) => Conversion(column, Find(column)!);

    public ColumnMeaning? Find(CsvColumn column)
    {
        var alike = byName[column.Name.Key].ToArray();
        if (alike.FirstOrDefault(meaning => meaning.Name == column.Name.Key) is { } exact)
            return exact;
        var allowed = alike.Where(meaning => meaning.Objection is null).DistinctBy(meaning => meaning.Id).ToArray();
        return allowed.Length > 1
            ? throw column.NameError(
                $"the name could mean {string.Join(" or ", allowed.Select(meaning => meaning.Name))}. Write it in the model's letter case."
            )
            : allowed.FirstOrDefault() ?? alike.FirstOrDefault();
    }

    private bool Suits(ColumnName name) =>
        byName[name.Key]
            .Any(meaning =>
                string.IsNullOrWhiteSpace(meaning.Unit)
                    ? meaning.Name == "Time" && PhysicalUnit.Parse(name.Unit) is { IsTime: true }
                    : name.ConversionTo(meaning.Name, meaning.Unit) is not null
            );

    private UnitConversion Conversion(CsvColumn column, ColumnMeaning meaning)
    {
        var conversion = column.Name.ConversionTo(meaning.Name, meaning.Unit);
        if (conversion is not null && (Converts || conversion.ChangesNothing))
            return conversion;
        string remedy = Converts
            ? "No conversion is known. If they are the same, call "
                + $".Rename({Spelling.Literal(column.Name.Text)}, \"{meaning.Name} [{meaning.Unit}]\")."
            : "Nothing is converted.";
        throw column.NameError(
            $"the unit is {Spelling.Quote(column.Name.Unit)}, but the model has {meaning.Name} in '{meaning.Unit}'. {remedy}"
        );
    }

    private ProblemException Unknown(CsvColumn column)
    {
        // Text in every cell of the first data row looks like a header below a title, until the names are known.
        if (
            table.Layout.Above.ElementAtOrDefault(column.Index) is { } above
            && above != column.Name.Text
            && Knows(ColumnName.Parse(above).Key)
        )
            return column.NameError(
                $"the cell below {Spelling.Quote(above)} is not a number. If the row gives units, put them in brackets."
            );
        if (column.Name.Key.Length == 0)
            return column.NameError("the column has numbers but no name.");

        string? nearest = Spelling.Nearest(
            column.Name.Key,
            meanings.Where(meaning => meaning.Objection is null).Select(meaning => meaning.Name)
        );
        return column.NameError(
            $"the model has nothing named {Spelling.Quote(column.Name.Key)}."
                + (nearest is null ? "" : $" The nearest name is {nearest}.")
                + (column.Name.Key.All(char.IsAscii) ? "" : " If the name looks garbled, save the file as UTF-8.")
                + Advice
        );
    }
}
