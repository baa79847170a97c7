using System.Diagnostics;
using System.Text;
using ModelDsl.Tool.Flattening;

namespace ModelDsl.Tool;

/// <summary>OpenModelica's compiler, which flattens a model into Base Modelica: one class of scalars, for the built-in reader.</summary>
internal sealed class OpenModelica(string program)
{
    public const string Advice =
        "Models like this come through OpenModelica, which was not found. Install it from https://openmodelica.org/download, "
        + "or by `micromamba install -c conda-forge omcompiler`, and put `omc` on the PATH or set OPENMODELICAHOME.";

    public const string LibraryAdvice =
        "Libraries are looked for beside the file, in the folders of MODELICAPATH and in ~/.openmodelica/libraries. "
        + "The Standard Library is at https://github.com/modelica/ModelicaStandardLibrary.";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    public static OpenModelica? Find()
    {
        string name = OperatingSystem.IsWindows() ? "omc.exe" : "omc";
        var folders = Folders("OPENMODELICAHOME").Select(home => Path.Combine(home, "bin")).Concat(Folders("PATH"));
        return folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists) is { } found
            ? new(Path.GetFullPath(found))
            : null;
    }

    /// <summary>Where the libraries of a file may be. A package in a folder has its neighbours one level up.</summary>
    public static string[] LibraryFolders(string file)
    {
        string outermost = SourceFiles.Packages(file).Select(Path.GetDirectoryName).LastOrDefault() ?? Path.GetFullPath(file);
        string folder = Path.GetDirectoryName(outermost) ?? outermost;
        var home = OperatingSystem.IsWindows() ? Environment.SpecialFolder.ApplicationData : Environment.SpecialFolder.UserProfile;
        string installed = Path.Combine(Environment.GetFolderPath(home), ".openmodelica", "libraries");
        return [folder, .. Folders("MODELICAPATH").Concat(Folders("OPENMODELICALIBRARY")).Select(Path.GetFullPath), installed];
    }

    /// <param name="file">If it <paramref name="isWithin"/> a package, the whole package is loaded.</param>
    /// <param name="name">Has been parsed as a name, so it cannot end the call that it stands in.</param>
    public string Flatten(string file, bool isWithin, string name)
    {
        string whole = isWithin ? SourceFiles.Packages(file).LastOrDefault(Path.GetFullPath(file)) : Path.GetFullPath(file);
        var folder = Directory.CreateTempSubdirectory("modeldsl");
        try
        {
            File.WriteAllText(
                Path.Combine(folder.FullName, "flatten.mos"),
                $"""
                echo(false);
                setModelicaPath({Quoted(string.Join(Path.PathSeparator, LibraryFolders(file)))});
                loadFile({Quoted(whole)});
                {(name.StartsWith("Modelica.", StringComparison.Ordinal) ? "loadModel(Modelica);" : "")}
                setCommandLineOptions("--baseModelica --baseModelicaOptions=scalarize --baseModelicaFormat=scalarized,noRecords");
                writeFile("flat.mo", instantiateModel({name}));
                print(getErrorString());
                """
            );
            string log = Run(folder.FullName, "flatten.mos");
            string flat = Path.Combine(folder.FullName, "flat.mo");
            if (File.Exists(flat) && File.ReadAllText(flat) is { Length: > 0 } text)
                return text;
            var errors = log.Split('\n').Where(line => !line.Contains("Notification:", StringComparison.Ordinal)).Distinct().Take(12);
            throw new ImportException(null, $"OpenModelica could not flatten {name}:\n{string.Join('\n', errors).Trim()}\n{LibraryAdvice}");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string[] Folders(string variable) =>
        Environment.GetEnvironmentVariable(variable)?.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries) ?? [];

    private static string Quoted(string text) => $"\"{new StringBuilder(text).Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    private string Run(string folder, string script)
    {
        // Without an index of packages in its home folder, OpenModelica downloads one. An import stays off the network.
        string libraries = Directory.CreateDirectory(Path.Combine(folder, ".openmodelica", "libraries")).FullName;
        File.WriteAllText(Path.Combine(libraries, "index.json"), """{ "libs": {}, "mirrors": [] }""");
        using var process = Process.Start(
            new ProcessStartInfo(program, [script])
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["HOME"] = folder, ["APPDATA"] = folder },
            }
        )!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (process.WaitForExit(Patience))
            return output.Result + errors.Result;
        process.Kill(entireProcessTree: true);
        throw new ImportException(null, $"OpenModelica did not end within {Patience.TotalMinutes} minutes.");
    }
}
