namespace ModelDsl.Specification;

/// <summary>Where a file's table starts, and what separates its cells.</summary>
/// <param name="Separator">Tab, semicolon or comma.</param>
/// <param name="HeaderRow">The number of the row of names.</param>
/// <param name="Names">That row's cells.</param>
/// <param name="Above">The cells of the row before it, if any.</param>
/// <param name="Units">The cells of a row of units below it, if any.</param>
/// <param name="LastHeadRow">The number of the last row that holds no data.</param>
internal sealed record CsvLayout(char Separator, int HeaderRow, string[] Names, string[] Above, string[] Units, int LastHeadRow)
{
    public const int MaxColumns = 100_000;
    private const int SearchedRows = 100;

    /// <summary>Whether numbers follow a header of several names.</summary>
    public bool IsSeparated { get; private init; }

    /// <summary>The header is the row of text that numbers follow. The comma comes last, since it may be a decimal mark.</summary>
    public static CsvLayout Of(TextFile file)
    {
        var heads = (file.Separator?.ToString() ?? "\t;,").Select(separator => Head.Read(file, separator)).ToArray();
        var found = heads.Select(head => head.FindHeader()).OfType<CsvLayout>().ToArray();
        if (found.Length > 0)
            return
                found.FirstOrDefault(layout => Filled(layout.Names) > 1 || (layout.Names.Length > 1 && Filled(layout.Above) > 1))
                    is { } wide
                ? wide with
                {
                    IsSeparated = true,
                }
                : found[0];

        // No numbers follow any text. Take the first row as the header, so that the rows below it get their own messages.
        var widest = heads.MaxBy(head => head.Rows.Count == 0 ? int.MaxValue : head.Rows[0].Cells.Length)!;
        if (widest.Rows.Count == 0)
            throw widest.Fault ?? file.Error("the file is empty.");
        return widest.Rows[0].HasNumber
            ? throw file.Error(widest.Rows[0].Number, "the table needs a header that names each column, but this row holds numbers.")
            : widest.Layout(0, 0);
    }

    /// <summary>Whether a row is a remark or the fence of a Markdown block. <c>#N/A</c> and <c>#1</c> are data.</summary>
    public static bool IsComment(ReadOnlySpan<char> firstCell, int width) =>
        width == 1 && (firstCell is ['#'] or ['#', ' ', ..] || firstCell.StartsWith("```"));

    private static int Filled(string[] cells) => cells.Count(cell => cell.Length > 0);

    private sealed record Row(int Number, string[] Cells)
    {
        public bool HasNumber { get; } = Cells.Any(cell => CsvNumber.LooksNumeric(cell));

        public bool StartsWithNumber => CsvNumber.LooksNumeric(Cells.First(cell => cell.Length > 0));

        public bool IsOnlyATime => !HasNumber && Cells.Any(cell => Timestamp.LooksLike(cell));

        /// <summary>A dash is the unit of a pure number, but a lone one may as well be a missing value.</summary>
        public bool IsUnits =>
            (Cells.Length > 1 || Cells[0] != "-") && Cells.All(cell => cell is "" or "-" || ColumnName.IsBracketed(cell));
    }

    /// <summary>The first rows as one separator splits them.</summary>
    private sealed record Head(char Separator, List<Row> Rows, ProblemException? Fault)
    {
        public static Head Read(TextFile file, char separator)
        {
            using var rows = new CsvRows(file, separator);
            List<Row> head = [];
            try
            {
                while (head.Count < SearchedRows && rows.MoveNext())
                {
                    if (rows.Width > MaxColumns)
                        throw file.Error(rows.Number, $"the row has more than the limit of {MaxColumns} columns.");
                    var row = new Row(rows.Number, rows.ToArray());
                    bool belowText = head.Count > 0 && !IsComment(head[^1].Cells[0], 1);
                    if (!(belowText && IsComment(row.Cells[0], row.Cells.Length)))
                        head.Add(row);
                    if (row.StartsWithNumber && head.Count > 2 && head[^2].StartsWithNumber)
                        break;
                }
            }
            catch (ProblemException fault)
            {
                // It may be the wrong separator's fault. If not, reading the table meets it again.
                return new Head(separator, head, fault);
            }

            return new Head(separator, head, null);
        }

        public CsvLayout? FindHeader()
        {
            // Details such as "Runs,40" look like a narrow table, which a wider one, or one that starts with a number, may yet replace.
            CsvLayout? found = null;
            for (int index = 0; index < Rows.Count; index++)
            {
                var row = Rows[index];
                if (!row.HasNumber)
                    continue;

                // Rows that have a time but no value yet are data too.
                int last = index - 1;
                while (last > 0 && Rows[last].IsOnlyATime)
                    last--;
                int header = last - (last > 0 && Rows[last].IsUnits ? 1 : 0);
                if (
                    header >= 0
                    && !Rows[header].HasNumber
                    && (found is null || row.StartsWithNumber || Filled(Rows[header].Cells) > Filled(found.Names))
                )
                    found = Layout(header, last);
                if (found is null ? row.StartsWithNumber && Filled(row.Cells) > 1 : row.StartsWithNumber || Filled(found.Names) > 2)
                    break;
            }

            return found;
        }

        public CsvLayout Layout(int header, int last)
        {
            // NumPy writes its header as a comment.
            string[] names = [.. Rows[header].Cells];
            if (names[0] is ['#', _, ..])
                names[0] = names[0][1..].Trim();

            // A row of units without brackets passes for the header here, and it may end before the names above it do.
            int dataWidth = Rows.Skip(last + 1).Select(row => row.Cells.Length).DefaultIfEmpty().Max();
            if (header > 0 && names.Length < dataWidth && Rows[header - 1].Cells.Length >= dataWidth)
                names = [.. names, .. Enumerable.Repeat("", dataWidth - names.Length)];
            return new(
                Separator,
                Rows[header].Number,
                names,
                header > 0 ? Rows[header - 1].Cells : [],
                last > header ? Rows[last].Cells : [],
                Rows[last].Number
            );
        }
    }
}
