using System.Runtime.InteropServices;

namespace ModelDsl.Mpi;

/// <summary>
/// Puts back the runtime's signal handlers when it is disposed. UCX, a transport of both libraries, replaces them as
/// it loads, and a null reference or a division by zero would then end the process instead of throwing.
/// </summary>
internal sealed unsafe class SignalGuard : IDisposable
{
    /// <summary>More bytes than a struct sigaction has.</summary>
    private const int ActionLength = 512;

    /// <summary>SIGHUP, SIGILL, SIGBUS, SIGFPE and SIGSEGV.</summary>
    private readonly (int Signal, byte[] Action)[] saved = OperatingSystem.IsLinux()
        ? [.. ((int[])[1, 4, 7, 8, 11]).Select(signal => (signal, Swap(signal, null)))]
        : [];

    public void Dispose()
    {
        foreach (var (signal, action) in saved)
            Swap(signal, action);
    }

    /// <summary>Returns a signal's action, and sets another if one is given.</summary>
    private static byte[] Swap(int signal, byte[]? action)
    {
        var sigaction = (delegate* unmanaged<int, byte*, byte*, int>)
            NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "sigaction");
        var old = new byte[ActionLength];
        fixed (
            byte* next = action,
                previous = old
        )
            _ = sigaction(signal, next, previous);
        return old;
    }
}
