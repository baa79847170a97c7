namespace ModelDsl.Tool;

/// <summary>A line of a source file.</summary>
internal sealed record Place(string File, int Line)
{
    public override string ToString() => $"{File}({Line})";
}

/// <summary>Why a source is refused. Code that does not know the place leaves it to a caller that does.</summary>
internal sealed class ImportException(Place? at, string reason) : Exception(at is null ? $"error: {reason}" : $"{at}: error: {reason}")
{
    public Place? At => at;

    public string Reason => reason;

    /// <summary>The source may be right, but needs a library or a part of the language that OpenModelica flattens away.</summary>
    public bool NeedsOpenModelica { get; init; }

    public static ImportException Unsupported(Place? at, string construct) => new(at, $"{construct} is not supported.");

    public static ImportException ForOpenModelica(Place at, string construct) =>
        new(at, $"{construct} is beyond the built-in reader.") { NeedsOpenModelica = true };
}
