using System.Collections;

namespace ModelDsl.Modeling;

/// <summary>Consecutive slots, from <paramref name="First"/> up to but not including <paramref name="End"/>.</summary>
/// <remarks>A <c>foreach</c> over it does not allocate; a LINQ query does.</remarks>
internal readonly record struct SlotRange(int First, int End) : IEnumerable<int>
{
    public int Count => End - First;

    /// <summary>The slot of the range's member with this number.</summary>
    public int this[int index] => First + index;

    public bool Contains(int slot) => slot >= First && slot < End;

    /// <summary>The number of a slot within the range.</summary>
    public int IndexOf(int slot) => slot - First;

    /// <summary>Copies this range between two lists of values by slot.</summary>
    public void Copy(ReadOnlySpan<double> source, Span<double> target) => source[First..End].CopyTo(target[First..End]);

    public Enumerator GetEnumerator() => new(First, End);

    IEnumerator<int> IEnumerable<int>.GetEnumerator() => Enumerable.Range(First, Count).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => Enumerable.Range(First, Count).GetEnumerator();

    internal struct Enumerator(int first, int end)
    {
        public int Current { get; private set; } = first - 1;

        public bool MoveNext() => ++Current < end;
    }
}
