using System.Collections;

namespace ModelDsl;

/// <summary>The handles of an array of parts.</summary>
/// <typeparam name="TVars">The handles of one part.</typeparam>
public sealed class PartArray<TVars> : IEnumerable<TVars>
{
    private readonly TVars[] parts;

    internal PartArray(string name, TVars[] parts)
    {
        Name = name;
        this.parts = parts;
    }

    /// <summary>The name in the model.</summary>
    public string Name { get; }

    /// <summary>The number of parts.</summary>
    public int Length => parts.Length;

    /// <summary>The handles of one part.</summary>
    public TVars this[int index] =>
        (uint)index < (uint)Length
            ? parts[index]
            : throw new ProblemException($"{Name}[{index}] does not exist: {Name} has {Length} elements.");

    /// <summary>The handles of each part in turn.</summary>
    public IEnumerator<TVars> GetEnumerator() => parts.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <inheritdoc/>
    public override string ToString() => Name;
}
