using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Xml.Linq;

namespace ModelDsl.Tool.Export;

/// <summary>Packs a native library as FMI 2.0 lays an FMU out.</summary>
internal static class FmuArchive
{
    private const string Notice = """
        Beside its author's code, this FMU's library contains:

        - ModelDsl, the .NET runtime, Math.NET Numerics and other packages under the MIT licence.
        - CSparse.NET (https://github.com/wo80/CSparse.NET), under the GNU Lesser General Public License, version 2.1.

        CSparse.NET is linked statically. Whoever distributes this FMU must include that licence, and let recipients build the FMU
        again with a changed CSparse.NET.

        """;

    public static string Extension =>
        OperatingSystem.IsWindows() ? ".dll"
        : OperatingSystem.IsMacOS() ? ".dylib"
        : ".so";

    private static string Platform =>
        OperatingSystem.IsWindows() ? "win64"
        : OperatingSystem.IsMacOS() ? "darwin64"
        : "linux64";

    /// <summary>A failure leaves an earlier file as it was.</summary>
    public static void Write(string library, string path)
    {
        string description = Describe(library);
        string identifier = XElement.Parse(description).Element("CoSimulation")!.Attribute("modelIdentifier")!.Value;
        string draft = library + ".fmu";
        using (var archive = new ZipArchive(File.Create(draft), ZipArchiveMode.Create))
        {
            foreach (var (name, text) in new[] { ("modelDescription.xml", description), ("documentation/licenses/license.txt", Notice) })
            {
                using var writer = new StreamWriter(archive.CreateEntry(name).Open());
                writer.Write(text);
            }

            archive.CreateEntryFromFile(library, $"binaries/{Platform}/{identifier}{Extension}");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        File.Move(draft, path, overwrite: true);
    }

    /// <summary>Asks the library itself, which runs the user's code once and so shows that it works.</summary>
    private static unsafe string Describe(string library)
    {
        var describe = (delegate* unmanaged<nint>)NativeLibrary.GetExport(NativeLibrary.Load(library), "modelDslDescribe");
        string answer = Marshal.PtrToStringUTF8(describe())!;
        return answer.StartsWith("<?xml", StringComparison.Ordinal) ? answer : throw new ExportException(answer);
    }
}
