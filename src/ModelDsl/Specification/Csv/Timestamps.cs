namespace ModelDsl.Specification;

/// <summary>The instants in a column of dates or times. Where its cells can be read in two ways that differ, it is refused.</summary>
/// <param name="Ticks">One for each row.</param>
/// <param name="HasDates">If not, they count from a midnight or from the start of a stopwatch.</param>
internal sealed record Timestamps(long[] Ticks, bool HasDates)
{
    private static readonly (DateOrders Order, string Form)[] Forms =
    [
        (DateOrders.DayFirst, "dd/mm/yyyy"),
        (DateOrders.MonthFirst, "mm/dd/yyyy"),
        (DateOrders.YearFirst, "yyyy/mm/dd"),
    ];

    /// <param name="table">Numbers the rows.</param>
    /// <param name="column">The cells. A form in brackets after its name, as in <c>Time [mm:ss]</c>, settles what they leave open.</param>
    /// <param name="dates">A column with the dates of those cells, if they have none.</param>
    /// <param name="isBrief">Whether the model counts in seconds or less, so that two numbers may well be minutes and seconds.</param>
    public static Timestamps Read(CsvTable table, CsvColumn column, CsvColumn? dates, bool isBrief)
    {
        if (Timestamp.Parse(column.Texts[0]) is { HasDate: true })
            dates = null;
        var stamps = new Timestamp[table.Count];
        ProblemException Error(CsvColumn at, int row, string reason) =>
            at.Error(table.RowNumber(row), at.Texts[row].Length == 0 ? "the cell is empty." : $"{Spelling.Quote(at.Texts[row])} {reason}");
        for (int row = 0; row < stamps.Length; row++)
        {
            Timestamp Cell(CsvColumn at) =>
                Timestamp.Parse(at.Texts[row])
                ?? throw Error(
                    at,
                    row,
                    "is no date or time. Write it as in 2024-01-30 14:05:00 or 14:05:00, or write all times as numbers."
                );
            var stamp = Cell(column);
            if (dates is not null)
            {
                var day = Cell(dates) is { HasDate: true, Clock.Ticks: 0, HasOffset: false } date
                    ? date
                    : throw Error(dates, row, "must be a date alone, since another column has the time.");
                stamp = stamp.HasDate
                    ? throw Error(column, row, "has a date, but the first row has none.")
                    : stamp with
                    {
                        Date = day.Date,
                        Orders = day.Orders,
                        IsBare = false,
                    };
            }

            stamps[row] = stamp;
            string? odd =
                stamp.HasDate != stamps[0].HasDate ? "a date"
                : stamp.HasOffset != stamps[0].HasOffset ? "a time zone"
                : null;
            if (odd is not null)
                throw Error(
                    column,
                    row,
                    $"cannot be compared with {Spelling.Quote(column.Texts[0])} in row {table.RowNumber(0)}: only one of them has {odd}."
                );
        }

        var source = dates ?? column;
        string form = source.Name.Unit?.ToUpperInvariant() ?? "";
        ProblemException Doubt(int row, string reason) => Error(source, row, reason);
        return stamps[0].HasDate
            ? new(Dated(stamps, form, source.Name.Key, Doubt), HasDates: true)
            : new(Undated(stamps, form, source.Name.Key, isBrief, Doubt), HasDates: false);
    }

    private static long[] Dated(Timestamp[] stamps, string form, string name, Func<int, string, ProblemException> error)
    {
        var stated = form switch
        {
            _ when form.Count(letter => letter is '/' or '.' or '-') < 2 => DateOrders.Any,
            ['D', ..] => DateOrders.DayFirst,
            ['M', ..] => DateOrders.MonthFirst,
            ['Y', ..] => DateOrders.YearFirst,
            _ => DateOrders.Any,
        };
        var readings = Forms
            .Where(known => stated.HasFlag(known.Order))
            .Select(known => (known.Form, Ticks: Array.ConvertAll(stamps, stamp => stamp.Ticks(known.Order))))
            .ToArray();
        var sound = Array.FindAll(readings, reading => Array.TrueForAll(reading.Ticks, ticks => ticks is not null));
        if (sound.Length == 0)
            throw error(
                readings.Max(reading => Array.IndexOf(reading.Ticks, null)),
                "is no day of the calendar, or has its day and month in another order than the column."
            );

        // Only the time between rows counts, so readings may differ in the day that all rows share.
        long?[] first = sound[0].Ticks;
        for (int row = 0; row < stamps.Length; row++)
        {
            if (sound.Any(other => other.Ticks[row] - other.Ticks[0] != first[row] - first[0]))
                throw error(
                    row,
                    "can be read in more than one order, and no date in the column settles which. "
                        + $"Name the column {string.Join(" or ", sound.Select(reading => $"{name} [{reading.Form}]"))}, or write the "
                        + "dates as in 2024-01-30."
                );
        }

        return Array.ConvertAll(first, ticks => ticks!.Value);
    }

    /// <summary>Two numbers are hours and minutes, as in ISO 8601 and in spreadsheets, unless something suggests a stopwatch.</summary>
    private static long[] Undated(Timestamp[] stamps, string form, string name, bool isBrief, Func<int, string, ProblemException> error)
    {
        bool inMinutes = form is ['M', ..] && form.Contains(":S", StringComparison.Ordinal),
            inHours = form is ['H', ..] && form.Contains(":M", StringComparison.Ordinal);
        bool isMixed = stamps.Any(stamp => !stamp.IsBare);
        int doubtful =
            inMinutes || inHours
                ? -1
                : Array.FindIndex(stamps, stamp =>
                    stamp.IsBare
                    && stamp.Clock.Ticks > 0
                    && (isBrief || isMixed || stamps[0].Clock.TotalHours < 1 || stamp.Clock.TotalHours >= 24)
                );
        return doubtful < 0
            ? Array.ConvertAll(stamps, stamp => stamp.Clock.Ticks / (inMinutes && stamp.IsBare ? 60 : 1))
            : throw error(
                doubtful,
                $"could be hours and minutes, or minutes and seconds. Name the column {name} [hh:mm] or {name} [mm:ss]."
            );
    }
}
