using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Reads a column of a measurement file as numbers in the model's unit, without those that are missing or bad.</summary>
internal sealed class ValueReader(CsvTable table, SortedColumns columns, ReadingChoices choices, Screening screening)
{
    /// <summary>
    /// What databases, spreadsheets and plant historians write where they have no value. A value below a limit of detection is
    /// not among them: to leave those out would bias the fit.
    /// </summary>
    private static readonly HashSet<string> MissingWords = Spelling.Words(
        """
        null none nil nat missing nodata novalue nosample noresult notmeasured notavailable badinput badvalue badquality notconnect
        notconnected shutdown ptcreated scanoff intfshut calcfailed configure err value div0 num ref
        """
    );

    private readonly HashSet<string> statedWords = new(choices.MissingWords.Select(word => word.Trim()), StringComparer.OrdinalIgnoreCase);

    /// <summary>A finite number for each row, or NaN.</summary>
    public double[] Read(CsvColumn column, ColumnRole role, QuantityInfo quantity)
    {
        bool isDeviation = role == ColumnRole.Deviation;
        string name =
            quantity.Name
            + (
                isDeviation ? ".Sd"
                : role == ColumnRole.Dose ? ".Jump"
                : ""
            );
        IEnumerable<int> rows = column.TagRows ?? Enumerable.Range(0, table.Count);
        var values = new double[table.Count];
        Array.Fill(values, double.NaN);
        // A dose was given even if the readings in its row are bad.
        var qualities = columns.Qualities.FindAll(quality =>
            !isDeviation && (quality.Owner is null ? role != ColumnRole.Dose : quality.Owner == column.Index)
        );
        var marks = qualities.ConvertAll(quality => quality.Column.Texts);
        var texts = column.HasText ? column.Texts : null;
        foreach (int row in rows)
        {
            values[row] = column.Values[row];
            string word = double.IsNaN(values[row]) ? texts?[row] ?? "" : "";
            if (double.IsNaN(values[row]) && word.Length == 0)
                continue;
            int bad = 0;
            while (bad < qualities.Count && qualities[bad].IsGood[marks[bad][row]])
                bad++;
            if (bad < qualities.Count)
                screening.Drop(
                    values,
                    row,
                    name,
                    $"marked {Spelling.Quote(marks[bad][row])} in {Spelling.Shorten(qualities[bad].Column.Name.Text)}"
                );
            else if (word.Length > 0)
                DropWord(column, role, name, values, row, word);
        }

        if (column.IsEmpty && role is not (ColumnRole.Measured or ColumnRole.Deviation))
            throw column.Error(table.RowNumber(0), "the column is empty.");
        screening.DropCodes(values, name);
        Convert(column, role, quantity, values);
        return values;
    }

    /// <summary>A gap in what was set is filled by another value, which only the user can allow.</summary>
    private void DropWord(CsvColumn column, ColumnRole role, string name, double[] values, int row, string word)
    {
        bool isGap = CsvNumber.MarksMissing(word) || word.All(letter => letter is '-' or '–' or '—' or '.' or '?' or '*');
        bool isUsual = isGap || QualityColumn.SaysBad(word) || MissingWords.Contains(Spelling.Bare(word));
        bool isMeasured = role is ColumnRole.Measured or ColumnRole.Deviation;
        if (statedWords.Contains(word) || (isUsual && isMeasured))
        {
            screening.Drop(values, row, name, Spelling.Quote(word), isGap && isMeasured);
            return;
        }

        string advice =
            $" If the value is missing, leave the cell empty or call .Missing({Spelling.Literal(word)})."
            + (role == ColumnRole.Input ? " A control then keeps the value before." : "");
        throw column.Error(table.RowNumber(row), CsvNumber.Objection(word) + (word.Any(char.IsDigit) ? "" : advice));
    }

    /// <summary>Turns the numbers of a column into the model's unit.</summary>
    public void Convert(CsvColumn column, ColumnRole role, QuantityInfo quantity, double[] values)
    {
        bool isDeviation = role == ColumnRole.Deviation;
        // Standard deviations without a unit of their own have that of their values.
        var owner = column;
        if (isDeviation && (column.Name.Unit is null || column.TagRows is not null))
            owner = Array
                .Find(columns.Matches, match =>
                    match.Role == ColumnRole.Measured && match.Column.Name.Key.Equals(quantity.Name, StringComparison.OrdinalIgnoreCase)
                )
                .Column
                ?? column;
        var unitColumn = columns.Units.GetValueOrDefault(owner.Index);
        var units = unitColumn?.Texts;
        string stated = column.Name.Unit ?? owner.Name.Unit ?? "";
        if (isDeviation && stated.Contains('%') && owner == column && quantity.Unit?.Contains('%') != true)
            throw column.NameError(
                "a standard deviation must be in the unit of its values. "
                    + $"For a share of them, call .Measure({quantity.Name}, 0.05 * {quantity.Name})."
            );

        Dictionary<string, UnitConversion> conversions = [];
        var seen = units?.Where((_, row) => !double.IsNaN(values[row])).Where(unit => unit.Length > 0).Distinct().ToArray() ?? [];
        if (seen.Length > 1 && string.IsNullOrWhiteSpace(quantity.Unit))
            throw unitColumn!.NameError(
                $"{quantity.Name} is given in {Spelling.Quote(seen[0])} and in {Spelling.Quote(seen[1])}, "
                    + "but has no Unit in the model to convert them to."
            );
        for (int row = 0; row < values.Length; row++)
        {
            if (double.IsNaN(values[row]))
                continue;

            // A unit that is written once holds for the rows that have none.
            string unit =
                seen.Length == 0 || (column.Name.IsRenamed && stated.Length > 0 && seen.Length == 1) ? stated
                : units![row].Length > 0 ? units[row]
                : seen is [var only] ? only
                : throw unitColumn!.Error(table.RowNumber(row), $"the cell is empty, but {quantity.Name} is given in several units.");
            if (!conversions.TryGetValue(unit, out var conversion))
            {
                conversions[unit] = conversion = columns.Matcher.Conversion(
                    column.As(column.Name with { Unit = unit.Length > 0 ? unit : null })
                );
                if (!conversion.ChangesNothing && !isDeviation)
                    screening.Note($"{quantity.Name} was converted from {Spelling.Shorten(unit)} to {quantity.Unit}.");
            }

            values[row] = isDeviation || role == ColumnRole.Dose ? conversion.Difference(values[row]) : conversion.Value(values[row]);
        }
    }
}
