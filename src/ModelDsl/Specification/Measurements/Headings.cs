using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>The names that the columns of a measurement file may have.</summary>
internal static class Headings
{
    private static readonly int RoleCount = Enum.GetValues<ColumnRole>().Length;
    private static readonly string[] TimeNames = ["t", "Time"],
        StampNames = ["Timestamp", "DateTime", "Date/Time"],
        DateNames = ["Date", "Day"],
        LabelNames = ["Experiment", "Run"],
        DeviationEndings = [".Sd", "_sd", ".Sigma"];

    public static ColumnMatcher Matcher(CsvTable table, ModelDescriptor model) =>
        // The model's own names come first, and so win over the others.
        new(table, [.. Own(model).Concat(Others(model)).DistinctBy(meaning => meaning.Name)])
        {
            Converts = true,
            Advice = " Call .Rename(column, name) or .Ignore(column) on the measurements, or choose with .Only(columns).",
        };

    public static ColumnRole? RoleOf(ColumnMeaning? meaning) => meaning is null ? null : (ColumnRole)(meaning.Id % RoleCount);

    public static int QuantityOf(ColumnMeaning meaning) => meaning.Id / RoleCount;

    public static bool IsStampName(string name) => StampNames.Contains(name, StringComparer.OrdinalIgnoreCase);

    public static bool HasTimes(IReadOnlyList<CsvColumn> columns, ColumnMatcher matcher) =>
        columns.Any(column => RoleOf(matcher.Find(column)) == ColumnRole.Time) || columns.Any(IsStamped);

    /// <summary>The columns that mean something.</summary>
    /// <param name="columns">Those to be read.</param>
    /// <param name="matcher">Knows the model's names.</param>
    /// <param name="isSplit">Whether other columns tell the experiments apart.</param>
    public static (CsvColumn Column, ColumnRole Role, int Quantity)[] Match(
        IReadOnlyList<CsvColumn> columns,
        ColumnMatcher matcher,
        bool isSplit
    )
    {
        (CsvColumn Column, ColumnRole Role, int Quantity)[] matches =
        [
            .. matcher
                .Match([.. columns.Where(column => matcher.Knows(column.Name.Key) || !IsStamped(column))])
                .Select(match => (match.Column, (ColumnRole)(match.Id % RoleCount), match.Id / RoleCount)),
        ];
        CsvColumn[] others = [.. columns.Except(matches.Select(match => match.Column))];

        // Beside a column of times, such a one is only a remark.
        if (!matches.Any(match => match.Role == ColumnRole.Time) && Array.Find(others, IsStamped) is { } stamps)
            matches = [(stamps, ColumnRole.Time, 0), .. matches];

        // Other columns of text are passed over, but to pass over these would lose the times or merge the experiments.
        void RefuseNearMiss(ColumnRole role, string[] beginnings, string advice)
        {
            if (matches.Any(match => match.Role == role))
                return;
            foreach (var column in others)
            {
                if (
                    !column.IsEmpty
                    && beginnings.Any(beginning => column.Name.Key.StartsWith(beginning, StringComparison.OrdinalIgnoreCase))
                )
                    throw column.NameError(
                        $"the model has nothing named {Spelling.Quote(column.Name.Key)}. {advice}, or name it Note to have it passed over."
                    );
            }
        }

        RefuseNearMiss(ColumnRole.Time, ["Time"], "Name the column Time if it has the times");
        if (!isSplit && matches.Any(match => match.Role == ColumnRole.Time))
            RefuseNearMiss(ColumnRole.Label, LabelNames, "Name the column Experiment if it tells the experiments apart");
        return matches;
    }

    /// <summary>A column of dates, which times of day may need.</summary>
    public static CsvColumn? Dates(IEnumerable<CsvColumn> columns) =>
        columns.FirstOrDefault(column => column.HasTimestamps && DateNames.Contains(column.Name.Key, StringComparer.OrdinalIgnoreCase));

    private static bool IsStamped(CsvColumn column) => IsStampName(column.Name.Key) && TimeColumn.HasInstants(column);

    private static int Id(ColumnRole role, int quantity = 0) => quantity * RoleCount + (int)role;

    private static IEnumerable<ColumnMeaning> Own(ModelDescriptor model) =>
        model.Quantities.Select(
            (quantity, index) =>
                new ColumnMeaning(quantity.Name, Id(ColumnRoles.Of(quantity), index), quantity.Unit, ColumnRoles.Objection(quantity))
        );

    private static IEnumerable<ColumnMeaning> Others(ModelDescriptor model)
    {
        foreach (string name in TimeNames)
            yield return new(name, Id(ColumnRole.Time), model.Quantities[0].Unit);
        foreach (string name in LabelNames)
            yield return new(name, Id(ColumnRole.Label), IsText: true);
        foreach (var (index, quantity) in model.Quantities.Index())
        {
            yield return new(
                $"{quantity.Name}.Start",
                Id(ColumnRole.Condition, index),
                quantity.Unit,
                quantity.Kind == QuantityKind.State ? null : $"{quantity.Name} is not a state, so it has no start to give."
            );
            yield return new(
                $"{quantity.Name}.Jump",
                Id(ColumnRole.Dose, index),
                quantity.Unit,
                quantity.Kind == QuantityKind.State ? null : $"{quantity.Name} is not a state, so it cannot jump."
            );
            string? objection =
                ColumnRoles.Of(quantity) == ColumnRole.Measured
                    ? ColumnRoles.Objection(quantity)
                    : $"{quantity.Name} is not a measured quantity, so it takes no standard deviation.";
            foreach (string ending in DeviationEndings)
                yield return new(quantity.Name + ending, Id(ColumnRole.Deviation, index), quantity.Unit, objection);
        }
    }
}
