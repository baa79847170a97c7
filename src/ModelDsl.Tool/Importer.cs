using System.Globalization;
using ModelDsl.Tool.Flattening;
using ModelDsl.Tool.Structure;
using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;
using ModelDsl.Tool.Writing;

namespace ModelDsl.Tool;

internal sealed record ImportedClass(string Name, string Code, IReadOnlyList<string> Notes);

/// <summary>From Modelica to C#: the folders <c>Syntax</c>, <c>Flattening</c>, <c>Structure</c> and <c>Writing</c> in turn.</summary>
internal static class Importer
{
    /// <param name="path">The file that the text is from.</param>
    /// <param name="openModelica">Serves what the built-in reader cannot.</param>
    public static ImportedClass Import(string path, string text, string model, OpenModelica? openModelica) =>
        Limits.Within(() =>
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            var name = ParseName(path, model);
            var sources = new SourceFiles(path, text, []);
            ImportedClass ThroughOpenModelica(OpenModelica compiler)
            {
                bool isFull = sources.Within == "" || model.StartsWith($"{sources.Within}.", StringComparison.Ordinal);
                return FromFlatText(
                    compiler.Flatten(path, sources.Within != "", isFull ? $"{name}" : $"{sources.Within}.{name}"),
                    path,
                    name
                );
            }

            // A library that is spread over folders may use any part of the language.
            bool isLibrary = openModelica is not null && Array.Exists(sources.Given, type => type.Folder is not null);
            if (isLibrary && sources.Given[0].Name == "Modelica")
                return ThroughOpenModelica(openModelica!);
            Flattener? flattener = null;
            FlatModel flat;
            try
            {
                flattener = new(sources, name);
                flat = flattener.Flatten();
            }
            catch (ImportException exception) when (exception.NeedsOpenModelica || (isLibrary && flattener?.IsOptimica == false))
            {
                return flattener?.IsOptimica == true ? Write(WithLibraries(path, text, name), path)
                    : openModelica is not null ? ThroughOpenModelica(openModelica)
                    : throw new ImportException(exception.At, $"{exception.Reason}\n{OpenModelica.Advice}\n{OpenModelica.LibraryAdvice}");
            }
            return Write(flat, path);
        });

    private static Reference ParseName(string path, string model)
    {
        try
        {
            return ClassGrammar.ParseName(path, model);
        }
        catch (ImportException)
        {
            throw new ImportException(null, $"{model} is not the name of a class, such as Package.Model.");
        }
    }

    /// <summary>OpenModelica drops an objective and its constraints, so the built-in reader takes on the libraries too.</summary>
    private static FlatModel WithLibraries(string path, string text, Reference name)
    {
        try
        {
            return new Flattener(new(path, text, OpenModelica.LibraryFolders(path)), name).Flatten();
        }
        catch (ImportException exception) when (exception.NeedsOpenModelica)
        {
            throw new ImportException(
                exception.At,
                $"{exception.Reason}\nOpenModelica cannot flatten an optimization class. Import its model, and state the problem in C#.\n"
                    + OpenModelica.LibraryAdvice
            );
        }
    }

    private static ImportedClass FromFlatText(string text, string path, Reference name)
    {
        string origin = $"{name}, as OpenModelica flattens it";
        try
        {
            var sources = new SourceFiles(origin, FlatNames.Mended(text), []);
            string package = sources.Given[0].Name;
            string inner = sources.Given[0].Elements.OfType<ClassDefinition>().Last().Name;
            return Write(new Flattener(sources, ClassGrammar.ParseName(origin, $"{package}.{inner}")).Flatten(), path);
        }
        catch (ImportException exception) when (exception.At?.File == origin)
        {
            // The user has no file with these lines, so the message quotes the line.
            string line = text.Split('\n').ElementAtOrDefault(exception.At.Line - 1)?.Trim() ?? "";
            throw new ImportException(
                null,
                $"{path}: {exception.Reason}\nIn line {exception.At.Line} of {origin}:\n{line[..Math.Min(line.Length, 400)]}"
            );
        }
    }

    private static ImportedClass Write(FlatModel flat, string path) => Limits.Descend(flat.At, () =>
        {
            var writer = new ClassWriter(Analysis.Of(flat));
            return new ImportedClass(writer.ClassName.TrimStart('@'), writer.Write(Path.GetFileName(path)), flat.Notes);
        });
}
