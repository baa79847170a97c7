using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>The local derivatives of the value nodes of a graph.</summary>
internal static class Linearization
{
    // An operand past this size, to which a node no longer responds, has overflowed or is about to.
    private const double Huge = 1e100;

    /// <summary>The derivatives of the nodes up to <paramref name="count"/> by all their operands.</summary>
    /// <param name="algebra">Builds them.</param>
    /// <param name="count">The number of value nodes.</param>
    /// <param name="vital">
    /// The rows without which the kernel is of no use. An overflow that makes one of them infinite needs no guard.
    /// </param>
    public static Local[] Of(Algebra algebra, int count, IEnumerable<int> vital)
    {
        var graph = algebra.Graph;
        Local[] locals = [.. Enumerable.Range(0, count).Select(new Rules(algebra).Of)];
        var isVital = new bool[count];
        foreach (int row in vital)
            isVital[row] = true;
        for (int node = count - 1; node >= 0; node--)
        {
            var edges = locals[node].Edges;
            for (int i = 0; i < edges.Length && isVital[node]; i++)
                isVital[edges[i].Operand] |= edges[i].Gate == Graph.True && !Saturates(graph, node, i);
        }

        var mayOverflow = new bool[count];
        for (int node = 0; node < count; node++)
        {
            var edges = locals[node].Edges;
            mayOverflow[node] = graph[node] is Op.Exp or Op.Sinh or Op.Cosh || (graph[node] == Op.Pow && !IsModestPower(graph, node));
            for (int i = 0; i < edges.Length; i++)
            {
                if (!mayOverflow[edges[i].Operand])
                    continue;
                if (Saturates(graph, node, i))
                    edges[i] = CloseOnOverflow(algebra, edges[i]);
                else
                    mayOverflow[node] = true;
            }

            mayOverflow[node] &= !isVital[node];
        }

        return locals;
    }

    /// <summary>Only the edges that lead to one of the chosen input slots.</summary>
    public static Local[] Restrict(Algebra algebra, Local[] locals, Func<int, bool> isChosen)
    {
        var graph = algebra.Graph;
        var kept = new Local[locals.Length];
        for (int node = 0; node < locals.Length; node++)
        {
            var (edges, curvatures) = locals[node];
            bool Leads(Edge edge) =>
                !algebra.IsZero(edge.Partial)
                && (graph[edge.Operand] == Op.Input ? isChosen((int)graph.Data(edge.Operand)) : kept[edge.Operand].Edges.Length > 0);

            var positions = new List<int>(edges.Length);
            for (int i = 0; i < edges.Length; i++)
            {
                if (Leads(edges[i]))
                    positions.Add(i);
            }

            kept[node] =
                positions.Count == 0
                    ? Local.None
                    : new(
                        [.. positions.Select(i => edges[i])],
                        [
                            .. curvatures
                                .Select(curvature => new Curvature(
                                    positions.IndexOf(curvature.First),
                                    positions.IndexOf(curvature.Second),
                                    curvature.Partial
                                ))
                                .Where(curvature => curvature.First >= 0 && curvature.Second >= 0 && !algebra.IsZero(curvature.Partial)),
                        ]
                    );
        }

        return kept;
    }

    // Whether the operation can give a finite value for an infinite operand.
    private static bool Saturates(Graph graph, int node, int position) =>
        graph[node] switch
        {
            Op.Divide => position == 1,
            Op.Pow => !IsModestPower(graph, node),
            var op => op is Op.Exp or Op.Tanh or Op.Atan or Op.Atan2 or Op.Call,
        };

    private static bool IsModestPower(Graph graph, int node) => graph.ValueOf(graph.Operand(node, 1)) is > 0 and <= 8;

    // In 1 / (1 + Exp(1000)) the chain rule would multiply zero by infinity.
    private static Edge CloseOnOverflow(Algebra algebra, Edge edge)
    {
        var exact = algebra.Exact;
        int huge = exact.Apply(Op.LessThan, algebra.Constant(Huge), exact.Apply(Op.Abs, edge.Operand));
        return edge with { Gate = exact.Not(exact.And(huge, exact.Apply(Op.Equal, edge.Partial, Graph.Zero))) };
    }
}
