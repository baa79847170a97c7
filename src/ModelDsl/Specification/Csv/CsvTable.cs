using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>
/// The table in a file as people and spreadsheets save it. It knows no model; <see cref="ColumnMatcher"/> gives the columns their
/// meaning.
/// </summary>
internal sealed class CsvTable
{
    public const int MaxCells = 50_000_000;

    /// <summary>Labels repeat, so a column keeps one string for each of its first different texts.</summary>
    private const int MaxSharedTexts = 100_000;

    /// <summary>The least that a string and the reference to it take.</summary>
    private const int TextBytes = 32;

    private readonly TextFile file;
    private readonly List<int> rowNumbers;
    private readonly Dictionary<int, string[]> texts = [];
    private readonly Lock gate = new();

    /// <summary>Reads the numbers of every column. Texts are read when they are asked for.</summary>
    public CsvTable(TextFile source)
    {
        (file, Layout) = Arranged(source);

        // Each cell ends at a separator or a line end, and those are counted in no time.
        int lines = Math.Max(file.Count('\n'), file.Count('\r')) + 1;
        long cells = (long)file.Count(Layout.Separator) + lines - 1;
        if (cells > MaxCells)
            throw file.Error($"the file has more than the limit of {MaxCells} cells.");
        int capacity = (int)Math.Min(lines, cells / Layout.Names.Length + 1);
        RequireMemory(capacity, bytesPerRow: 0);
        rowNumbers = new(capacity);
        CsvColumn[] columns =
        [
            .. Layout
                .Names.Select((name, index) => ColumnName.Parse(name, Layout.Units.ElementAtOrDefault(index) ?? ""))
                .Select((name, index) => new CsvColumn(this, index, name, capacity)),
        ];

        using var rows = new CsvRows(file, Layout.Separator);
        while (MoveToData(rows))
        {
            if (rows.Width > columns.Length || rows.Count < columns.Length)
            {
                throw file.Error(
                    rows.Number,
                    $"the row has {(rows.Count < columns.Length ? rows.Count : rows.Width)} cells, but the header in row "
                        + $"{Layout.HeaderRow} names {columns.Length}."
                        + (
                            rows.Width > columns.Length && Layout.Separator == ','
                                ? " Numbers with decimal commas need semicolons or tabs between them."
                                : ""
                        )
                );
            }

            foreach (var column in columns)
            {
                var cell = rows[column.Index];
                if (IsTotal(cell))
                    throw column.Error(
                        rows.Number,
                        $"{Spelling.Quote(cell)} marks a row of totals, which would be read as data. Remove the row."
                    );
                column.Add(rows.Number, cell);
            }

            rowNumbers.Add(rows.Number);
        }

        if (Count == 0)
            throw file.Error($"there are no rows below the header in row {Layout.HeaderRow}.");
        Columns = columns;
    }

    public string Path => file.Path;

    public CsvLayout Layout { get; }

    public IReadOnlyList<CsvColumn> Columns { get; }

    /// <summary>The number of data rows.</summary>
    public int Count => rowNumbers.Count;

    /// <summary>The number in the file of a data row.</summary>
    public int RowNumber(int index) => rowNumbers[index];

    /// <summary>The cells of a column as written. One more pass over the file serves all columns that hold text.</summary>
    public string[] TextsOf(int column)
    {
        lock (gate)
        {
            if (!texts.ContainsKey(column))
                ReadTexts([.. Columns.Where(other => other.HasText).Select(other => other.Index).Union([column]).Except(texts.Keys)]);
            return texts[column];
        }
    }

    /// <summary>Refuses the table if it cannot fit together with some more bytes for each row.</summary>
    public void RequireMemory(int rows, double bytesPerRow)
    {
        double own = sizeof(int) + (double)sizeof(double) * Layout.Names.Length;
        if (MemoryLimit.Objection(file.Length + rows * (own + bytesPerRow)) is { } objection)
            throw file.Error($"its {MemoryLimit.Size(file.Length)} hold about {rows} rows, which need {objection} Use fewer rows.");
    }

    /// <summary>Spaces set the columns apart only where no separator does.</summary>
    private static (TextFile File, CsvLayout Layout) Arranged(TextFile file)
    {
        bool IsSeparated()
        {
            try
            {
                return file.Separator is not null || CsvLayout.Of(file).IsSeparated;
            }
            catch (ProblemException)
            {
                return false;
            }
        }

        var arranged = IsSeparated() ? file : AlignedText.WithTabs(file) ?? file;
        return (arranged, CsvLayout.Of(arranged));
    }

    private bool MoveToData(CsvRows rows)
    {
        while (rows.MoveNext())
        {
            if (rows.Number > Layout.LastHeadRow && !CsvLayout.IsComment(rows[0], rows.Width))
                return true;
        }

        return false;
    }

    private void ReadTexts(int[] columns)
    {
        RequireMemory(Count, columns.Sum(column => Columns[column].HasTimestamps ? TextBytes : IntPtr.Size));
        string[][] cells = [.. columns.Select(_ => new string[Count])];
        HashSet<string> shared = [];
        var known = shared.GetAlternateLookup<ReadOnlySpan<char>>();
        using var rows = new CsvRows(file, Layout.Separator);
        for (int row = 0; MoveToData(rows); row++)
        for (int i = 0; i < columns.Length; i++)
        {
            if (!known.TryGetValue(rows[columns[i]], out string? text))
                text = rows[columns[i]].ToString();
            if (shared.Count < MaxSharedTexts && !Columns[columns[i]].HasTimestamps)
                shared.Add(text);
            cells[i][row] = text;
        }

        foreach (var (column, read) in columns.Zip(cells))
            texts[column] = read;
    }

    private static bool IsTotal(ReadOnlySpan<char> cell)
    {
        if (cell.IsEmpty || !char.IsLetter(cell[0]))
            return false;
        foreach (string word in (ReadOnlySpan<string>)["Total", "Totals", "Subtotal", "Grand total", "Sum"])
        {
            if (cell.TrimEnd(':').Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        }

        return false;
    }
}
