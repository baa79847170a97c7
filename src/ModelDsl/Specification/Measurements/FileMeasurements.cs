using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Reads a table as experiments on a model.</summary>
internal sealed class FileMeasurements
{
    /// <summary>The least that a fit keeps of each measured value, from its observation to its misfit.</summary>
    private const int ObservationBytes = 200;

    private readonly CsvTable table;
    private readonly ModelDescriptor model;
    private readonly SortedColumns columns;
    private readonly Screening screening;
    private readonly ValueReader reader;

    private FileMeasurements(CsvTable table, ModelDescriptor model, ReadingChoices choices)
    {
        this.table = table;
        this.model = model;
        columns = new(table, model, choices);
        screening = new(table.Path, choices, Place);
        reader = new(table, columns, choices, screening);
    }

    public static Experiment[] Bind(CsvTable table, ModelDescriptor model, ReadingChoices choices) =>
        new FileMeasurements(table, model, choices).Experiments();

    /// <summary>Without times, the value before an empty cell is the one above it.</summary>
    private static double[] FilledDown(double[] values)
    {
        double last = double.NaN;
        return [.. values.Select(value => last = double.IsNaN(value) ? last : value)];
    }

    private string Place(int row) => $"row {table.RowNumber(row)}";

    private IEnumerable<(CsvColumn Column, ColumnRole Role, int Quantity)> Matches(ColumnRole role) =>
        columns.Matches.Where(match => match.Role == role);

    private Experiment[] Experiments()
    {
        CheckMeasured();
        CheckSize();
        string[]? labels = ReadLabels();
        var groups = Enumerable.Range(0, table.Count).ToLookup(row => labels?[row] ?? Sheet.Unlabelled);
        var timeColumn = Matches(ColumnRole.Time).Select(match => match.Column).FirstOrDefault();
        var times = timeColumn is null ? null : SeriesOf(timeColumn, ColumnRole.Time, 0, ReadTimes(timeColumn, groups));
        Series[] all = ReadValues();
        CheckRemarks(times?.Values, timeColumn is not null && TimeColumn.HasInstants(timeColumn), groups, all);
        var sheet = new Sheet(times, all, Place);
        var experiments = times is null
            ? SteadyExperiments(all, labels, groups)
            : [.. groups.Select(rows => sheet.Experiment(rows.Key, rows))];
        experiments[0] = experiments[0] with { Notes = screening.Notes };
        return experiments;
    }

    private void CheckMeasured()
    {
        var measured = Matches(ColumnRole.Measured).Select(match => match.Quantity).ToHashSet();
        foreach (var (column, _, quantity) in Matches(ColumnRole.Deviation).Where(match => !measured.Contains(match.Quantity)))
            throw column.NameError($"the file has standard deviations of {model.Name(quantity)}, but no column of its values.");
        if (measured.Count == 0)
            throw columns
                .Matches[^1]
                .Column.NameError("no column names a measured quantity: a state, an algebraic variable, an output or a derivative.");
    }

    private void CheckSize()
    {
        double values = Matches(ColumnRole.Measured)
            .Sum(match => (double)(match.Column.TagRows?.Length ?? table.Count - match.Column.Values.Count(double.NaN)));
        double stages = Matches(ColumnRole.Time).Sum(match => LeastStages(match.Column));
        table.RequireMemory(
            table.Count,
            sizeof(double) * columns.Matches.Length + (ObservationBytes * values + SizeCheck.StageBytes * stages) / table.Count
        );
    }

    /// <summary>In one experiment, each time of a measurement that is later than all before it is a node.</summary>
    private int LeastStages(CsvColumn times)
    {
        if (Matches(ColumnRole.Label).Any() || columns.Splitting.Count > 0)
            return 0;
        var measured = Matches(ColumnRole.Measured).First().Column;
        double latest = 0;
        int count = 0;
        foreach (int row in (measured.TagRows ?? Enumerable.Range(0, table.Count)).Where(row => !double.IsNaN(measured.Values[row])))
        {
            // Timestamps take long to read, and a log has a new one in each row.
            count += times.HasTimestamps || times.Values[row] > latest ? 1 : 0;
            latest = double.MaxNumber(latest, times.Values[row]);
        }

        return count;
    }

    private string[]? ReadLabels()
    {
        string[][] parts =
        [
            .. Matches(ColumnRole.Label)
                .Select(match => match.Column)
                .Concat(columns.Splitting)
                .DistinctBy(column => column.Index)
                .Select(column => Labels.Read(table, column, "the label of its experiment")),
        ];
        return parts.Length > 1
            ? [.. parts[0].Select((_, row) => string.Join(" / ", parts.Select(part => part[row])))]
            : parts.FirstOrDefault();
    }

