namespace ModelDsl.Specification;

/// <summary>Something that was left out of measurements, converted, or found doubtful.</summary>
/// <param name="Text">A sentence that begins with the source.</param>
internal sealed record DataNote(string Text)
{
    /// <summary>How many values it stands for that were left out by a judgement, and not as plain gaps.</summary>
    public int Rejected { get; init; }

    /// <summary>Whether it is about values that were fitted though they look wrong.</summary>
    public bool IsDoubt { get; init; }
}
