using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>The handles of an array of parts.</summary>
/// <typeparam name="TVars">The handles of one part.</typeparam>
/// <param name="name">The name of the array in the model.</param>
/// <param name="length">The number of parts.</param>
/// <param name="create">Makes the handles of the part with a given name.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class PartArray<TVars>(string name, int length, Func<string, TVars> create)
{
    private readonly TVars[] parts = [.. Enumerable.Range(0, length).Select(index => create($"{name}[{index}]"))];

    /// <summary>The number of parts.</summary>
    public int Length => parts.Length;

    /// <summary>The handles of one part.</summary>
    public TVars this[int index] => (uint)index < (uint)Length ? parts[index] : throw new ProblemException($"{name}[{index}] does not exist: {name} has {Length} elements.");

    /// <summary>The handles of each part in turn.</summary>
    public IEnumerator<TVars> GetEnumerator() => parts.AsEnumerable().GetEnumerator();
}
