using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading;

/// <summary>Numbers the places where a model calls external functions. The numbers stay the same when the code moves.</summary>
internal sealed class CallSites(ReadingContext context)
{
    private readonly List<SyntaxNode> sites = [];

    /// <summary>The line of each site, by its number.</summary>
    public IEnumerable<SourceLine> Lines =>
        sites
            .Select(site => site.GetLocation().GetMappedLineSpan())
            .Select(span => new SourceLine(span.Path, span.StartLinePosition.Line + 1));

    /// <summary>The calls that some rows need.</summary>
    public List<ExternalCall> In(int[] rows, IReadOnlyList<FunctionDefinition> functions)
    {
        List<ExternalCall> calls = [];
        if (!functions.Any(function => function.IsExternal))
            return calls;

        var graph = context.Graph;
        foreach (int node in graph.Cone(rows).Where(node => graph[node] == Op.Call))
        {
            var function = functions[FunctionCall.Unpack(graph.Data(node)).Function];
            if (!function.IsExternal || !context.Sites.TryGetValue(node, out var site))
                continue;
            if (!sites.Contains(site))
                sites.Add(site);
            calls.Add(new(node, sites.IndexOf(site)));
        }

        return calls;
    }
}
