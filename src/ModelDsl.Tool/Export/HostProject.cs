using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Xml.Linq;

namespace ModelDsl.Tool.Export;

/// <summary>A native library around the user's project, which exports the FMI functions of ModelDsl.</summary>
/// <remarks>It lies under that project's obj, so that the same package sources and the same SDK apply.</remarks>
internal sealed class HostProject(string given, string call, string? instructionSet)
{
    private const string Name = "FmuHost";

    private readonly string project = Find(given);

    /// <summary>The C# that says what the FMU serves.</summary>
    public static string Call(string? model, string? controller, string? estimator) =>
        (model, controller, estimator) switch
        {
            (not null, null, null) => $"Model(() => {(model.Contains('(', StringComparison.Ordinal) ? model : $"new {model}()")})",
            (null, not null, null) => $"Loop(() => {controller})",
            (null, not null, not null) => $"Loop(() => {controller}, () => {estimator})",
            _ => throw new ExportException("Give either --model, or --controller with or without --estimator."),
        };

    /// <summary>Returns the path of the library.</summary>
    public string Publish()
    {
        string folder = Directory.CreateDirectory(Path.Combine(Path.GetDirectoryName(project)!, "obj", "fmu")).FullName;

        // The user's own settings for all projects, such as warnings as errors, are not meant for this one.
        foreach (string file in (string[])["Directory.Build.props", "Directory.Build.targets", "Directory.Packages.props"])
            File.WriteAllText(Path.Combine(folder, file), "<Project />");
        File.WriteAllText(Path.Combine(folder, Name + ".csproj"), ProjectFile().ToString());
        File.WriteAllText(
            Path.Combine(folder, "Host.cs"),
            $$"""
            using ModelDsl;

            internal static class FmuStart
            {
                [System.Runtime.CompilerServices.ModuleInitializer]
                internal static void Serve() => ModelDsl.CompilerServices.FmuHost.{{call}};
            }
            """
        );

        string[] arguments = ["publish", "--configuration", "Release", "--output", "out", "--tl:off", "--verbosity", "quiet"];
        using var process = Process.Start(
            new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = folder, RedirectStandardOutput = true }
        )!;
        string[] log = process.StandardOutput.ReadToEnd().Split('\n');
        process.WaitForExit();
        return process.ExitCode == 0 ? Path.Combine(folder, "out", Name + FmuArchive.Extension) : throw Failure(log);
    }

    private static string Find(string path) =>
        (
            Directory.Exists(path) ? Directory.GetFiles(path, "*.csproj")
            : File.Exists(path) ? [path]
            : []
        ) switch
        {
            [var one] => Path.GetFullPath(one),
            [] => throw new ExportException($"There is no project at {path}."),
            _ => throw new ExportException($"The folder {path} has several projects. Name one."),
        };

    private ExportException Failure(string[] log)
    {
        string[] errors = [.. log.Where(line => line.Contains("error", StringComparison.OrdinalIgnoreCase)).Distinct().Take(10)];
        string advice = errors.Any(line => line.Contains("Host.cs", StringComparison.Ordinal))
            ? $"FmuHost.{call} does not compile. What you name must be public, and be written with its namespace."
            : "The native library could not be built. That needs a C toolchain: see https://aka.ms/nativeaot-prerequisites.";
        return new(string.Join('\n', [advice, .. errors]));
    }

    private XElement ProjectFile()
    {
        static XElement Item(string kind, string include) => new(kind, new XAttribute("Include", include));
        static string Escaped(string text) =>
            string.Concat(text.Select(letter => "%$@;'*?".Contains(letter) ? $"%{(int)letter:X2}" : $"{letter}"));
        return new(
            "Project",
            new XAttribute("Sdk", "Microsoft.NET.Sdk"),
            new XElement(
                "PropertyGroup",
                new XElement("TargetFramework", $"net{Environment.Version.Major}.0"),
                new XElement("RuntimeIdentifier", RuntimeInformation.RuntimeIdentifier),
                new XElement("ImplicitUsings", true),
                new XElement("PublishAot", true),
                new XElement("InvariantGlobalization", true),
                new XElement("ValidateExecutableReferencesMatchSelfContained", false),
                instructionSet is null ? null : new XElement("IlcInstructionSet", Escaped(instructionSet))
            ),
            new XElement(
                "ItemGroup",
                Item("ProjectReference", Escaped(project)),
                Item("UnmanagedEntryPointsAssembly", "ModelDsl"),
                // Nothing calls the host, whose initializer would be trimmed away with it.
                Item("TrimmerRootAssembly", Name),
                // The runtime's threads live on, so an importer that unloads the library must not unmap its code.
                OperatingSystem.IsLinux()
                    ? Item("LinkerArg", "-Wl,-z,nodelete")
                    : null
            )
        );
    }
}
