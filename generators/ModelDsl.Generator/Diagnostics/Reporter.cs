using System.Collections.Immutable;
using System.Globalization;
using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Libraries;

namespace ModelDsl.Generator.Diagnostics;

/// <summary>Collects a model's diagnostics, once for each place however often the code there is read.</summary>
/// <param name="project">The model's.</param>
/// <param name="model">Where the model is declared.</param>
internal sealed class Reporter(LinkedProject project, Location model)
{
    private const string PlaceKey = "PlaceInLibrary";
    private const int NamesInList = 6,
        LongestQuote = 80;

    private readonly HashSet<(string, Location)> seen = [];

    public List<Diagnostic> Diagnostics { get; } = [];

    /// <summary>Set while code is only tried, where a failure is an answer and not a fault.</summary>
    public bool IsMuted { get; set; }

    /// <summary>How many errors were met, repeated and muted ones too.</summary>
    public int Failures { get; private set; }

    public bool HasErrors { get; private set; }

    public void Report(DiagnosticDescriptor fault, Location location, params object[] arguments)
    {
        bool isError = fault.DefaultSeverity == DiagnosticSeverity.Error;
        if (isError)
            Failures++;
        if (IsMuted || !seen.Add((fault.Id, location)))
            return;
        HasErrors |= isError;
        var diagnostic = Diagnostic.Create(fault, location, arguments);
        Diagnostics.Add(
            location.SourceTree is { } tree && project.LibraryOf(tree) is { } library ? AtModel(diagnostic, library) : diagnostic
        );
    }

    /// <summary>Null for a diagnostic of the project's own code.</summary>
    public static string? PlaceInLibrary(Diagnostic diagnostic) => diagnostic.Properties.GetValueOrDefault(PlaceKey);

    /// <summary>Names in quotes, the first few of many.</summary>
    public static string List(IEnumerable<string> names)
    {
        string[] all = [.. names];
        return string.Join(", ", all.Take(NamesInList).Select(name => $"'{name}'"))
            + (all.Length > NamesInList ? $" and {all.Length - NamesInList} more" : "");
    }

    /// <summary>Code on one line, cut if it is long.</summary>
    public static string Quote(SyntaxNode syntax)
    {
        var span = new Microsoft.CodeAnalysis.Text.TextSpan(syntax.SpanStart, Math.Min(syntax.Span.Length, 4 * LongestQuote));
        string text = string.Join(
            " ",
            syntax.SyntaxTree.GetText().ToString(span).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
        );
        return text.Length <= LongestQuote && span == syntax.Span ? text : text.Substring(0, Math.Min(text.Length, LongestQuote)) + " ...";
    }

    /// <summary>The compiler takes only places in the project, so the message says where in a library the fault is.</summary>
    private Diagnostic AtModel(Diagnostic diagnostic, Library library)
    {
        var (fault, line) = (diagnostic.Descriptor, diagnostic.Location.GetLineSpan());
        string place = $"In the library {library.Name}, {line.Path}({line.StartLinePosition.Line + 1})";
        return Diagnostic.Create(
            new(fault.Id, fault.Title, "{0}: {1}", fault.Category, fault.DefaultSeverity, true, customTags: [.. fault.CustomTags]),
            model,
            ImmutableDictionary<string, string?>.Empty.Add(PlaceKey, place),
            place,
            diagnostic.GetMessage(CultureInfo.InvariantCulture)
        );
    }
}
