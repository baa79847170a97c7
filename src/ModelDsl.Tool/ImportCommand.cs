using System.CommandLine;
using System.ComponentModel;
using ModelDsl.Tool.Flattening;
using ModelDsl.Tool.Writing;

namespace ModelDsl.Tool;

/// <summary>The verb <c>import</c>.</summary>
internal static class ImportCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "A Modelica or Optimica file, or a library's package.mo" };
        var model = new Option<string>("--model")
        {
            Description = "The class, such as Package.Model",
            HelpName = "NAME",
            Required = true,
        };
        var folder = new Option<string>("--out")
        {
            Description = "Where the C# file is written",
            HelpName = "FOLDER",
            Required = true,
        };
        var command = new Command("import", "Writes a Modelica or Optimica class as a [Model] class.") { file, model, folder };
        command.SetAction(given =>
            Run(given.GetRequiredValue(file), given.GetRequiredValue(model), given.GetRequiredValue(folder), given.InvocationConfiguration)
        );
        return command;
    }

    private static int Run(string file, string model, string folder, InvocationConfiguration console)
    {
        try
        {
            if (file == "" || folder == "")
                throw new ImportException(null, "The file and the folder need names.");
            string path = Directory.Exists(file) ? Path.Combine(file, "package.mo") : file;
            var imported = Importer.Import(path, SourceFiles.Read(path), model, OpenModelica.Find());
            foreach (string note in imported.Notes)
                console.Output.WriteLine($"note: {Text.OneLine(note)}");
            Save(Path.Combine(folder, $"{imported.Name}.cs"), imported.Code, console.Output);
            return 0;
        }
        catch (Exception exception) when (exception is ImportException or IOException or UnauthorizedAccessException or Win32Exception)
        {
            foreach (string line in (exception is ImportException ? exception.Message : $"error: {exception.Message}").Split('\n'))
                console.Error.WriteLine(Text.OneLine(line));
            return 1;
        }
    }

    /// <summary>The user owns the class, and may have edited it. So a file that would change is kept under another name.</summary>
    private static void Save(string path, string code, TextWriter output)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        if (File.Exists(path) && File.ReadAllText(path) != code)
        {
            string backup = Enumerable.Range(1, int.MaxValue).Select(number => $"{path}.{number}.bak").First(name => !File.Exists(name));
            File.Move(path, backup);
            output.WriteLine($"The earlier file is now {backup}");
        }
        File.WriteAllText(path, code);
        output.WriteLine($"Wrote {path}");
    }
}