    private double[] ReadTimes(CsvColumn column, ILookup<string, int> groups)
    {
        double[] times = TimeColumn.Read(table, column, model.Quantities[0], groups, Headings.Dates(columns.Remarks));
        if (TimeColumn.HasInstants(column))
            return times;
        reader.Convert(column, ColumnRole.Time, model.Quantities[0] with { Name = "Time" }, times);
        if (
            columns.SplitsByName
            && RemarkCheck.FollowOneAnother(groups, times)
            && Spelling.Literal(columns.Splitting[0].Name.Text) is var name
        )
            throw columns
                .Splitting[0]
                .NameError(
                    "the column seems to tell experiments apart, but the times run on where it changes. "
                        + $"Call .SplitBy({name}) if each experiment starts at time 0, or .Ignore({name}) if all is one."
                );
        return times;
    }

    private void CheckRemarks(double[]? times, bool areStamps, ILookup<string, int> groups, Series[] values)
    {
        var dates = areStamps ? Headings.Dates(columns.Remarks) : null;
        if (columns.Remarks.Length > 0)
        {
            var tags = new int[table.Count];
            foreach (var (tag, match) in columns.Matches.Index())
            foreach (int row in match.Column.TagRows ?? [])
                tags[row] = tag + 1;
            bool isLong = tags.Any(tag => tag > 0);
            var courses = groups.SelectMany(rows => rows.GroupBy(row => tags[row])).Where(rows => rows.Key > 0 || !isLong);
            var check = new RemarkCheck(times, areStamps, [.. courses.Select(rows => rows.ToArray())], values, model);
            foreach (var column in columns.Remarks.Where(column => column != dates))
                check.Check(column);
        }

        var passed = columns.Unread.Concat(columns.Remarks).Where(column => column.Name.Text.Length > 0 && column != dates);
        foreach (var alike in passed.OrderBy(column => column.Index).GroupBy(column => column.TagRows is null ? "columns" : "tags"))
            screening.Note(
                $"these {alike.Key} were left out: {string.Join(", ", alike.Select(column => Spelling.Quote(column.Name.Text)))}."
            );
    }

    private Series SeriesOf(CsvColumn column, ColumnRole role, int quantity, double[] values) =>
        new(role, quantity, values, (row, reason) => column.Error(table.RowNumber(row), reason));

    private Series[] ReadValues()
    {
        Series Read((CsvColumn Column, ColumnRole Role, int Quantity) match) =>
            SeriesOf(match.Column, match.Role, match.Quantity, reader.Read(match.Column, match.Role, model.Quantities[match.Quantity]));
        var deviations = Matches(ColumnRole.Deviation).ToDictionary(match => match.Quantity, Read);
        Series[] all =
        [
            .. columns
                .Matches.Where(match => match.Role is not (ColumnRole.Time or ColumnRole.Label or ColumnRole.Deviation))
                .Select(match =>
                    Read(match) with
                    {
                        Deviations = match.Role == ColumnRole.Measured ? deviations.GetValueOrDefault(match.Quantity) : null,
                    }
                ),
        ];
        foreach (var series in all.Where(series => series.Role != ColumnRole.Dose))
            screening.CheckRange(series, model.Quantities[series.Quantity]);
        return all;
    }

    /// <summary>Each row is an experiment. One whose settings are not known, or whose measurements are all bad, is none.</summary>
    private Experiment[] SteadyExperiments(Series[] all, string[]? labels, ILookup<string, int> groups)
    {
        var measured = Array.FindAll(all, series => series.Role == ColumnRole.Measured);
        IEnumerable<int> Rejected(Series series) => screening.RejectedRows(model.Name(series.Quantity));
        HashSet<int> lost = [.. all.Except(measured).SelectMany(Rejected)];
        foreach (var series in measured)
        foreach (int row in lost.Where(series.Has))
            screening.Drop(series.Values, row, model.Name(series.Quantity), "taken at settings that are not known");
        lost.UnionWith(measured.SelectMany(Rejected).Where(row => !measured.Any(series => series.Has(row))));
        if (lost.Count == table.Count)
            throw measured[0].Error(0, "no row has a measured value that is good.");

        var sheet = new Sheet(
            null,
            [.. all.Select(series => series.Role == ColumnRole.Input ? series with { Values = FilledDown(series.Values) } : series)],
            Place
        );
        string Name(int row) =>
            labels is null ? Place(row)
            : groups[labels[row]].Count() == 1 ? labels[row]
            : $"{labels[row]}, {Place(row)}";
        return [.. Enumerable.Range(0, table.Count).Where(row => !lost.Contains(row)).Select(row => sheet.Experiment(Name(row), [row]))];
    }
}
