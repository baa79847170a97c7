using ModelDsl.CompilerServices;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Reads a column of numbers or of timestamps as the model's time since the start of each experiment.</summary>
internal static class TimeColumn
{
    /// <summary>Numbers are taken for dates only if they span less than this share of the first.</summary>
    private const double MaxSerialSpan = 0.01;

    /// <summary>A time without a date that is earlier than this may as well be the reading of a stopwatch.</summary>
    private static readonly TimeSpan Dawn = TimeSpan.FromHours(6);

    /// <summary>
    /// Where the dates from about 1980 to 2090 lie as numbers: a spreadsheet's days, and Unix's seconds and milliseconds.
    /// </summary>
    private static readonly (double From, double To, long Ticks)[] Serials =
    [
        (30_000, 70_000, TimeSpan.TicksPerDay),
        (3e8, 4e9, TimeSpan.TicksPerSecond),
        (3e11, 4e12, TimeSpan.TicksPerMillisecond),
    ];

    /// <summary>Whether a column holds dates or clock times: as text or, if its name says so, as such numbers.</summary>
    public static bool HasInstants(CsvColumn column) => column.HasTimestamps || SerialTicks(column) is not null;

    /// <param name="table">The file.</param>
    /// <param name="column">Its times.</param>
    /// <param name="time">The model's time.</param>
    /// <param name="experiments">The rows of each experiment, in the file's order.</param>
    /// <param name="dates">A column of dates that may complete the times.</param>
    public static double[] Read(
        CsvTable table,
        CsvColumn column,
        QuantityInfo time,
        IEnumerable<IEnumerable<int>> experiments,
        CsvColumn? dates
    )
    {
        if (!HasInstants(column))
            return Numbers(table, column);
        long unit = TicksOf(time.Unit)
            ?? throw column.Error(
                table.Layout.HeaderRow,
                "the column has dates or clock times, but "
                    + (
                        string.IsNullOrWhiteSpace(time.Unit)
                            ? "the model does not say its unit of time. Give it a member such as [Time(Unit = \"h\")] public double Time"
                            : $"the model's unit of time, '{time.Unit}', is not known. Set its [Time] member's Unit"
                    )
                    + " with one of ms, s, min, h, d or week, or write the times since the start as numbers."
            );
        // A day's fraction is good to a microsecond, and a spreadsheet means whole milliseconds.
        long ToTicks(double serial, long each) =>
            (long)Math.Round(serial * each / TimeSpan.TicksPerMillisecond) * TimeSpan.TicksPerMillisecond;
        var stamps = SerialTicks(column) is { } each
            ? new([.. column.Numbers().ToArray().Select(serial => ToTicks(serial, each))], HasDates: true)
            : Timestamps.Read(table, column, dates, isBrief: unit <= TimeSpan.TicksPerSecond);
        long[] ticks = stamps.Ticks;
        var times = new double[ticks.Length];
        foreach (var rows in experiments)
        {
            if (!stamps.HasDates)
                CheckClock(table, column, ticks, [.. rows]);
            long start = rows.Min(row => ticks[row]);
            foreach (int row in rows)
                times[row] = (double)(ticks[row] - start) / unit;
        }

        return times;
    }

    /// <summary>The ticks in each unit of a column of dates as numbers, or null if it is none.</summary>
    private static long? SerialTicks(CsvColumn column)
    {
        if (!column.HasNumbers || !Headings.IsStampName(column.Name.Key))
            return null;
        foreach (var (from, to, ticks) in Serials)
        {
            if (column.Values.ToArray().All(value => !(value < from || value > to)))
                return ticks;
        }

        return null;
    }

    private static double[] Numbers(CsvTable table, CsvColumn column)
    {
        double[] times = [.. column.Numbers()];
        double first = times.Min(),
            last = times.Max();
        bool isFarFromZero = first < last && last - first < MaxSerialSpan * first;
        if (isFarFromZero && Serials.Any(range => first >= range.From && last <= range.To))
            throw column.Error(
                table.RowNumber(0),
                Invariant($"the times from {first} to {last} look like dates that were saved as numbers. ")
                    + "Name the column Timestamp, save them as dates, or subtract the start. "
                    + "If they do count from the start, add a row with the time 0 and "
                    + "empty cells."
            );
        return times;
    }

    /// <summary>Without dates, nothing tells of a midnight, or of a stopwatch that was started before the first row.</summary>
    private static void CheckClock(CsvTable table, CsvColumn column, long[] ticks, int[] rows)
    {
        ProblemException Error(int row, string reason) =>
            column.Error(table.RowNumber(row), $"{Spelling.Quote(column.Texts[row])} {reason}");
        foreach (var (before, row) in rows.Zip(rows.Skip(1)).Where(pair => ticks[pair.Second] < ticks[pair.First]))
            throw Error(
                row,
                $"is earlier than the time in row {table.RowNumber(before)}. "
                    + "Add the dates if the experiment passes midnight, or else sort the rows."
            );
        if (ticks[rows[0]] > 0 && (ticks[rows[0]] < Dawn.Ticks || ticks[rows[^1]] > TimeSpan.TicksPerDay))
            throw Error(
                rows[0],
                "could be the time of day at which the experiment starts, or a time after its start. "
                    + "Add the dates, or a first row with the time 0:00:00 and empty cells."
            );
    }

    private static long? TicksOf(string? unit) =>
        PhysicalUnit.Parse(unit) is { IsTime: true } known && known.Factor * TimeSpan.TicksPerSecond is >= 1 and var ticks
            ? (long)Math.Round(ticks)
            : null;
}
