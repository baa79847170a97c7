using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelDsl.Specification;

/// <summary>The orders in which a date may give its three numbers.</summary>
[Flags]
internal enum DateOrders
{
    None = 0,
    DayFirst = 1,
    MonthFirst = 2,
    YearFirst = 4,
    Any = DayFirst | MonthFirst | YearFirst,
}

/// <summary>A date, a time of day or both, as one cell writes them. What its numbers mean may take the whole column to settle.</summary>
/// <param name="Date">The date's numbers as written.</param>
/// <param name="Orders">The orders that their form allows; none without a date.</param>
/// <param name="Clock">The time since midnight, less the offset from UTC. Without a date it may pass a day.</param>
/// <param name="HasOffset">Whether it gives that offset.</param>
/// <param name="IsBare">Whether it is only two numbers, as in 8:30, which may be minutes and seconds as well.</param>
internal readonly partial record struct Timestamp(
    (int First, int Second, int Third) Date,
    DateOrders Orders,
    TimeSpan Clock,
    bool HasOffset,
    bool IsBare
)
{
    private const int MaxLength = 64;

    public bool HasDate => Orders != DateOrders.None;

    /// <summary>Whether a cell has the form of one. It may still name a day or a time that does not exist.</summary>
    public static bool LooksLike(ReadOnlySpan<char> cell) =>
        cell.Length is > 0 and <= MaxLength && (DatePart().IsMatch(cell) || (cell.Contains(':') && ClockPart().IsMatch(cell)));

    public static Timestamp? Parse(string cell)
    {
        if (cell.Length > MaxLength)
            return null;
        var date = DatePart().Match(cell);
        if (!date.Success && !cell.Contains(':'))
            return null;
        Timestamp? day = date.Success ? DayOf(date.Groups) : default(Timestamp);
        return day is null || (date.Success && date.Length == cell.Length)
            ? day
            : WithClock(day.Value, ClockPart().Match(cell[date.Length..]));
    }

    /// <summary>The instant if the date is read in one order, or null if there is no such day.</summary>
    public long? Ticks(DateOrders order)
    {
        if (!HasDate)
            return Clock.Ticks;
        var (a, b, c) = Date;

        // A form that allows one order has no need of the column's.
        var (year, month, day) = (int.IsPow2((int)Orders) ? Orders : order & Orders) switch
        {
            DateOrders.DayFirst => (c, b, a),
            DateOrders.MonthFirst => (c, a, b),
            DateOrders.YearFirst => (a, b, c),
            _ => default,
        };
        if (year < 100)
            year += year < 50 ? 2000 : 1900;
        return month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new DateTime(year, month, day).Ticks + Clock.Ticks
            : null;
    }

    private static Timestamp? DayOf(GroupCollection parts)
    {
        Group first = parts["a"],
            third = parts["c"],
            name = parts["name"];
        int second = name.Success ? MonthOf(name.Value) : Number(parts["b"]);
        var orders =
            first.Length == 4 ? DateOrders.YearFirst
            : name.Success || parts["mark"].ValueSpan is "." ? DateOrders.DayFirst
            : third.Length == 4 || first.Length == 1 ? DateOrders.DayFirst | DateOrders.MonthFirst
            : DateOrders.Any;
        return second == 0 ? null : new((Number(first), second, Number(third)), orders, default, false, false);
    }

    private static int MonthOf(string name) =>
        1
        + Array.FindIndex(DateTimeFormatInfo.InvariantInfo.MonthNames, month => month.StartsWith(name, StringComparison.OrdinalIgnoreCase));

    private static Timestamp? WithClock(Timestamp day, Match clock)
    {
        if (!clock.Success)
            return null;
        var parts = clock.Groups;
        Group seconds = parts["s"],
            fraction = parts["f"],
            half = parts["half"],
            zone = parts["zone"];
        int hour = Number(parts["h"]);
        int minute = Number(parts["m"]);
        int second = Number(seconds);
        bool isOfDay = day.HasDate || half.Success || zone.Success;

        // A spreadsheet writes minutes and seconds as 12:34.5.
        if (fraction.Success && !seconds.Success)
        {
            if (isOfDay || minute > 59)
                return null;
            (hour, minute, second) = (hour / 60, hour % 60, minute);
        }

        if (minute > 59 || second > 59 || (half.Success && hour is < 1 or > 12))
            return null;
        if (half.Success)
            hour = hour % 12 + (half.ValueSpan is "p" or "P" ? 12 : 0);
        var time =
            new TimeSpan(hour, minute, second)
            + new TimeSpan(fraction.Success ? int.Parse(fraction.Value.PadRight(7, '0').AsSpan(0, 7), CultureInfo.InvariantCulture) : 0);
        if (isOfDay && time > TimeSpan.FromDays(1))
            return null;
        if (zone.Success)
            time -= (zone.ValueSpan.ContainsAny('-', '\u2212') ? -1 : 1) * new TimeSpan(Number(parts["zh"]), Number(parts["zm"]), 0);
        return day with { Clock = time, HasOffset = zone.Success, IsBare = !isOfDay && !seconds.Success && !fraction.Success };
    }

    private static int Number(Group digits) => digits.Success ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : 0;

    /// <summary>A date, up to the end of the cell or the start of its time.</summary>
    [GeneratedRegex(
        """
            ^( (?<a>[0-9]{4}) (?<mark>[-/.]) (?<b>[0-9]{1,2}) \k<mark> (?<c>[0-9]{1,2})
             | (?<a>[0-9]{1,2}) (?<mark>[-/.]) (?<b>[0-9]{1,2}) \k<mark> (?<c>[0-9]{4}|[0-9]{2})
             | (?<a>[0-9]{4}) (?<b>[0-9]{2}) (?<c>[0-9]{2}) (?=T)
             | (?<a>[0-9]{1,2}) \.? [-\s] (?<name>[A-Za-z]{3,9}) \.? [-\s] (?<c>[0-9]{4}|[0-9]{2})
             | (?<name>[A-Za-z]{3,9}) \.? \s (?<a>[0-9]{1,2}) ,? \s (?<c>[0-9]{4})
            ) ( \z | T(?=[0-9]) | ,?\s+(?=[0-9]) )
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex DatePart();

    /// <summary>A time. Without colons it must follow a date, since a number would look the same.</summary>
    [GeneratedRegex(
        """
            ^( (?<h>[0-9]{1,5}) : (?<m>[0-9]{2}) (: (?<s>[0-9]{2}))? | (?<h>[0-9]{2}) (?<m>[0-9]{2}) (?<s>[0-9]{2}) ) ([.,] (?<f>[0-9]+))?
            ( \s* (?<half>[AaPp]) \.? [Mm] \.? )?
            ( \s* (?<zone> Z | UTC | GMT | (UTC|GMT)? [-+\u2212] (?<zh>[01][0-9]) (:? (?<zm>[0-5][0-9]))? ) )? \z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex ClockPart();
}
