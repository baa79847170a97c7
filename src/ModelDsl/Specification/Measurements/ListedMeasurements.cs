using ModelDsl.CompilerServices;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>One experiment from sequences in memory, which knows its model class.</summary>
internal sealed record ListedMeasurements(Type ModelType, Series Clock, Series[] Columns, Experiment Whole)
{
    public static ListedMeasurements Read<TModel>(
        IEnumerable<double>? times,
        (Quantity<TModel> Quantity, IEnumerable<double> Values)[]? columns
    )
    {
        if (columns is null or [])
            throw NothingMeasured();
        int most = CsvTable.MaxCells / (columns.Length + 1);
        var clock = new Series(
            ColumnRole.Time,
            0,
            [.. (times ?? throw new ProblemException("The times of the measurements are null.")).Take(most + 1)],
            Error("The times")
        );
        if (clock.Values.Length == 0)
            throw new ProblemException("The measurements have no times.");
        if (clock.Values.Length > most)
            throw new ProblemException($"The measurements pass the limit of {CsvTable.MaxCells} values.");

        List<Series> all = [];
        HashSet<int> named = [];
        foreach (var (quantity, values) in columns)
        {
            if (quantity is null)
                throw new ProblemException($"The quantity of column {all.Count} of the measurements is null.");
            if (!named.Add(quantity.Index))
                throw new ProblemException($"The measurements name {quantity.Name} twice.");
            all.Add(Read(quantity.Info, quantity.Index, values, clock.Values.Length));
        }

        if (!all.Exists(column => column.Role == ColumnRole.Measured))
            throw NothingMeasured();
        return new(columns[0].Quantity.Model.ModelType, clock, [.. all], Experiment(clock, all));
    }

    public Experiment[] Bind(ModelDescriptor model, ReadingChoices choices)
    {
        if (model.ModelType != ModelType)
            throw new ProblemException($"The measurements are for {ModelType.Name}, but the problem's model is {model.ModelType.Name}.");
        var screening = new Screening("The measurements", choices, Place);
        Series[] screened = Array.ConvertAll(Columns, column => column with { Values = [.. column.Values] });
        foreach (var column in screened)
        {
            screening.DropCodes(column.Values, model.Name(column.Quantity));
            screening.CheckRange(column, model.Quantities[column.Quantity]);
        }

        return [screening.Notes is [_, ..] notes ? Experiment(Clock, screened) with { Notes = notes } : Whole];
    }

    private static string Place(int index) => $"index {index}";

    private static Experiment Experiment(Series clock, IReadOnlyList<Series> columns) =>
        new Sheet(clock, columns, Place).Experiment(Sheet.Unlabelled, Enumerable.Range(0, clock.Values.Length));

    private static Series Read(QuantityInfo quantity, int index, IEnumerable<double>? values, int count)
    {
        if (ColumnRoles.Objection(quantity) is { } objection)
            throw new ProblemException(objection);
        if (quantity.Kind == QuantityKind.Time)
            throw new ProblemException($"{quantity.Name} is the time. Pass its values as the times, not as a column.");
        string subject = $"The values of {quantity.Name}";
        var column = new Series(
            ColumnRoles.Of(quantity),
            index,
            [.. (values ?? throw new ProblemException($"{subject} are null.")).Take(count + 1)],
            Error(subject)
        );
        if (column.Values.Length != count)
            throw column.Error(
                Math.Min(column.Values.Length, count),
                $"there are {(column.Values.Length < count ? "fewer" : "more")} values than the {count} times. "
                    + "Give one for each time, with NaN where it is missing."
            );
        int infinite = Array.FindIndex(column.Values, double.IsInfinity);
        return infinite < 0 ? column : throw column.Error(infinite, Invariant($"{column.Values[infinite]} is not a finite number."));
    }

    private static Func<int, string, ProblemException> Error(string subject) =>
        (index, reason) => new($"{subject}, index {index}: {reason}");

    private static ProblemException NothingMeasured() =>
        new("The measurements name no measured quantity: a state, an algebraic variable, an output or a derivative.");
}
