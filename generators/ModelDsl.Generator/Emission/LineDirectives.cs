using System.Globalization;
using System.Text.RegularExpressions;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

/// <summary>Maps a kernel's calls of external functions to the model's source, so that a stack trace through one names its line.</summary>
/// <remarks>
/// A line number in a definition would make every edit above it differentiate the model again. So emission writes only the number of
/// each call site, and <see cref="Resolve"/> puts the line in its place afterwards.
/// </remarks>
internal sealed class LineDirectives
{
    public const string End = "#line default";

    private const string Placeholder = "#line site ";

    private readonly Graph graph;
    private readonly Dictionary<string, int> sites = [];

    public LineDirectives(Graph graph, IEnumerable<ExternalCall> calls)
    {
        this.graph = graph;
        foreach (var call in calls)
            sites[Key(call.Node)] = call.Site;
    }

    public static string Start(int site) => Placeholder + site.ToString(CultureInfo.InvariantCulture);

    /// <summary>Replaces each placeholder with the directive for its site.</summary>
    public static string Resolve(string source, IReadOnlyList<SourceLine> lines) =>
        Regex.Replace(
            source,
            $@"^( *){Placeholder}(\d+)$",
            match => match.Groups[1].Value + Directive(lines[int.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture)]),
            RegexOptions.Multiline
        );

    /// <summary>The site of a node that calls an external function or a derivative of one; null for any other.</summary>
    public int? SiteOf(int node) => graph[node] == Op.Call && sites.TryGetValue(Key(node), out int site) ? site : null;

    // A directive has no escapes, so some paths cannot be written in one.
    private static string Directive(SourceLine line)
    {
        bool isWritable = line.Path.Length > 0 && line.Path.IndexOfAny(['"', '\r', '\n', '\u0085', '\u2028', '\u2029']) < 0;
        return isWritable ? $"#line {line.Number} \"{line.Path}\"" : End;
    }

    // The derivatives of a call have its function and its arguments.
    private string Key(int call) => $"{FunctionCall.Unpack(graph.Data(call)).Function}({string.Join(",", graph.Operands(call).ToArray())})";
}
