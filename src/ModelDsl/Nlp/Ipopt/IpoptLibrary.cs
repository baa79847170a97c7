using System.Runtime.InteropServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Ipopt;

/// <summary>Finds Ipopt, which is optional at run time.</summary>
internal static class IpoptLibrary
{
    /// <summary>The environment variable that names the library. Where it is set, no other is tried.</summary>
    public const string PathVariable = "MODELDSL_IPOPT";

    private const string OtherBuild =
        $"Give it the libraries that it was built with, as by LD_LIBRARY_PATH, or set {PathVariable} to the path of another build.";

    private static readonly Lock Gate = new();
    private static IpoptApi? api;

    public static bool IsAvailable
    {
        get
        {
            try
            {
                return Api is not null;
            }
            catch (DllNotFoundException)
            {
                return false;
            }
        }
    }

    /// <exception cref="DllNotFoundException">Ipopt is missing. The message says how to install it.</exception>
    public static IpoptApi Api
    {
        get
        {
            lock (Gate)
                return api ??= Load(Environment.GetEnvironmentVariable(PathVariable));
        }
    }

    private static string[] UsualNames =>
        OperatingSystem.IsWindows() ? ["ipopt-3.dll", "libipopt-3.dll", "ipopt.dll"]
        : OperatingSystem.IsMacOS() ? ["libipopt.3.dylib", "/opt/homebrew/lib/libipopt.dylib", "/usr/local/lib/libipopt.dylib"]
        : ["libipopt.so.3", "libipopt.so.1", "libipopt.so"];

    public static IpoptApi Load(string? path)
    {
        bool named = !string.IsNullOrWhiteSpace(path);
        string[] names = named ? [path!] : UsualNames;
        Exception? cause = null;
        DllNotFoundException? broken = null;
        foreach (string name in names)
        {
            try
            {
                return new IpoptApi(NativeLibrary.Load(name, typeof(IpoptLibrary).Assembly, null));
            }
            catch (Exception error) when (error is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException)
            {
                cause ??= error;
                if (LoadFailure.Cause(name, error) is { } reason)
                    broken ??= new($"Ipopt was found as {name}, but cannot be loaded: {reason}. {OtherBuild}", error);
            }
        }

        if (broken is not null)
            throw broken;
        throw new DllNotFoundException(
            "Solver.Ipopt needs the Ipopt library, and "
                + $"{(named ? $"'{path}', which {PathVariable} names," : string.Join(", ", names))} could not be loaded as that. "
                + "Install it with 'sudo apt-get install coinor-libipopt-dev' on Debian or Ubuntu (native/install-ipopt.sh does "
                + "so) or 'brew install ipopt' on macOS, "
                + $"or set {PathVariable} to the path of the library. The default solver needs no native library.",
            cause
        );
    }
}
