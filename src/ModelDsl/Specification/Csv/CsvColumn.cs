using System.Runtime.InteropServices;

namespace ModelDsl.Specification;

/// <summary>The text of a cell and the number of its row.</summary>
internal sealed record CsvCell(int Row, string Text);

/// <summary>One column of a table. Text in it is no fault until a caller asks for its numbers, since it may hold labels.</summary>
internal sealed class CsvColumn(CsvTable table, int index, ColumnName name, int capacity)
{
    private readonly List<double> values = new(capacity);
    private CsvCell? firstText;
    private int? firstEmpty;

    /// <summary>The position in the row, from 0.</summary>
    public int Index => index;

    /// <summary>The name under which it is read. Its <see cref="ColumnName.Text"/> is always the file's own.</summary>
    public ColumnName Name { get; private set; } = name;

    /// <summary>If it stands for one tag of a long table, the indices of that tag's rows.</summary>
    public int[]? TagRows { get; private set; }

    public DecimalMarks Marks { get; } = new();

    /// <summary>Each cell as written.</summary>
    public IReadOnlyList<string> Texts => table.TextsOf(index);

    /// <summary>For each row a finite number, or else NaN.</summary>
    public ReadOnlySpan<double> Values => CollectionsMarshal.AsSpan(values);

    public bool HasNumbers { get; private set; }

    /// <summary>Whether some cell holds anything but a finite number.</summary>
    public bool HasText => firstText is not null;

    /// <summary>Whether its first cell is a date or a clock time.</summary>
    public bool HasTimestamps { get; private set; }

    public bool IsEmpty => !HasNumbers && firstText is null;

    /// <summary>Whether its first text is meant as a number, such as NaN or 1,234.5.</summary>
    public bool LooksNumeric => firstText is not null && CsvNumber.LooksNumeric(firstText.Text);

    /// <summary>Whether it counts the rows from 0 or from 1, as the index that pandas and R write.</summary>
    public bool CountsRows => values[0] is 0 or 1 && values.Index().All(cell => cell.Item == values[0] + cell.Index);

    /// <summary>The same cells under another name and, for a tag, only in some rows.</summary>
    public CsvColumn As(ColumnName other, int[]? tagRows = null)
    {
        var view = (CsvColumn)MemberwiseClone();
        view.Name = other;
        view.TagRows = tagRows ?? TagRows;
        return view;
    }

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
                firstText ??= new CsvCell(row, cell.ToString());
        }

        if (values.Count == 0)
            HasTimestamps = Timestamp.LooksLike(cell);
        values.Add(double.IsFinite(value) ? value : double.NaN);
    }

    /// <summary>A finite number for each row.</summary>
    public ReadOnlySpan<double> Numbers()
    {
        if (firstText is not null)
            throw Error(firstText.Row, CsvNumber.Objection(firstText.Text));
        if (firstEmpty is int row)
            throw Error(row, IsEmpty ? "the column is empty." : "the cell is empty.");
        return Values;
    }

    public ProblemException Error(int row, string reason) =>
        new($"{table.Path}, row {row}, column {index + 1}{(Name.Text.Length > 0 ? $" ({Spelling.Shorten(Name.Text)})" : "")}: {reason}");

    /// <summary>An error at the cell that gives its name.</summary>
    public ProblemException NameError(string reason) =>
        Error(TagRows is [var first, ..] ? table.RowNumber(first) : table.Layout.HeaderRow, reason);
}
