// The test build has the same members in Arena.Checked.cs.
#if !CHECKED_BUFFERS
using System.Runtime.InteropServices;

namespace ModelDsl.Numerics;

/// <summary>Zeroed native memory, aligned to cache lines so that workers share none, and all released together.</summary>
/// <remarks>
/// Beyond the first megabyte, arrays are cut from common reserves, of which only what is touched takes memory. On Linux those ask for
/// huge pages: the first touch of small ones takes a tenth of a short solve. What a worker writes all the time must lie far from all
/// else, since the processor fetches many lines ahead of a sweep.
/// </remarks>
internal sealed unsafe partial class Arena : IDisposable
{
    private const int CacheLine = 64;
    private const long HugePage = 2 << 20;
    private const long Modest = 1 << 20;
    private const long Reserve = 32 * HugePage;
    private const int AdviseHugePages = 14;

    /// <summary>The distance between workers' memories. With 8 KB, two threads are a fifth slower on a small model.</summary>
    private const long Gap = 64 << 10;

    /// <summary>A worker's array beyond this, such as the record of a long shot, is cut from the reserves too.</summary>
    private const long LargeForWorker = 4 * Gap;

    private readonly List<nint> allocations = [];
    private readonly Arena? owner;
    private nint next;
    private long left;
    private long total;

    public Arena() { }

    private Arena(Arena owner) => this.owner = owner.owner ?? owner;

    ~Arena() => Release();

    /// <summary>An arena for one worker. Its memory is released with this one's.</summary>
    public Arena Apart() => new(this);

    public T* Allocate<T>(long count)
        where T : unmanaged => (T*)Bytes(checked(count * sizeof(T) + 2 * CacheLine - 1) & -CacheLine);

    /// <summary>A copy that hot loops index without bounds checks.</summary>
    public T* Copy<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var copy = Allocate<T>(values.Length);
        values.CopyTo(new Span<T>(copy, values.Length));
        return copy;
    }

    /// <summary>An array of the given length for each of several groups.</summary>
    public Slabs<T> Slabs<T>(int count, long length)
        where T : unmanaged
    {
        long perLine = Math.Max(1, CacheLine / sizeof(T));
        long stride = (length + perLine - 1) / perLine * perLine;
        return new(Allocate<T>(count * stride), stride);
    }

    /// <summary>An array of the given length for each worker.</summary>
    public Slabs<T> Scratch<T>(int workers, long length)
        where T : unmanaged
    {
        long gap = workers == 1 ? 0 : Gap / sizeof(T);
        return new(Allocate<T>(workers * (length + gap) + gap) + gap, length + gap);
    }

    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nuint length, int advice);

    private nint Bytes(long size)
    {
        lock (allocations)
        {
            if (owner is null && (total += size) <= Modest)
                return Aligned(size, CacheLine);
            if (owner is null && MemoryLimit.Objection(total) is { } objection)
                throw new ProblemException($"The derivatives and factors need {objection} Use fewer scenarios, intervals or states.");
            if (owner is not null && size > LargeForWorker)
                return owner.Bytes(size + 2 * Gap) + (nint)Gap;
            if (size > left && owner is not null)
            {
                next = owner.Untouched((left = Math.Max(size, Gap)) + 2 * Gap) + (nint)Gap;
            }
            else if (size > left)
            {
                next = Aligned(left = Math.Max(size, Reserve), HugePage);

                // A system without huge pages refuses, and serves small ones.
                if (OperatingSystem.IsLinux())
                    _ = Advise(next, (nuint)left, AdviseHugePages);
            }

            if (owner is not null)
                NativeMemory.Clear((void*)next, (nuint)size);
            next = next + (nint)size;
            left = left - size;
            return next - (nint)size;
        }
    }

    private nint Untouched(long size)
    {
        var start = (nint)NativeMemory.Alloc(checked((nuint)(size + CacheLine)));
        lock (allocations)
            allocations.Add(start);
        return (start + CacheLine - 1) & -CacheLine;
    }

    private nint Aligned(long size, long alignment)
    {
        var start = (nint)NativeMemory.AllocZeroed(checked((nuint)(size + alignment)));
        allocations.Add(start);
        return (nint)((start + alignment - 1) & -alignment);
    }

    private void Release()
    {
        foreach (nint allocation in allocations)
            NativeMemory.Free((void*)allocation);
        allocations.Clear();
        left = total = 0;
    }
}

/// <summary>Arrays of one length in an <see cref="Arena"/>.</summary>
internal readonly unsafe struct Slabs<T>(T* first, long stride)
    where T : unmanaged
{
    public T* this[int index] => first + index * stride;
}
#endif
