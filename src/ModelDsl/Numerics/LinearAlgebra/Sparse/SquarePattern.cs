using System.Collections.Concurrent;

namespace ModelDsl.Numerics;

/// <summary>
/// The pattern of a square sparse matrix that is factored many times, with the pivot orders that have served each group.
/// A group's orders depend on its own history alone, so that the thread count changes no result.
/// </summary>
internal sealed class SquarePattern(int size, Entry[] entries)
{
    private readonly ConcurrentDictionary<int, List<PivotOrder>> orders = new();

    public int Size => size;

    /// <summary>Entries that stand twice are summed.</summary>
    public Entry[] Entries => entries;

    /// <summary>An equal pattern among some, or else a new one that joins them. So they share the search for pivots.</summary>
    public static SquarePattern Among(List<SquarePattern> known, int size, Entry[] entries)
    {
        if (known.Find(pattern => pattern.Size == size && pattern.Entries.AsSpan().SequenceEqual(entries)) is { } equal)
            return equal;
        known.Add(new(size, entries));
        return known[^1];
    }

    /// <summary>
    /// The most recently used comes first. A negative history belongs to a part of the first group, and begins as a copy of that
    /// group's.
    /// </summary>
    public List<PivotOrder> OrdersOf(int history) =>
        orders.GetOrAdd(history, static (history, all) => history < 0 && all.TryGetValue(0, out var first) ? [.. first] : [], orders);
}
