using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace ModelDsl.Specification;

/// <summary>The bytes of a user's text file, read once, and the encoding that they show.</summary>
internal sealed class TextFile
{
    private readonly ArraySegment<byte> bytes;
    private readonly Encoding encoding;

    public TextFile(string path, ArraySegment<byte> bytes)
    {
        Path = path;
        if (IsWorkbook(bytes))
            throw Error("this is a workbook or an archive, not text. Save the sheet as CSV, or call Measurements.FromWorkbook.");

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

    public static bool IsWorkbook(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>Rows of cells, with tabs between them.</summary>
    public static TextFile OfCells(string path, IEnumerable<string[]> rows)
    {
        static string Quoted(string cell) =>
            cell.AsSpan().ContainsAny("\t\r\n\"") ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
        var all = new MemoryStream();
        foreach (string[] cells in rows)
            FileBytes.Append(path, all, Encoding.UTF8.GetBytes(string.Join('\t', cells.Select(Quoted)) + "\n"));
        return new(path, new(all.GetBuffer(), 0, (int)all.Length)) { Separator = '\t' };
    }

    public static TextFile Read(string path) => new(path, FileBytes.Read(path));

    public static TextFile Read(Stream stream, string name) => new(name, FileBytes.Read(stream, name));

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
}
