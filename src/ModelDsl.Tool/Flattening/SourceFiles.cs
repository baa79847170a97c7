using System.Globalization;
using System.Text;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>The classes of the given file, the built-in ones, and those that packages and libraries keep in other files.</summary>
internal sealed class SourceFiles
{
    private readonly string[] libraryFolders;

    /// <param name="libraryFolders">Where libraries are looked for. Without any, the Standard Library is its built-in part.</param>
    public SourceFiles(string path, string text, string[] libraryFolders)
    {
        this.libraryFolders = libraryFolders;
        var file = Parse(path, text);
        Within = file.Within;

        // A class of a package is read through that package's outermost folder, if there is one.
        string? root = Within == "" ? null : Packages(path).LastOrDefault();
        IsWhole = Within == "" || root is not null;
        Given = root is null ? file.Classes : Parse(root, Read(root)).Classes;
        var builtin = BuiltinClasses.All.Where(type =>
            !Array.Exists(Given, own => own.Name == type.Name) && (type.Name != "Modelica" || libraryFolders is [])
        );
        Top = new(new(path, 1), "", [.. Given, .. builtin]) { Kind = "package" };
    }

    public ClassDefinition[] Given { get; }

    /// <summary>The package that the file says it belongs to.</summary>
    public string Within { get; }

    /// <summary>The packages around the file have been found, so its classes have their full names.</summary>
    public bool IsWhole { get; }

    /// <summary>The nameless package around all others.</summary>
    public ClassDefinition Top { get; }

    /// <summary>The package.mo beside a file, and those of the folders around it.</summary>
    public static IEnumerable<string> Packages(string file)
    {
        for (var folder = new FileInfo(file).Directory; folder is not null; folder = folder.Parent)
        {
            string package = Path.Combine(folder.FullName, "package.mo");
            if (!File.Exists(package))
                yield break;
            yield return package;
        }
    }

    public static string Read(string path)
    {
        using var stream = File.OpenRead(path);
        byte[] bytes = new byte[stream.CanSeek ? Math.Min(stream.Length, Limits.MaxFileBytes) + 1 : Limits.MaxFileBytes + 1];
        int length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (length > Limits.MaxFileBytes)
            throw new ImportException(
                new(path, 1),
                $"The file has more than {Limits.MaxFileBytes.ToString("N0", CultureInfo.InvariantCulture)} bytes."
            );

        // Modelica is UTF-8, but older files are often Latin-1.
        bool isUtf16 = bytes is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..];
        var encoding = isUtf16 || System.Text.Unicode.Utf8.IsValid(bytes.AsSpan(0, length)) ? Encoding.UTF8 : Encoding.Latin1;
        using var reader = new StreamReader(new MemoryStream(bytes, 0, length), encoding);
        return reader.ReadToEnd();
    }

    /// <summary>A class of that package which has a file or a folder of its own.</summary>
    public ClassDefinition? Stored(ClassDefinition package, string name)
    {
        if (!name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_'))
            return null;
        IEnumerable<string> stems =
            ReferenceEquals(package, Top) ? libraryFolders.SelectMany(folder => Versions(folder, name))
            : package.Folder is { } own ? [Path.Combine(own, name)]
            : [];
        string? path = stems.SelectMany(stem => new[] { Path.Combine(stem, "package.mo"), stem + ".mo" }).FirstOrDefault(File.Exists);
        return path is null ? null : Array.Find(Parse(path, Read(path)).Classes, type => type.Name == name);
    }

    /// <summary>A library's folder may have its version after a space. The latest comes first.</summary>
    private static IEnumerable<string> Versions(string folder, string name) =>
        Directory.Exists(folder)
            ? Directory.GetDirectories(folder, $"{name} *").OrderDescending(StringComparer.Ordinal).Prepend(Path.Combine(folder, name))
            : [];

    private static SourceFile Parse(string path, string text)
    {
        var file = ClassGrammar.Parse(path, text);
        return Path.GetFileName(path) == "package.mo" && file.Classes is [var package]
            ? file with
            {
                Classes = [package with { Folder = Path.GetDirectoryName(Path.GetFullPath(path)) }],
            }
            : file;
    }
}
