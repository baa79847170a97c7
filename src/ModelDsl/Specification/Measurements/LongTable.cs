namespace ModelDsl.Specification;

/// <summary>A table with one value in each row, beside a tag that says of what. Each tag is read as a column of its own.</summary>
/// <param name="Tags">The column of the tags.</param>
/// <param name="Values">The column of the values.</param>
/// <param name="Deviations">The column of their standard deviations, if any.</param>
internal sealed record LongTable(CsvColumn Tags, CsvColumn Values, CsvColumn? Deviations)
{
    // The last of each list are PEtab's (Schmiester and others 2021).
    private static readonly HashSet<string> TagNames = Spelling.Words(
            "tag tagname variable quantity signal channel sensor parameter analyte name observable observableid"
        ),
        ValueNames = Spelling.Words("value reading result measurement"),
        DeviationNames = Spelling.Words("sd sigma stdev stddev valuesd noiseparameters"),
        Unsupported = Spelling.Words("preequilibrationconditionid observableparameters");

    /// <summary>Null for a wide table.</summary>
    public static LongTable? Find(IReadOnlyList<CsvColumn> columns, ColumnMatcher matcher, ReadingChoices choices)
    {
        CsvColumn[] Named(HashSet<string> names) =>
            [
                .. columns.Where(column =>
                    names.Contains(Spelling.Bare(column.Name.Key))
                    && !matcher.Knows(column.Name.Key)
                    && !choices.Columns.Any(name => ReadingChoices.Resembles(column.Name, name))
                ),
            ];
        var (tags, values) = choices.Tagged is var (tag, value)
            ? (ReadingChoices.Find(columns, tag), ReadingChoices.Find(columns, value))
            : (Array.FindAll(Named(TagNames), column => column.HasText), Array.FindAll(Named(ValueNames), column => column.HasNumbers));
        if (tags.Length != 1 || values.Length != 1)
            return null;
        foreach (var column in Named(Unsupported).Where(column => !column.IsEmpty))
            throw column.NameError(
                "the column changes what the values mean, and is not read. "
                    + $"Put that into the model, and call .Ignore({Spelling.Literal(column.Name.Text)})."
            );
        return new(tags[0], values[0], Array.Find(Named(DeviationNames), column => column.HasNumbers));
    }

    /// <summary>The other columns, and one for each tag.</summary>
    public CsvColumn[] Spread(CsvTable table, IReadOnlyList<CsvColumn> columns)
    {
        string[] tags = Labels.Read(table, Tags, "a tag");
        CsvColumn OfTag(IGrouping<string, int> rows)
        {
            var name = ColumnName.Parse(rows.Key);
            return Values.As(name with { Unit = name.Unit ?? Values.Name.Unit }, [.. rows]);
        }

        return
        [
            .. columns.Where(column => column != Tags && column != Values && column != Deviations),
            .. Enumerable.Range(0, tags.Length).GroupBy(row => tags[row]).Select(OfTag),
        ];
    }

    /// <summary>The standard deviations of a tag as a column of their own, if its rows have any.</summary>
    public CsvColumn? DeviationsOf(CsvColumn tag) =>
        Deviations is not null && tag.TagRows?.Any(row => !double.IsNaN(Deviations.Values[row])) == true
            ? Deviations.As(
                new(Deviations.Name.Text, $"{tag.Name.Key}.Sd", Deviations.Name.Unit ?? tag.Name.Unit) { IsRenamed = tag.Name.IsRenamed },
                tag.TagRows
            )
            : null;
}
