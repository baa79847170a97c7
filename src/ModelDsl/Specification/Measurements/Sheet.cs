using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Makes experiments of the rows of some columns, by the rules that hold for measurements from every source.</summary>
/// <param name="times">The time of each row, or null for steady-state data.</param>
/// <param name="columns">Inputs, conditions and at least one measured quantity.</param>
/// <param name="place">How messages refer to the index of a row.</param>
internal sealed class Sheet(Series? times, IReadOnlyList<Series> columns, Func<int, string> place)
{
    /// <summary>The name of the only experiment of data without labels.</summary>
    public const string Unlabelled = "1";

    private readonly Series[] measured = [.. columns.Where(column => column.Role == ColumnRole.Measured)];

    public Experiment Experiment(string name, IEnumerable<int> rows)
    {
        int[] sorted = [.. rows.OrderBy(Time)];
        (Series Column, int Row)[] doses =
        [
            .. from column in columns
            where column.Role == ColumnRole.Dose
            from row in sorted
            where column.Has(row) && column.Values[row] != 0
            select (column, row),
        ];
        if (times is null && doses is [var (dosed, first), ..])
            throw dosed.Error(first, "a jump needs a time, but there is no time column.");

        // At the time of a dose, a measurement is from before it if its row is.
        var doseRows = doses.ToLookup(dose => Time(dose.Row), dose => dose.Row);
        bool IsBeforeJump(int row) => doseRows.Contains(Time(row)) && row < doseRows[Time(row)].Min();
        Observation[] observations =
        [
            .. sorted.SelectMany(row => Observations(row).Select(seen => IsBeforeJump(row) ? seen with { IsBeforeJump = true } : seen)),
        ];
        if (observations.Length == 0)
        {
            if (times is null)
                throw measured[0]
                    .Error(sorted.Min(), "the row has no measured value, and without a time column each row is an experiment.");
            bool isOnly = sorted.Length == times.Values.Length;
            throw measured[0]
                .Error(sorted.Min(), isOnly ? "no row has a measured value." : $"the experiment '{name}' has no measured value.");
        }

        IEnumerable<Series> Given(ColumnRole role) => columns.Where(column => column.Role == role && sorted.Any(column.Has));
        return new(
            name,
            observations,
            [.. Given(ColumnRole.Input).Select(column => Input(column, sorted))],
            [.. Given(ColumnRole.Condition).Select(column => Condition(column, sorted))]
        )
        {
            HasTimes = times is not null,
            Doses = [.. doses.Select(dose => (dose.Column.Quantity, Time(dose.Row), dose.Column.Values[dose.Row]))],
        };
    }

    private static double Deviation(Series column, int row) =>
        column.Deviations switch
        {
            null => double.NaN,
            var given when given.Values[row] > 0 => given.Values[row],
            var given => throw given.Error(
                row,
                given.Has(row)
                    ? Invariant($"the standard deviation is {given.Values[row]}, but it must be positive.")
                    : "the standard deviation is missing, but the row has a measured value that needs it."
            ),
        };

    private double Time(int row) =>
        times is null ? 0
        : times.Values[row] is >= 0 and < double.PositiveInfinity ? Math.Abs(times.Values[row])
        : throw times.Error(row, Invariant($"the time is {times.Values[row]}, but it must be finite and not negative."));

    private IEnumerable<Observation> Observations(int row) =>
        measured
            .Where(column => column.Has(row))
            .Select(column => new Observation(column.Quantity, Time(row), column.Values[row], Deviation(column, row), reason =>
                (times ?? column).Error(row, reason)
            ));

    private (int Slot, double[] Times, double[] Values) Input(Series column, int[] sorted)
    {
        List<int> rows = [];
        foreach (int row in sorted.Where(column.Has))
        {
            if (rows is not [.., int before] || Time(before) < Time(row))
                rows.Add(row);
            else
                RequireSame(column, before, row, "A control has one value at each time of an experiment.");
        }

        return (column.Quantity, [.. rows.Select(Time)], [.. rows.Select(row => column.Values[row])]);
    }

    private (int Slot, double Value) Condition(Series column, int[] sorted)
    {
        int[] rows = [.. sorted.Where(column.Has).Order()];
        foreach (int row in rows)
            RequireSame(column, rows[0], row, "A parameter or a start has one value in each experiment.");
        return (column.Quantity, column.Values[rows[0]]);
    }

    private void RequireSame(Series column, int first, int row, string rule)
    {
        if (column.Values[row] != column.Values[first])
            throw column.Error(row, Invariant($"the value is {column.Values[row]}, but {place(first)} has {column.Values[first]}. {rule}"));
    }
}
