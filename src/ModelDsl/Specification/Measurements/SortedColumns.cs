using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Sorts the columns of a measurement file by what each is for, as the user has chosen or as their names say.</summary>
internal sealed class SortedColumns
{
    private static readonly string[] RunEndings = ["", "id", "no", "nr", "number"];
    private static readonly HashSet<string> RunNames =
    [
        .. Spelling
            .Words("experiment run batch trial subject patient simulationcondition")
            .SelectMany(name => RunEndings.Select(ending => name + ending)),
    ];

    private readonly CsvTable table;
    private readonly ReadingChoices choices;
    private readonly IReadOnlyList<CsvColumn> original;
    private readonly LongTable? tagged;

    /// <summary>The columns that are not sorted yet.</summary>
    private readonly List<CsvColumn> open;

    public SortedColumns(CsvTable table, ModelDescriptor model, ReadingChoices choices)
    {
        this.table = table;
        this.choices = choices;
        Matcher = Headings.Matcher(table, model);
        original = Matcher.Columns(column => choices.Columns.Any(name => ReadingChoices.Resembles(column, name)));
        tagged = LongTable.Find(original, Matcher, choices);
        open = [.. tagged?.Spread(table, original) ?? original];
        CheckNames();
        TakeStated();
        TakeAnnotations();
        TakeUnchosen();
        Matches = Headings.Match(open, Matcher, isSplit: Splitting.Count > 0);
        Remarks = [.. open.Where(column => !Matches.Any(match => match.Column.Index == column.Index))];
        if (tagged is not null && !Matches.Any(match => match.Role == ColumnRole.Time))
            throw tagged.Tags.NameError(
                "a table of tags and values needs a column of times. Name it Time, or call .Rename(column, \"Time\")."
            );
        Unread.AddRange(open.Where(column => column.TagRows is not null && Matcher.Find(column) is null));
    }

    public ColumnMatcher Matcher { get; }

    public (CsvColumn Column, ColumnRole Role, int Quantity)[] Matches { get; }

    /// <summary>Those whose cells together name the experiment, beside any that is matched as its label.</summary>
    public List<CsvColumn> Splitting { get; } = [];

    /// <summary>Whether those were chosen by their names alone.</summary>
    public bool SplitsByName { get; private set; }

    public List<QualityColumn> Qualities { get; } = [];

    /// <summary>By the index of a column of values, the one that has their unit in each row.</summary>
    public Dictionary<int, CsvColumn> Units { get; } = [];

    /// <summary>Those that mean nothing to the model, and of which the user has said nothing.</summary>
    public CsvColumn[] Remarks { get; }

    /// <summary>Those that are left out at the user's wish, or as empty.</summary>
    public List<CsvColumn> Unread { get; } = [];

    private bool IsKnown(CsvColumn column) => Matcher.Knows(column.Name.Key);

    private CsvColumn[] Unknown() => [.. open.Where(column => !IsKnown(column) && !column.Name.IsRenamed && column.TagRows is null)];

    private void CheckNames()
    {
        CsvColumn[] all = [.. original.Union(open)];
        foreach (string name in choices.Columns.Where(name => ReadingChoices.Find(all, name).Length == 0))
            throw new ProblemException(
                $"{table.Path}: there is no column or tag {Spelling.Quote(name)}. The nearest is "
                    + $"{Spelling.Quote(Spelling.Nearest(name, all.Select(column => column.Name.Text)))}."
            );
    }

    private CsvColumn[] Take(IEnumerable<CsvColumn> columns)
    {
        CsvColumn[] taken = [.. columns];
        open.RemoveAll(taken.Contains);
        return taken;
    }

    private void TakeStated()
    {
        Splitting.AddRange(choices.Splitting.SelectMany(name => ReadingChoices.Find(original, name)));
        Unread.AddRange(Take(choices.Ignored.SelectMany(name => ReadingChoices.Find(open, name))));
        foreach (var (name, good) in choices.Qualities)
            Qualities.AddRange(Take(ReadingChoices.Find(open, name)).Select(column => QualityColumn.Stated(column, good, original)));

        // All are found before any is renamed, so that two names may be swapped.
        var renamed = choices.Renamed.SelectMany(entry =>
            ReadingChoices.Find(open, entry.Column).Select(column => (open.IndexOf(column), entry.Name))
        );
        foreach (var (place, text) in renamed.ToArray())
        {
            var (old, name) = (open[place].Name, ColumnName.Parse(text));
            string? unit = name.Unit ?? old.Unit ?? Matcher.BareUnit(open[place], name.Key);
            open[place] = open[place].As(new(old.Text, name.Key, unit) { IsRenamed = true });
        }

        for (int place = 0; place < open.Count; place++)
            open[place] = Matcher.WithBareUnit(open[place]);

        // A column that splits may also be a condition of the model.
        Take(open.Where(column => !IsKnown(column) && Splitting.Exists(other => other.Index == column.Index)));
        foreach (var tag in open.Where(column => Headings.RoleOf(Matcher.Find(column)) == ColumnRole.Measured).ToArray())
            if (tagged?.DeviationsOf(tag) is { } deviations)
                open.Add(deviations);
    }

