using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>Reads a user's file or stream whole, if it is within the limits.</summary>
internal static class FileBytes
{
    public const int MaxBytes = 256 << 20;

    public static ArraySegment<byte> Read(string path)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new ProblemException("The path of the file is empty.");
        try
        {
            // A spreadsheet keeps its file open for writing.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return ReadAll(path, stream);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException and not ProblemException)
        {
            string reason =
                Directory.Exists(path) ? "this is a folder, not a file."
                : error is FileNotFoundException or DirectoryNotFoundException ? $"there is no such file ({Path.GetFullPath(path)})."
                : $"the file cannot be read. {error.Message}";
            throw new ProblemException($"{path}: {reason}", error);
        }
    }

    /// <summary>From the stream's position to its end. It stays open.</summary>
    public static ArraySegment<byte> Read(Stream stream, string name)
    {
        if (stream is not { CanRead: true })
            throw new ProblemException($"{name}: the stream is null, closed or not for reading.");
        try
        {
            return ReadAll(name, stream);
        }
        catch (IOException error)
        {
            throw new ProblemException($"{name}: the file cannot be read. {error.Message}", error);
        }
    }

    /// <summary>Adds to the bytes of a file, within the limits.</summary>
    public static void Append(string path, MemoryStream all, ReadOnlySpan<byte> more)
    {
        if (all.Length + more.Length > Math.Min(all.Capacity, MaxBytes))
            CheckSize(path, all.Length + more.Length);
        all.Write(more);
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

    private static void CheckSize(string path, long bytes)
    {
        if (bytes > MaxBytes)
            throw new ProblemException($"{path}: the file is larger than the limit of {MaxBytes >> 20} MB.");

        // Its numbers are kept beside its text, and take about as much again.
        if (MemoryLimit.Objection(2.0 * bytes) is { } objection)
            throw new ProblemException($"{path}: a file of {MemoryLimit.Size(bytes)} needs {objection}");
    }
}
