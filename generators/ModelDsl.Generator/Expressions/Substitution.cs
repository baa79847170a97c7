namespace ModelDsl.Generator.Expressions;

/// <summary>Copies expressions with some of their nodes replaced.</summary>
/// <param name="graph">Holds the expressions and their copies.</param>
/// <param name="replacement">What stands in place of a node, as it is; null for a node that stays.</param>
internal sealed class Substitution(Graph graph, Func<int, int?> replacement)
{
    private readonly Dictionary<int, int> copies = [];

    /// <summary>The copy of each node that has been reached.</summary>
    public IReadOnlyDictionary<int, int> Copies => copies;

    public int In(int root)
    {
        graph.Walk(root, Enter, Copy);
        return copies[root];
    }

    private bool Enter(int node)
    {
        if (!copies.ContainsKey(node) && replacement(node) is { } other)
            copies[node] = other;
        return !copies.ContainsKey(node);
    }

    private void Copy(int node)
    {
        int[] operands = [.. graph.Operands(node).ToArray().Select(operand => copies[operand])];
        copies[node] = graph.Intern(graph[node], operands, graph.Data(node));
        if (graph.Label(node) is { } label)
            graph.Label(copies[node], label);
    }
}
