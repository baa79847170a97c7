using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>Writes and reads a loop's state as one line of JSON, with a format, a version and a checksum.</summary>
internal static class StateFile
{
    private const string Format = "ModelDsl.Loop";
    private const int LatestVersion = 1;

    /// <summary>What a message calls a stream.</summary>
    private const string StreamName = "The saved state";

    private static ReadOnlySpan<byte> Opening => """{"format":"ModelDsl.Loop","""u8;

    public static void Write(string path, SavedLoop state) => AtomicFile.Write(path, stream => Write(stream, state));

    public static void Write(Stream stream, SavedLoop state)
    {
        ArgumentNullException.ThrowIfNull(stream);
        byte[] content = JsonSerializer.SerializeToUtf8Bytes(state, SavedLoopContext.Default.SavedLoop);
        using (var writer = new Utf8JsonWriter(stream))
        {
            writer.WriteStartObject();
            writer.WriteString("format", Format);
            writer.WriteNumber("version", LatestVersion);
            writer.WriteNumber("crc32c", Checksum(content));
            writer.WritePropertyName("state");
            writer.WriteRawValue(content, skipInputValidation: true);
            writer.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
        stream.Flush();
    }

    /// <param name="path">The file.</param>
    /// <param name="restore">Takes up the state, or throws and changes nothing.</param>
    /// <exception cref="ProblemException">The file is missing, damaged or of another loop.</exception>
    public static void Read(string path, Action<SavedLoop> restore)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new ProblemException("The path of the file is empty.");
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
            Read(stream, path, restore);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ProblemException($"{path} cannot be restored: {error.Message}", error);
        }
    }

    /// <summary>Reads no further than the end of the state's line.</summary>
    public static void Read(Stream stream, Action<SavedLoop> restore)
    {
        ArgumentNullException.ThrowIfNull(stream);
        Read(stream, StreamName, restore);
    }

    public static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (byte next in bytes)
            crc = BitOperations.Crc32C(crc, next);
        return ~crc;
    }

    /// <summary>A copy of an array of a saved state, whose length the problem decides.</summary>
    public static T[] OfLength<T>(T[]? saved, int length) =>
        saved?.Length == length ? [.. saved] : throw new InvalidDataException("it is damaged: a list has the wrong length.");

    private static void Read(Stream stream, string source, Action<SavedLoop> restore)
    {
        try
        {
            restore(Parse(ReadLine(stream)));
        }
        catch (Exception error) when (error is InvalidDataException or ProblemException)
        {
            throw new ProblemException($"{source} cannot be restored: {error.Message}", error);
        }
        catch (JsonException error)
        {
            throw new ProblemException($"{source} cannot be restored: it is cut short or damaged.", error);
        }
    }

    private static ReadOnlyMemory<byte> ReadLine(Stream stream)
    {
        var line = new ArrayBufferWriter<byte>();
        for (int next; (next = stream.ReadByte()) is not (-1 or '\n'); line.Advance(1))
        {
            if (line.WrittenCount < Opening.Length && next != Opening[line.WrittenCount])
                throw new InvalidDataException("it is not what Save of a controller or an estimator wrote.");
            line.GetSpan(1)[0] = (byte)next;
        }

        return line.WrittenCount > 0 ? line.WrittenMemory : throw new InvalidDataException("it is empty.");
    }

    private static SavedLoop Parse(ReadOnlyMemory<byte> line)
    {
        using var document = JsonDocument.Parse(line);
        JsonElement Member(string name, JsonValueKind kind) =>
            document.RootElement.TryGetProperty(name, out var member) && member.ValueKind == kind ? member : throw new JsonException();

        var version = Member("version", JsonValueKind.Number);
        if (!version.TryGetInt32(out int number) || number is < 1 or > LatestVersion)
            throw new InvalidDataException(
                $"it has the format version {Spelling.Shorten(version.ToString())}, and this release reads versions up to {LatestVersion}."
            );
        var state = Member("state", JsonValueKind.Object);
        if (!Member("crc32c", JsonValueKind.Number).TryGetUInt32(out uint sum) || sum != Checksum(JsonMarshal.GetRawUtf8Value(state)))
            throw new InvalidDataException("it is damaged or has been edited, as its checksum shows.");
        return state.Deserialize(SavedLoopContext.Default.SavedLoop)!;
    }
}
