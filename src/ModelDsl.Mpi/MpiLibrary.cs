using System.Runtime.InteropServices;
using ModelDsl.Numerics;

namespace ModelDsl.Mpi;

/// <summary>Finds an MPI library.</summary>
internal static class MpiLibrary
{
    /// <summary>The environment variable that names the library. Where it is set, no other is tried.</summary>
    public const string PathVariable = "MODELDSL_MPI";

    public const string Advice =
        "Install Open MPI with 'sudo apt-get install openmpi-bin' or MPICH with 'sudo apt-get install mpich' on Debian or Ubuntu "
        + "(native/install-mpi.sh installs both), "
        + $"or with 'brew install open-mpi' on macOS; on a cluster, load its MPI module. Or set {PathVariable} to the path of the library.";

    private static string[] OpenMpiNames =>
        OperatingSystem.IsWindows() ? []
        : OperatingSystem.IsMacOS() ? ["libmpi.40.dylib", "/opt/homebrew/lib/libmpi.40.dylib"]
        : ["libmpi.so.40"];

    private static string[] MpichNames =>
        OperatingSystem.IsWindows() ? ["msmpi.dll", "impi.dll"]
        : OperatingSystem.IsMacOS() ? ["libmpi.12.dylib", "/opt/homebrew/lib/libmpi.12.dylib"]
        : ["libmpi.so.12", "libmpich.so.12"];

    private static string[] StandardNames =>
        OperatingSystem.IsWindows() ? ["mpi_abi.dll"]
        : OperatingSystem.IsMacOS() ? ["libmpi_abi.1.dylib"]
        : ["libmpi_abi.so.1", "libmpi_abi.so.0"];

    /// <exception cref="DllNotFoundException">MPI is missing. The message says how to install it.</exception>
    public static MpiApi Load(string? path, Launcher? launcher)
    {
        bool named = !string.IsNullOrWhiteSpace(path);
        string[] names =
            named ? [path!]
            : launcher?.IsMpich == true ? [.. MpichNames, .. StandardNames, .. OpenMpiNames]
            : [.. OpenMpiNames, .. MpichNames, .. StandardNames];
        Exception? cause = null;
        string? broken = null;
        foreach (string name in names)
        {
            try
            {
                if (new MpiApi(NativeLibrary.Load(name)) is { Handles: not null } api)
                    return api;
            }
            catch (Exception error) when (error is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException)
            {
                cause ??= error;
                if (LoadFailure.Cause(name, error) is { } reason)
                    broken ??= $"{name} was found, but cannot be loaded: {reason}. ";
            }
        }

        throw new DllNotFoundException(
            "MpiWorld needs the library of Open MPI or MPICH, and "
                + $"{(named ? $"'{path}', which {PathVariable} names," : string.Join(", ", names))} could not be loaded as that. "
                + $"{broken}{Advice}",
            cause
        );
    }
}
