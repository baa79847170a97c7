using System.Buffers;
using System.Text;
using System.Text.Unicode;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>The bytes of a user's text file, read once, and the encoding that they show.</summary>
internal sealed class TextFile
{
    public const int MaxBytes = 256 << 20;

    private readonly ArraySegment<byte> bytes;
    private readonly Encoding encoding;

    public TextFile(string path, ArraySegment<byte> bytes)
    {
        Path = path;
        // The reader follows a byte-order mark, whatever encoding it is given.
        (encoding, this.bytes) = bytes.AsSpan() switch
        {
            [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] => (Encoding.UTF8, bytes),
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, bytes),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, bytes),
            var all => (Encoding.UTF8, Utf8.IsValid(all) ? bytes : Mended(all)),
        };
    }

    public string Path { get; }

    public int Length => bytes.Count;

    /// <summary>What separates the cells, if that is known.</summary>
    public char? Separator { get; private init; }

    /// <summary>Rows of cells, with tabs between them.</summary>
    public static TextFile OfCells(string path, IEnumerable<string[]> rows)
    {
        static string Quoted(string cell) =>
            cell.AsSpan().ContainsAny("\t\r\n\"") ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
        var all = new MemoryStream();
        foreach (string[] cells in rows)
            Append(path, all, Encoding.UTF8.GetBytes(string.Join('\t', cells.Select(Quoted)) + "\n"));
        return new(path, new(all.GetBuffer(), 0, (int)all.Length)) { Separator = '\t' };
    }

    /// <summary>Text, or a sheet of a workbook, from the stream's position to its end. The stream stays open.</summary>
    public static TextFile Read(Stream stream, string name, string? sheet = null)
    {
        if (stream is not { CanRead: true })
            throw new ProblemException($"{name}: the stream is null, closed or not for reading.");
        ArraySegment<byte> bytes;
        try
        {
            bytes = ReadAll(name, stream);
        }
        catch (IOException error)
        {
            throw new ProblemException($"{name}: the file cannot be read. {error.Message}", error);
        }

        return Workbook.Is(bytes) ? Workbook.Read(name, bytes, sheet)
            : sheet is null ? new(name, bytes)
            : throw new ProblemException($"{name}: this is no workbook, so it has no sheet {Spelling.Quote(sheet)}.");
    }

    public static TextFile Read(string path, string? sheet = null)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new ProblemException("The path of the file is empty.");
        try
        {
            // A spreadsheet keeps its file open for writing.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return Read(stream, path, sheet);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException and not ProblemException)
        {
            string reason =
                Directory.Exists(path) ? "this is a folder, not a file."
                : error is FileNotFoundException or DirectoryNotFoundException
                    ? $"there is no such file ({System.IO.Path.GetFullPath(path)})."
                : $"the file cannot be read. {error.Message}";
            throw new ProblemException($"{path}: {reason}", error);
        }
    }

    public TextReader Open() =>
        new StreamReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count), encoding, detectEncodingFromByteOrderMarks: true);

    /// <summary>How often an ASCII letter occurs, found without decoding. In UTF-16, parts of other letters may add to it.</summary>
    public int Count(char letter) => bytes.AsSpan().Count((byte)letter);

    public ProblemException Error(string reason) => new($"{Path}: {reason}");

    public ProblemException Error(int row, string reason) => new($"{Path}, row {row}: {reason}");

    /// <summary>
    /// As UTF-8, with each byte that is none read as Windows-1252, so that a file that two programs have written is whole too.
    /// Numbers and separators are the same in every legacy code page, so the choice among those only affects names.
    /// </summary>
    private static ArraySegment<byte> Mended(ReadOnlySpan<byte> text)
    {
        var legacy = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        byte[][] letters = [.. Enumerable.Range(0, 256).Select(code => Encoding.Convert(legacy, Encoding.UTF8, [(byte)code]))];
        var mended = new MemoryStream(text.Length);
        for (int at; (at = text.IndexOfAnyExceptInRange((byte)0, (byte)127)) >= 0; )
        {
            bool isValid = Rune.DecodeFromUtf8(text[at..], out _, out int length) == OperationStatus.Done;
            mended.Write(text[..at]);
            mended.Write(isValid ? text.Slice(at, length) : letters[text[at]]);
            text = text[(at + (isValid ? length : 1))..];
        }

        mended.Write(text);
        return new(mended.GetBuffer(), 0, (int)mended.Length);
    }

    /// <summary>A pipe tells no length, so it is read until it ends or passes the limit.</summary>
    private static ArraySegment<byte> ReadAll(string path, Stream stream)
    {
        long expected = stream.CanSeek ? Math.Max(stream.Length - stream.Position, 0) : 0;
        CheckSize(path, expected);
        var all = new MemoryStream((int)expected);
        var chunk = new byte[1 << 16];
        for (int read; (read = stream.Read(chunk)) > 0; )
            Append(path, all, chunk.AsSpan(0, read));
        return new ArraySegment<byte>(all.GetBuffer(), 0, (int)all.Length);
    }

    private static void Append(string path, MemoryStream all, ReadOnlySpan<byte> more)
    {
        if (all.Length + more.Length > Math.Min(all.Capacity, MaxBytes))
            CheckSize(path, all.Length + more.Length);
        all.Write(more);
    }

    private static void CheckSize(string path, long bytes)
    {
        if (bytes > MaxBytes)
            throw new ProblemException($"{path}: the file is larger than the limit of {MaxBytes >> 20} MB.");

        // Its numbers are kept beside its text, and take about as much again.
        if (MemoryLimit.Objection(2.0 * bytes) is { } objection)
            throw new ProblemException($"{path}: a file of {MemoryLimit.Size(bytes)} needs {objection}");
    }
}
