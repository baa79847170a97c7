#if CHECKED_BUFFERS
using System.ComponentModel;
using System.Runtime.InteropServices;

namespace ModelDsl.Numerics;

/// <summary>The memory of one zeroed array in the test build, on Linux: <c>| margin | array | guard |</c>.</summary>
/// <remarks>
/// Hot code indexes raw pointers, which no software check sees. So the array ends where pages begin that may not be touched, and the
/// processor stops the first read or write past it. An array cannot also start on a page, so a margin before it is filled with a value
/// that is NaN as a double and -1 as an index. A read of it spoils the result, and a write is found on release.
/// </remarks>
internal readonly unsafe partial struct GuardedPages
{
    private const int MinMargin = 256;
    private const byte Poison = 0xFF;

    /// <summary>Wide enough for an overrun by a whole row of a matrix. It takes addresses, but no memory.</summary>
    private const int GuardLength = 1 << 20;

    /// <summary>An array takes two mappings, and <c>vm.max_map_count</c> is 65,530 by default. The runtime needs the rest.</summary>
    private const int MaxArrays = 25_000;

    private const int NoAccess = 0;
    private const int ReadWrite = 3;
    private const int PrivateAnonymous = 0x22;

    private static int arrays;

    private readonly nint start;
    private readonly nuint mapped;

    public GuardedPages(long bytes)
    {
        if (!OperatingSystem.IsLinux())
            throw new PlatformNotSupportedException("Checked buffers need Linux.");
        MakeRoom();

        long page = Environment.SystemPageSize;
        long accessible = checked(bytes + MinMargin + page - 1) / page * page;
        mapped = (nuint)(accessible + GuardLength);
        start = Map(0, mapped, NoAccess, PrivateAnonymous, -1, 0);
        if (start == -1 || Protect(start, (nuint)accessible, ReadWrite) != 0)
            throw new Win32Exception(Marshal.GetLastPInvokeError());

        Interlocked.Increment(ref arrays);
        Array = start + (nint)(accessible - bytes);
        Margin.Fill(Poison);
    }

    public nint Array { get; }

    public bool IsMarginIntact => !Margin.ContainsAnyExcept(Poison);

    private Span<byte> Margin => new((void*)start, (int)(Array - start));

    public void Release()
    {
        _ = Unmap(start, mapped);
        Interlocked.Decrement(ref arrays);
    }

    // An arena that nobody disposed keeps its mappings until it is finalized.
    private static void MakeRoom()
    {
        if (arrays < MaxArrays)
            return;
        GC.Collect();
        GC.WaitForPendingFinalizers();
        if (arrays >= MaxArrays)
            throw new InvalidOperationException($"More than {MaxArrays} checked arrays are in use. Check a smaller problem.");
    }

    [LibraryImport("libc", EntryPoint = "mmap", SetLastError = true)]
    private static partial nint Map(nint address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "mprotect", SetLastError = true)]
    private static partial int Protect(nint address, nuint length, int protection);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(nint address, nuint length);
}
#endif
