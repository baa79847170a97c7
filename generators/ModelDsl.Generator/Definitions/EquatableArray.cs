using System.Collections;

namespace ModelDsl.Generator.Definitions;

/// <summary>An array that compares by its elements, as what passes between pipeline steps must.</summary>
internal sealed class EquatableArray<T>(IEnumerable<T> source) : IReadOnlyList<T>, IEquatable<EquatableArray<T>>
{
    private readonly T[] elements = [.. source];

    public int Count => elements.Length;

    public T this[int index] => elements[index];

    public bool Equals(EquatableArray<T>? other) => other is not null && elements.SequenceEqual(other.elements);

    public override bool Equals(object? obj) => Equals(obj as EquatableArray<T>);

    public override int GetHashCode() => Count;

    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)elements).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
