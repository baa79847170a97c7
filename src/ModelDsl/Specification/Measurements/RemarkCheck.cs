using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Refuses a column that would be passed over though it seems to change the meaning of the rows.</summary>
/// <param name="times">The time of each row, or null for steady-state data.</param>
/// <param name="areStamps">Whether the times were dates or clock times, which run on from one experiment to the next.</param>
/// <param name="courses">The rows that are read as one course in time: those of an experiment, and in a long table of a tag.</param>
/// <param name="values">The columns that are read.</param>
/// <param name="model">Has their units.</param>
internal sealed class RemarkCheck(double[]? times, bool areStamps, int[][] courses, Series[] values, ModelDescriptor model)
{
    /// <summary>A pause between two runs is longer than so many of the longest gaps within them.</summary>
    private const double MinPause = 3;

    private static readonly HashSet<string> MereRemarks = Spelling.Words(
        """
        note notes comment comments remark remarks description observation observations annotation event log message info
        operator analyst technician user replicate rep
        """
    );

    /// <summary>These may name runs, or only a raw material or a stage of one run.</summary>
    private static readonly HashSet<string> DoubtfulRuns = Spelling.Words("lot campaign charge test series cycle");

    public void Check(CsvColumn column)
    {
        if (column.Name.Key.Length == 0 || MereRemarks.Contains(Spelling.Bare(column.Name.Key)))
            return;
        var cells = column.Texts;
        string name = Spelling.Literal(column.Name.Text);
        string[] different = [.. cells.Distinct()];
        CheckQuality(column, MarksZeros(cells));
        if (GivesUnits(column, different))
            throw column.NameError(
                $"the column seems to give units, but not of which column. Name it as in Y.Unit, or call .Ignore({name})."
            );
        double pause = DoubtfulRuns.Contains(Spelling.Bare(column.Name.Key)) ? 0 : MinPause;
        if (times is not null && different.Length > 1 && courses.Any(rows => Splits(cells, rows, pause)))
            throw column.NameError(
                "the column seems to tell experiments apart, since the times begin anew or pause where it changes. "
                    + $"Call .SplitBy({name}), or .Ignore({name}) to pool the rows."
            );
    }

    /// <summary>Refuses a column whose name or cells speak of quality, or of which the caller has found that it marks bad values.</summary>
    public static void CheckQuality(CsvColumn column, bool marksBadValues = false)
    {
        string name = Spelling.Literal(column.Name.Text);
        string[] different = [.. column.Texts.Distinct()];
        if (marksBadValues || different.Any(QualityColumn.SaysBad) || (QualityColumn.IsSuspect(column) && different.Length > 1))
            throw column.NameError(
                "the column seems to mark bad values, with cells such as "
                    + $"{string.Join(", ", different.Take(3).Select(cell => Spelling.Quote(cell)))}. "
                    + $"Call .Quality({name}, good) with the cells that mean good, or .Ignore({name})."
            );
    }

    /// <summary>Whether each of some sets of rows begins only after the one before has ended.</summary>
    public static bool FollowOneAnother(IEnumerable<IEnumerable<int>> sets, double[] times)
    {
        var spans = sets.Select(rows => (From: rows.Min(row => times[row]), To: rows.Max(row => times[row]))).Order().ToArray();
        return spans.Zip(spans.Skip(1)).All(pair => pair.First.To < pair.Second.From);
    }

    /// <summary>Whether all cells are units like that of some column that is read, and not all the very one.</summary>
    private bool GivesUnits(CsvColumn column, string[] different)
    {
        if (QualityColumn.Stem(column, ["unit", "units"]) is not null && different.Count(cell => PhysicalUnit.Parse(cell) is not null) > 1)
            return true;
        bool Converts(string? unit) =>
            different
                .Where(cell => cell.Length > 0)
                .Select(cell => UnitConversion.Between(cell, unit))
                .TakeWhile(found => found is not null)
                .ToArray()
                is var all
            && all.Length == different.Count(cell => cell.Length > 0)
            && all.Any(conversion => !conversion!.ChangesNothing);
        return values.Select(series => series.Quantity).Append(0).Any(quantity => Converts(model.Quantities[quantity].Unit));
    }

    /// <summary>
    /// Whether one word stands beside the very zeros that interrupt a measured course. A sensor that is out reads zero, in any language.
    /// </summary>
    private bool MarksZeros(IReadOnlyList<string> cells)
    {
        foreach (var series in values.Where(series => series.Role == ColumnRole.Measured && times is not null))
        {
            int[][] ordered = [.. courses.Select(rows => rows.Where(series.Has).OrderBy(row => times![row]).ToArray())];
            bool IsZero(int row) => series.Values[row] == 0;
            var words = ordered
                .SelectMany(rows => rows.SkipWhile(IsZero).Reverse().SkipWhile(IsZero).Where(IsZero))
                .Select(row => cells[row])
                .ToHashSet();
            var others = ordered.SelectMany(rows => rows).Where(row => !IsZero(row)).Select(row => cells[row]).ToArray();

            // A column that has another word in most rows is one of names.
            if (words.Count > 0 && !words.Overlaps(others) && 2 * others.Distinct().Count() <= others.Length)
                return true;
        }

        return false;
    }

    /// <summary>
    /// A label of runs fills all rows, and has several times in each of its runs. The runs overlap with a restart or a repeat of the
    /// time, or pauses lie between them.
    /// </summary>
    private bool Splits(IReadOnlyList<string> cells, int[] rows, double minPause)
    {
        double[][] runs = [.. rows.GroupBy(row => cells[row], row => times![row]).Select(run => run.Distinct().Order().ToArray())];
        if (runs.Count(run => run.Length > 1) < Math.Max(2, runs.Length / 2.0))
            return false;
        bool restarts = rows.Zip(rows.Skip(1))
            .Any(pair => cells[pair.First] != cells[pair.Second] && times![pair.Second] <= times[pair.First]);
        bool runsBackwards = rows.Zip(rows.Skip(1)).All(pair => times![pair.Second] < times[pair.First]);
        if (!FollowOneAnother(rows.GroupBy(row => cells[row]), times!))
            return restarts && !runsBackwards && rows.All(row => cells[row].Length > 0);
        Array.Sort(runs, (first, second) => first[0].CompareTo(second[0]));
        double longestGap = runs.SelectMany(run => run.Zip(run.Skip(1), (before, after) => after - before)).Max();
        return areStamps && runs.Zip(runs.Skip(1)).Any(pair => pair.Second[0] - pair.First[^1] > minPause * longestGap);
    }
}
