namespace ModelDsl.Specification;

/// <summary>Judges numbers such as 1.234 and 1,234 by the decimal marks that the other numbers of a file show.</summary>
internal sealed class DecimalMarks
{
    private readonly CsvCell?[] first = new CsvCell?[(int)NumberForm.DoubtfulComma + 1];

    public void Note(NumberForm form, int row, ReadOnlySpan<char> text) => first[(int)form] ??= new CsvCell(row, text.ToString());

    /// <summary>Throws unless every doubtful mark in these columns is surely a decimal mark.</summary>
    public static void Check(IReadOnlyList<CsvColumn> columns, char separator)
    {
        bool Shows(NumberForm form) => columns.Any(column => column.Marks.first[(int)form] is not null);

        void Refuse(NumberForm form)
        {
            foreach (var column in columns)
            {
                if (column.Marks.first[(int)form] is { } cell)
                    throw column.Error(
                        cell.Row,
                        $"the mark in {Spelling.Quote(cell.Text)} could be a decimal mark or separate thousands. "
                            + "Write all numbers with a decimal point and no thousands separators."
                    );
            }
        }

        // Spreadsheets separate by semicolons where the comma is the decimal mark.
        bool commas = Shows(NumberForm.DecimalComma);
        if (commas)
            Refuse(NumberForm.DoubtfulPoint);
        if (Shows(NumberForm.DecimalPoint) || Shows(NumberForm.DoubtfulPoint) || !(commas || separator == ';'))
            Refuse(NumberForm.DoubtfulComma);
    }
}
