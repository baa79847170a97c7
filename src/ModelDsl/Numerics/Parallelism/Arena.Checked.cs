#if CHECKED_BUFFERS
namespace ModelDsl.Numerics;

/// <summary>The arena of the test build, in which each array has exactly its length and <see cref="GuardedPages"/> of its own.</summary>
internal sealed unsafe class Arena : IDisposable
{
    /// <summary>
    /// The rows at each end of a set of slabs that have their own guard. Linux limits the number of mappings, and all groups run the same
    /// code, so the rows between them share one array.
    /// </summary>
    private const int GuardedRows = 8;

    private readonly List<GuardedPages> allocations = [];
    private readonly Arena? owner;

    public Arena() { }

    private Arena(Arena owner) => this.owner = owner.owner ?? owner;

    ~Arena() => Release();

    public Arena Apart() => new(this);

    public T* Allocate<T>(long count)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        var pages = new GuardedPages(checked(count * sizeof(T)));
        var list = (owner ?? this).allocations;
        lock (list)
            list.Add(pages);
        return (T*)pages.Array;
    }

    public T* Copy<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var copy = Allocate<T>(values.Length);
        values.CopyTo(new Span<T>(copy, values.Length));
        return copy;
    }

    public Slabs<T> Slabs<T>(int count, long length)
        where T : unmanaged
    {
        int innerRows = Math.Max(0, count - 2 * GuardedRows);
        T* inner = innerRows > 0 ? Allocate<T>(innerRows * length) : null;
        var rows = new T*[count];
        for (int row = 0; row < count; row++)
        {
            bool isInner = row >= GuardedRows && row < GuardedRows + innerRows;
            rows[row] = isInner ? inner + (row - GuardedRows) * length : Allocate<T>(length);
        }

        return new(rows);
    }

    public Slabs<T> Scratch<T>(int workers, long length)
        where T : unmanaged => Slabs<T>(workers, length);

    public void Dispose()
    {
        GC.SuppressFinalize(this);
        Release();
    }

    private void Release()
    {
        int damaged = allocations.Count(pages => !pages.IsMarginIntact);
        foreach (var pages in allocations)
            pages.Release();
        allocations.Clear();
        if (damaged > 0)
            throw new InvalidOperationException($"Something wrote before the start of {damaged} native arrays.");
    }
}

/// <summary>Arrays of one length, with a check of the index.</summary>
internal readonly unsafe struct Slabs<T>(T*[]? rows)
    where T : unmanaged
{
    // As in the released build, slabs that were never allocated give null.
    public T* this[int index] => rows is null ? null : rows[index];
}
#endif
