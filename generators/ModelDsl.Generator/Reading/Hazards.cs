using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading;

/// <summary>
/// The operations behind each node that can make it or a derivative of it infinite or NaN, so that a failure at run time can name them.
/// </summary>
internal sealed class Hazards
{
    private const int MaxListed = 4;

    private readonly string[][] behind;

    public Hazards(ReadingContext context)
    {
        var graph = context.Graph;
        behind = new string[graph.Count][];
        for (int node = 0; node < behind.Length; node++)
        {
            behind[node] = [];
            foreach (int operand in graph.Operands(node))
                behind[node] = Union(behind[node], behind[operand]);

            if (!IsHazard(graph, node) || !context.Sites.TryGetValue(node, out var site))
                continue;

            // A quotient comes last: there are many, and one that fails shows in the value.
            string[] own = [Reporter.Quote(site)];
            behind[node] = graph[node] == Op.Divide ? Union(behind[node], own) : Union(own, behind[node]);
        }
    }

    public string? Of(int node) => behind[node].Length == 0 ? null : string.Join("; ", behind[node]);

    private static string[] Union(string[] a, string[] b)
    {
        if (a.Length == 0)
            return b;

        // Most nodes add nothing to their first operand's list, and share it.
        if (a.Length == MaxListed || b.Length == 0 || a == b)
            return a;
        return [.. a.Union(b).Take(MaxListed)];
    }

    private static bool IsHazard(Graph graph, int node) =>
        graph[node] switch
        {
            Op.Divide => graph[graph.Operand(node, 1)] != Op.Constant,
            Op.Pow => graph.ValueOf(graph.Operand(node, 1)) is not { } exponent || exponent < 0 || exponent % 1 != 0,
            Op.Log or Op.Log2 or Op.Log10 or Op.Atanh => true,
            var op => op.IsSingular(),
        };
}
