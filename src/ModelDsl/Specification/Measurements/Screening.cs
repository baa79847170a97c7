using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Takes out the values that are no measurements, from a file or from memory, and keeps the record of it.</summary>
/// <param name="source">How notes refer to the measurements.</param>
/// <param name="choices">The user's codes and ranges.</param>
/// <param name="place">How notes refer to the index of a row.</param>
internal sealed class Screening(string source, ReadingChoices choices, Func<int, string> place)
{
    private const int MaxPlaces = 3;

    /// <summary>
    /// A usual code stands apart if it is this multiple of all other values on its side of zero. A negative one is then left out. A
    /// positive one could be the end of a growth, and is only doubted.
    /// </summary>
    private const double CodeFactor = 10;

    /// <summary>Noise may carry a measurement this far beyond a bound, in the reach of the values within the bounds.</summary>
    private const double DoubtfulExcess = 0.25;

    /// <summary>No noise carries it this far.</summary>
    private const double ImpossibleExcess = 3;

    /// <summary>An excess within so many standard deviations is noise.</summary>
    private const double NoiseDeviations = 5;

    private static readonly double[] UsualCodes =
    [
        999,
        999.25,
        999.9,
        999.99,
        9999,
        9999.9,
        9999.99,
        99_999,
        999_999,
        32_767,
        32_768,
        9.9e37,
    ];

    private readonly OrderedDictionary<(string Name, string Reason, bool IsGap), List<int>> dropped = [];
    private readonly List<DataNote> notes = [];

    public DataNote[] Notes =>
        [
            .. notes,
            .. dropped.Select(entry => new DataNote(
                $"{source}: {Count(entry.Value, entry.Key.Name)} left out as {entry.Key.Reason}, in {Places(entry.Value)}."
            )
            {
                Rejected = entry.Key.IsGap ? 0 : entry.Value.Count,
            }),
        ];

    /// <summary>The rows in which a value of some quantity was rejected.</summary>
    public IEnumerable<int> RejectedRows(string name) =>
        dropped.Where(entry => entry.Key.Name == name && !entry.Key.IsGap).SelectMany(entry => entry.Value);

    public void Note(string text) => notes.Add(new($"{source}: {text}"));

    /// <summary>Leaves a value out, for a reason that follows "as". A gap is one that the source does not claim to have.</summary>
    public void Drop(double[] values, int row, string name, string reason, bool isGap = false)
    {
        values[row] = double.NaN;
        if (!dropped.TryGetValue((name, reason, isGap), out var rows))
            dropped[(name, reason, isGap)] = rows = [];
        rows.Add(row);
    }

    /// <summary>Codes are numbers as the source has them, before any conversion.</summary>
    public void DropCodes(double[] values, string name)
    {
        static bool IsUsual(double value) => Math.Abs(value) >= UsualCodes[0] && UsualCodes.Contains(Math.Abs(value));
        var others = values.Where(value => !double.IsNaN(value) && !IsUsual(value) && !choices.MissingCodes.Contains(value));
        double lowest = others.Append(0).Min(),
            highest = others.Append(0).Max();

        // A range says which values are true.
        bool judges = !choices.Ranges.ContainsKey(name);
        List<int> doubtful = [];
        for (int row = 0; row < values.Length; row++)
        {
            double value = values[row];
            if (choices.MissingCodes.Contains(value) || (judges && IsUsual(value) && value < CodeFactor * lowest))
                Drop(values, row, name, Invariant($"the code {value}"));
            else if (judges && IsUsual(value) && highest > 0 && value > CodeFactor * highest)
                doubtful.Add(row);
        }

        if (doubtful is [int first, ..])
            Doubt(doubtful, name, Invariant($"though {values[first]} looks like a code for a missing value"));
    }

    /// <summary>Leaves out what lies outside the user's range, and objects to what lies far outside the model's bounds.</summary>
    public void CheckRange(Series column, QuantityInfo quantity)
    {
        double[] values = column.Values;
        if (choices.Ranges.TryGetValue(quantity.Name, out var valid))
        {
            string reason = Invariant($"outside {valid.Lower} to {valid.Upper}");
            foreach (int row in Rows(values).Where(row => valid.Excess(values[row]) > 0))
                Drop(values, row, quantity.Name, reason);
            return;
        }

        var bounds = new Bounds(quantity.Min, quantity.Max);
        int[] outside = [.. Rows(values).Where(row => bounds.Excess(values[row]) > 0)];
        if (outside.Length == 0)
            return;
        double reach = Reach(values, bounds);
        bool Exceeds(int row, double share) =>
            bounds.Excess(values[row]) > double.MaxNumber(share * reach, NoiseDeviations * column.Deviations?.Values[row] ?? 0);
        string limits = Invariant($"the bounds of {quantity.Name}, {bounds.Lower} to {bounds.Upper}");

        // The bounds of a control or a parameter limit decisions, and an experiment may well have gone beyond them.
        foreach (int row in outside.Where(row => column.Role == ColumnRole.Measured && reach > 0 && Exceeds(row, ImpossibleExcess)))
            throw column.Error(
                row,
                Invariant($"{values[row]} lies far outside {limits}. Check the unit, or call .ValidRange({quantity.Name}, min, max) ")
                    + "or .Missing(code) to leave such values out."
            );
        if (outside.Where(row => Exceeds(row, DoubtfulExcess)).ToList() is [int first, ..] doubtful)
            Doubt(doubtful, quantity.Name, Invariant($"though {values[first]:G6} lies far outside {limits}"));
    }

    /// <summary>How far the values within the bounds lie from a bound, or the distance between the bounds if that is less.</summary>
    private static double Reach(double[] values, Bounds bounds)
    {
        double[] ends = Array.FindAll([bounds.Lower, bounds.Upper], double.IsFinite),
            inside = [.. Rows(values).Select(row => values[row]).Where(value => bounds.Excess(value) == 0)];
        double reach = inside.Length == 0 ? ends.Max(Math.Abs) : ends.Max(end => inside.Max(value => Math.Abs(value - end)));
        return Math.Min(reach, bounds.Upper - bounds.Lower);
    }

    private static IEnumerable<int> Rows(double[] values) => Enumerable.Range(0, values.Length).Where(row => !double.IsNaN(values[row]));

    private static string Count(List<int> rows, string name) =>
        rows.Count == 1 ? $"1 value of {name} was" : $"{rows.Count} values of {name} were";

    private void Doubt(List<int> rows, string name, string reason) =>
        notes.Add(new($"{source}: {Count(rows, name)} used {reason}, in {Places(rows)}.") { IsDoubt = true });

    private string Places(List<int> rows) =>
        string.Join(", ", rows.Take(MaxPlaces).Select(place)) + (rows.Count > MaxPlaces ? $" and {rows.Count - MaxPlaces} more" : "");
}
