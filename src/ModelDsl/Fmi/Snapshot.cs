using System.Numerics;

namespace ModelDsl.Fmi;

/// <summary>The state of an FMU as bytes, which an importer may store.</summary>
/// <remarks>
/// Format 1 has, as a <see cref="BinaryWriter"/> writes them: the text "ModelDsl.Fmu", the version, the FMU's GUID, whether it has been
/// initialized, the time, the count and the values of its variables, what an initialized unit saves, and the CRC-32C of all that.
/// Every version must stay readable.
/// </remarks>
internal static class Snapshot
{
    private const string Format = "ModelDsl.Fmu";
    private const int Version = 1;

    public static byte[] Take(Unit unit, string guid, bool hasBegun, double time)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Format);
        writer.Write(Version);
        writer.Write(guid);
        writer.Write(hasBegun);
        writer.Write(time);
        WriteNumbers(writer, unit.Values);
        if (hasBegun)
            unit.Save(writer);
        writer.Write(Checksum(stream.ToArray()));
        return stream.ToArray();
    }

    /// <summary>Bytes that are refused leave the unit as it was.</summary>
    public static (bool HasBegun, double Time) Restore(byte[] bytes, Unit unit, string guid)
    {
        int length = bytes.Length - sizeof(uint);
        using var reader = new BinaryReader(new MemoryStream(bytes));
        if (length < 1 || BitConverter.ToUInt32(bytes, length) != Checksum(bytes.AsSpan(0, length)) || reader.ReadString() != Format)
            throw new InvalidDataException("The state is damaged, or is not that of an FMU made by ModelDsl.");
        if (reader.ReadInt32() > Version)
            throw new InvalidDataException("The state was saved by an FMU of a later release of ModelDsl.");
        if (reader.ReadString() != guid)
            throw new InvalidDataException("The state is that of an FMU with other variables.");
        var (hasBegun, time, values) = (reader.ReadBoolean(), reader.ReadDouble(), ReadNumbers(reader));
        if (hasBegun)
            unit.Restore(reader);
        values.CopyTo(unit.Values, 0);
        return (hasBegun, time);
    }

    public static void WriteNumbers(BinaryWriter writer, double[] numbers)
    {
        writer.Write(numbers.Length);
        Array.ForEach(numbers, writer.Write);
    }

    public static double[] ReadNumbers(BinaryReader reader) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadDouble())];

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint sum = uint.MaxValue;
        foreach (byte value in bytes)
            sum = BitOperations.Crc32C(sum, value);
        return ~sum;
    }
}