    /// <summary>The columns that speak of other columns or of the rows.</summary>
    private void TakeAnnotations()
    {
        Unread.AddRange(Take(Unknown().Where(column => column.IsEmpty && column.Name.Key.Length > 0)));
        foreach (var column in Unknown())
        {
            if (QualityColumn.Recognized(column, original) is { } quality)
                Qualities.Add(quality);
            else if (OwnerOfUnits(column) is { } owner)
                Units.TryAdd(owner, column);
        }

        Take([.. Qualities.Select(quality => quality.Column), .. Units.Values]);
        bool hasLabels = Splitting.Count > 0 || open.Exists(column => Headings.RoleOf(Matcher.Find(column)) == ColumnRole.Label);
        var runs = Unknown().Where(column => !hasLabels && RunNames.Contains(Spelling.Bare(column.Name.Key)));
        foreach (var column in Take(runs.Where(column => column.HasNumbers || Headings.HasTimes(open, Matcher))))
            (column.Texts.Distinct().Skip(1).Any() ? Splitting : Unread).Add(column);
        SplitsByName = !hasLabels && Splitting.Count > 0;
    }

    /// <summary>The index of the column whose units a column gives. A plant has units too, so a bare Unit must hold known ones.</summary>
    private int? OwnerOfUnits(CsvColumn column)
    {
        if (QualityColumn.Stem(column, ["unit", "units", "uom"]) is not { } stem)
            return null;
        if (tagged is not null && stem is "" or "eng" or "engineering" or "value")
            return tagged.Values.Index;
        var measured = open.Where(other => Headings.RoleOf(Matcher.Find(other)) is ColumnRole.Measured or ColumnRole.Input).ToArray();
        int? owner = QualityColumn.OwnerOf(column, stem, original) ?? (stem.Length == 0 && measured is [var only] ? only.Index : null);
        return column.Texts.Distinct().All(cell => cell.Length == 0 || PhysicalUnit.Parse(cell) is not null) || stem.Length > 0
            ? owner
            : null;
    }

    /// <summary>A choice is among the columns of values. Times, labels and what belongs to a chosen column stay.</summary>
    private void TakeUnchosen()
    {
        string[] texts =
        [
            .. choices.Chosen.SelectMany(name => ReadingChoices.Find(original.Union(open), name)).Select(column => column.Name.Text),
        ];
        bool Stays(CsvColumn column) =>
            choices.Chosen.IsEmpty
            || column.Name.IsRenamed
            || texts.Contains(column.Name.Text)
            || Headings.RoleOf(Matcher.Find(column)) is ColumnRole.Time or ColumnRole.Label or ColumnRole.Deviation
            || (
                !IsKnown(column)
                && (ColumnMatcher.IsLabel(column) || Headings.IsStampName(column.Name.Key) || QualityColumn.IsSuspect(column))
            );
        Unread.AddRange(Take(open.Where(column => !Stays(column))));

        // What speaks of a column goes with it.
        bool SpeaksOfUnread(CsvColumn column) =>
            QualityColumn.OwnerOf(column, original) is { } owner && Unread.Exists(other => other.Index == owner && other.TagRows is null);
        Unread.AddRange(Take(Unknown().Where(SpeaksOfUnread)));
        foreach (var column in Take(Unknown().Where(column => column.HasNumbers && QualityColumn.IsSuspect(column))))
        {
            RemarkCheck.CheckQuality(column);
            Unread.Add(column);
        }

        int? Quantity(CsvColumn column) => Matcher.Find(column) is { } meaning ? Headings.QuantityOf(meaning) : null;
        bool IsOrphan(CsvColumn column) =>
            Headings.RoleOf(Matcher.Find(column)) == ColumnRole.Deviation && Unread.Exists(other => Quantity(other) == Quantity(column));
        bool HasValues(CsvColumn column) => open.Exists(other => other != column && Quantity(other) == Quantity(column));
        Unread.AddRange(Take(open.Where(column => IsOrphan(column) && !HasValues(column))));
    }
}
