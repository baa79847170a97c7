using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>Reads a sheet of a workbook as text with tabs, row for row, so that it meets the same rules as any other table.</summary>
/// <remarks>Nothing else may reach this class, so that a native program that reads only text leaves out ExcelDataReader.</remarks>
internal static class Workbook
{
    /// <summary>A cell that holds only a time of day has a date before this one.</summary>
    private static readonly DateTime FirstDay = new(1900, 1, 1);

    /// <param name="path">For messages.</param>
    /// <param name="bytes">The file.</param>
    /// <param name="sheet">Its name; null for the only sheet that holds anything.</param>
    public static TextFile Read(string path, ArraySegment<byte> bytes, string? sheet)
    {
        if (!TextFile.IsWorkbook(bytes))
            throw new ProblemException($"{path}: this is no .xlsx or .xls workbook. If it is text, call FromCsv.");

        // The reader asks for Windows-1252, which .NET knows only through this provider.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using var stream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count);
            if (bytes[0] == 'P')
                CheckUnpackedSize(path, stream);
            using var reader = ExcelReaderFactory.CreateReader(stream);
            return Choose(path, reader, sheet);
        }
        catch (Exception error) when (error is not (ProblemException or OutOfMemoryException))
        {
            // A damaged file can fail anywhere in the archive, the XML or the reader, each with exceptions of its own.
            throw new ProblemException(
                $"{path}: this is an archive, or a workbook that cannot be read. {error.Message} Save the sheet as .xlsx or CSV.",
                error
            );
        }
    }

    private static void CheckUnpackedSize(string path, MemoryStream stream)
    {
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true))
        {
            if (MemoryLimit.Objection(archive.Entries.Sum(entry => (double)entry.Length)) is { } objection)
                throw new ProblemException($"{path}: unpacked, the workbook needs {objection}");
        }

        stream.Position = 0;
    }

    private static TextFile Choose(string path, IExcelDataReader reader, string? sheet)
    {
        List<string> names = [];
        List<TextFile> found = [];
        do
        {
            names.Add(reader.Name);
            bool isWanted = sheet?.Equals(reader.Name, StringComparison.OrdinalIgnoreCase) ?? reader.VisibleState == "visible";
            if (isWanted && found.Count < 2 && Text($"{path}, sheet {Spelling.Quote(reader.Name)}", reader) is { } text)
                found.Add(text);
        } while (reader.NextResult());

        string all = string.Join(", ", names.Select(name => Spelling.Quote(name)));
        return found switch
        {
            [var only] => only,
            [] when sheet is null => throw new ProblemException($"{path}: the workbook is empty."),
            [] => throw new ProblemException($"{path}: no sheet named {Spelling.Quote(sheet)} holds anything. The sheets are {all}."),
            _ => throw new ProblemException($"{path}: the workbook has the sheets {all}. Name one in FromWorkbook, or save it alone."),
        };
    }

    /// <summary>Null for an empty sheet.</summary>
    private static TextFile? Text(string path, IExcelDataReader reader)
    {
        bool isEmpty = true;
        IEnumerable<string[]> Rows()
        {
            while (reader.Read())
            {
                string[] cells = [.. Enumerable.Range(0, reader.FieldCount).Select(column => Text(reader.GetValue(column)))];
                isEmpty &= Array.TrueForAll(cells, cell => cell.Length == 0);
                yield return cells;
            }
        }

        var file = TextFile.OfCells(path, Rows());
        return isEmpty ? null : file;
    }

    private static string Text(object? cell) =>
        cell switch
        {
            DateTime clock when clock < FirstDay => Text(clock.TimeOfDay),
            DateTime date => date.ToString("yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture),
            TimeSpan span => FormattableString.Invariant(
                $@"{(span.Ticks < 0 ? "-" : "")}{(long)span.Duration().TotalHours}:{span:mm\:ss\.fff}"
            ),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };
}
