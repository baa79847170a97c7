using System.Runtime.InteropServices;

namespace ModelDsl.Parallelism;

/// <summary>Zeroed native memory, aligned to cache lines so that workers share none, and all released together.</summary>
internal sealed unsafe class Arena : IDisposable
{
    private const int CacheLine = 64;

    private readonly List<nint> allocations = [];

    ~Arena() => Release();

    public T* Allocate<T>(long count) where T : unmanaged
    {
        var start = (nint)NativeMemory.AllocZeroed(checked((nuint)(count * sizeof(T) + 2 * CacheLine)));
        lock (allocations) allocations.Add(start);
        return (T*)((start + CacheLine - 1) & -CacheLine);
    }

    /// <summary>A copy that hot loops index without bounds checks.</summary>
    public T* Copy<T>(ReadOnlySpan<T> values) where T : unmanaged
    {
        var copy = Allocate<T>(values.Length);
        values.CopyTo(new Span<T>(copy, values.Length));
        return copy;
    }

    /// <summary>An array of the given length for each of several groups or workers.</summary>
    public Slabs<T> Slabs<T>(int count, long length) where T : unmanaged
    {
        long perLine = Math.Max(1, CacheLine / sizeof(T));
        long stride = (length + perLine - 1) / perLine * perLine;
        return new(Allocate<T>(count * stride), stride);
    }

    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    private void Release()
    {
        foreach (nint allocation in allocations) NativeMemory.Free((void*)allocation);
        allocations.Clear();
    }
}

/// <summary>Arrays of one length in an <see cref="Arena"/>.</summary>
internal readonly unsafe struct Slabs<T>(T* first, long stride) where T : unmanaged
{
    public T* this[int index] => first + index * stride;
}
