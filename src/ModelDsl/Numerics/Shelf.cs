using System.Runtime.InteropServices;

namespace ModelDsl.Numerics;

/// <summary>All that a kept object depends on. Two are equal if their subjects are, and their numbers agree in every bit.</summary>
/// <param name="Subject">What is not a number.</param>
/// <param name="Numbers">A list of varying length must begin with that length, so that no two read alike.</param>
internal readonly record struct Signature(object Subject, double[] Numbers)
{
    public bool Equals(Signature other) =>
        MemoryMarshal.AsBytes(Numbers.AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(other.Numbers.AsSpan()))
        && Subject.Equals(other.Subject);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.Add(Subject);
        hash.AddBytes(MemoryMarshal.AsBytes(Numbers.AsSpan()));
        return hash.ToHashCode();
    }
}

/// <summary>Keeps objects that are costly to make and never change, for any thread. Those that were used longest ago make room.</summary>
/// <remarks>
/// To carry an object through garbage collections costs about as much as to make it. So a full shelf takes one only when it is missed
/// for the second time, and a stream of objects that never come back costs nothing.
/// </remarks>
internal sealed class Shelf
{
    /// <summary>A solve by collocation under error control has a structure for each of its timelines.</summary>
    public const int MaxCount = 32;

    public const long MaxBytes = 64 << 20;

    /// <summary>The most recently used comes last.</summary>
    private readonly List<Item> items = [];

    /// <summary>The hashes of the last signatures for which there was no room.</summary>
    private readonly Queue<int> refused = [];

    /// <summary>
    /// The last object that was too large, until the collector takes it. A fit's covariance asks for the structure of its solve at once.
    /// </summary>
    private (Signature Signature, WeakReference Value)? oversized;

    /// <summary>The object with a signature. Threads that miss it at the same time each make their own.</summary>
    /// <param name="signature">Names it.</param>
    /// <param name="make">Makes it, if it is not here.</param>
    /// <param name="bytes">Estimates the memory that it holds, or will.</param>
    public TValue Get<TValue>(Signature signature, Func<TValue> make, Func<TValue, long> bytes)
        where TValue : class
    {
        lock (items)
        {
            if (Take(signature) is { } kept)
            {
                items.Add(kept);
                return (TValue)kept.Value;
            }

            if (oversized is { Value.Target: TValue large } last && last.Signature.Equals(signature))
                return large;
        }

        var value = make();
        Put(new(signature, value, bytes(value)));
        return value;
    }

    private Item? Take(Signature signature)
    {
        for (int i = items.Count - 1; i >= 0; i--)
        {
            var item = items[i];
            if (!item.Signature.Equals(signature))
                continue;
            items.RemoveAt(i);
            return item;
        }

        return null;
    }

    private void Put(Item item)
    {
        lock (items)
        {
            if (item.Bytes > MaxBytes)
            {
                oversized = (item.Signature, new(item.Value));
                return;
            }
            Take(item.Signature);
            long total = item.Bytes;
            foreach (var kept in items)
                total += kept.Bytes;
            bool IsFull() => items.Count == MaxCount || total > MaxBytes;
            if (IsFull() && !ComesBack(item.Signature.GetHashCode()))
                return;
            for (; IsFull(); items.RemoveAt(0))
                total -= items[0].Bytes;
            items.Add(item);
        }
    }

    private bool ComesBack(int hash)
    {
        if (refused.Contains(hash))
            return true;
        if (refused.Count == MaxCount)
            refused.Dequeue();
        refused.Enqueue(hash);
        return false;
    }

    private sealed record Item(Signature Signature, object Value, long Bytes);
}
