using nietras.SeparatedValues;

namespace ModelDsl.Specification;

/// <summary>A cursor over the rows of a file that hold anything. Cells come without their quotes and the spaces around them.</summary>
internal sealed class CsvRows(TextFile file, char separator) : IDisposable
{
    private SepReader? reader;

    /// <summary>The current row's number as a spreadsheet shows it.</summary>
    public int Number { get; private set; }

    /// <summary>The number of cells, empty ones included.</summary>
    public int Count { get; private set; }

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Width { get; private set; }

    public ReadOnlySpan<char> this[int column]
    {
        get
        {
            var cell = reader!.Current[column].Span.Trim();
            if (cell is ['"', .. var inner, '"'] && !inner.Contains('"'))
                return inner.Trim();
            if (!cell.Contains('"'))
                return cell;

            // Sep opens a quotation at any quote, so a stray one, as in 5" pipe, would swallow the rows that follow.
            bool quoted = cell is ['"', .., '"'];
            string text = (quoted ? cell[1..^1] : cell).ToString();
            string unescaped = text.Replace("\"\"", "", StringComparison.Ordinal);
            if (quoted && !unescaped.Contains('"'))
                return text.Replace("\"\"", "\"", StringComparison.Ordinal).AsSpan().Trim();
            return cell.ContainsAny('\n', '\r')
                ? throw file.Error(
                    Number,
                    $"a quote in column {column + 1} is not closed. Put the cell in quotes, and double each quote inside it."
                )
                : cell;
        }
    }

    public bool MoveNext()
    {
        while (Advance())
        {
            Count = reader!.Current.ColCount;
            for (Width = Count; Width > 0; Width--)
            {
                if (!this[Width - 1].IsEmpty)
                    return true;
            }
        }

        return false;
    }

    public string[] ToArray() => [.. Enumerable.Range(0, Width).Select(column => this[column].ToString())];

    public void Dispose() => reader?.Dispose();

    private bool Advance()
    {
        Number++;
        try
        {
            reader ??= new Sep(separator)
                .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
                .From(file.Open());
            return reader.MoveNext();
        }
        catch (NotSupportedException)
        {
            throw file.Error(Number, "the row is longer than the limit of 16 million characters, or a quote in it is not closed.");
        }
    }
}
