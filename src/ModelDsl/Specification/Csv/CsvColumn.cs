using System.Runtime.InteropServices;

namespace ModelDsl.Specification;

/// <summary>The text of a cell and the number of its row.</summary>
internal sealed record CsvCell(int Row, string Text);

/// <summary>One column of a table. Text in it is no fault until a caller asks for its numbers, since it may hold labels.</summary>
internal sealed class CsvColumn(string path, int index, ColumnName name, bool keepsText)
{
    private readonly List<double> values = [];
    private readonly List<string> texts = [];
    private CsvCell? firstText,
        firstNonMarker;
    private int? firstEmpty;

    /// <summary>The position in the row, from 0.</summary>
    public int Index => index;

    public ColumnName Name => name;

    public DecimalMarks Marks { get; } = new();

    /// <summary>Each cell as written, if the table was asked to keep this column's text or it has timestamps.</summary>
    public IReadOnlyList<string> Texts => texts;

    public bool HasNumbers { get; private set; }

    /// <summary>Whether its first cell is a date or a clock time.</summary>
    public bool HasTimestamps { get; private set; }

    public bool IsEmpty => !HasNumbers && firstText is null;

    /// <summary>Whether its first text is meant as a number, such as NaN or 1,234.5.</summary>
    public bool LooksNumeric => firstText is not null && CsvNumber.LooksNumeric(firstText.Text);

    /// <summary>Whether it counts the rows from 0 or from 1, as the index that pandas and R write.</summary>
    public bool CountsRows => values[0] is 0 or 1 && values.Index().All(cell => cell.Item == values[0] + cell.Index);

    public void Add(int row, ReadOnlySpan<char> cell)
    {
        double value = double.NaN;
        if (cell.IsEmpty)
        {
            firstEmpty ??= row;
        }
        else
        {
            Marks.Note(CsvNumber.Parse(cell, out value), row, cell);
            if (double.IsFinite(value))
                HasNumbers = true;
            else
                NoteText(row, cell);
        }

        if (values.Count == 0)
            HasTimestamps = Timestamp.LooksLike(cell);
        if (keepsText || HasTimestamps)
            texts.Add(cell.ToString());
        values.Add(value);
    }

    /// <summary>A finite number for each row; where gaps are allowed, NaN for an empty cell.</summary>
    public ReadOnlySpan<double> Numbers(bool allowGaps = false)
    {
        if (firstText is not null)
            throw Error(firstText.Row, CsvNumber.Objection(firstText.Text));
        if (firstEmpty is int row && (IsEmpty || !allowGaps))
            throw Error(row, IsEmpty ? "the column is empty." : "the cell is empty.");
        return CollectionsMarshal.AsSpan(values);
    }

    /// <summary>A finite number for each row, or NaN for a cell that is empty or marks a missing value.</summary>
    public ReadOnlySpan<double> NumbersOrMissing() =>
        firstNonMarker is null
            ? CollectionsMarshal.AsSpan(values)
            : throw Error(firstNonMarker.Row, $"{CsvNumber.Objection(firstNonMarker.Text)} Leave the cell empty if the value is missing.");

    public ProblemException Error(int row, string reason) =>
        new($"{path}, row {row}, column {index + 1}{(name.Text.Length > 0 ? $" ({Spelling.Shorten(name.Text)})" : "")}: {reason}");

    private void NoteText(int row, ReadOnlySpan<char> cell)
    {
        firstText ??= new CsvCell(row, cell.ToString());
        if (firstNonMarker is null && !CsvNumber.MarksMissing(cell))
            firstNonMarker = new CsvCell(row, cell.ToString());
    }
}
