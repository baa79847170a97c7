using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>The adjoints of a weighted sum of nodes, and the order and the masks that the second-order sweeps share.</summary>
/// <remarks>
/// A node is in use where some path of open gates leads to it. Elsewhere its adjoint may be anything, NaN too, so a
/// contribution is masked only on an edge to a node that is in use more widely than the edge, and once more at an input.
/// </remarks>
internal sealed class ReverseSweep
{
    private readonly Algebra algebra;
    private readonly Dictionary<int, Visit> visits = [];

    /// <param name="algebra">Builds the results.</param>
    /// <param name="locals">The derivatives of each node.</param>
    /// <param name="seeds">The terms of the sum: a node, its weight, and where it counts.</param>
    /// <param name="budget">Charged for each node that is visited.</param>
    public ReverseSweep(Algebra algebra, Local[] locals, IReadOnlyList<Edge> seeds, Budget budget)
    {
        this.algebra = algebra;
        var pending = new Stack<int>(seeds.Select(seed => seed.Operand));
        while (pending.Count > 0)
        {
            int node = pending.Pop();
            if (visits.ContainsKey(node))
                continue;
            budget.Spend();
            visits[node] = new();
            foreach (var edge in locals[node].Edges)
                pending.Push(edge.Operand);
        }

        int[] descending = [.. visits.Keys];
        Array.Sort(descending);
        Array.Reverse(descending);
        Inputs = [.. descending.Where(IsInput).OrderBy(algebra.Graph.Data)];

        var seedEdges = Reach(Graph.True, seeds);
        Steps =
        [
            .. descending
                .Where(node => !IsInput(node))
                .Select(node => (node, locals[node] with { Edges = Reach(visits[node].InUse, locals[node].Edges) })),
        ];
        Propagate(Graph.One, seedEdges);
        foreach (var (node, local) in Steps)
            Propagate(Adjoint(node), local.Edges);
    }

    /// <summary>The input nodes that are reached, by ascending slot.</summary>
    public int[] Inputs { get; }

    /// <summary>The other nodes, users first. The gate of each edge is the mask that a contribution along it needs.</summary>
    public (int Node, Local Local)[] Steps { get; }

    public int Adjoint(int node) => visits[node].Adjoint;

    /// <summary>The derivative by an input.</summary>
    public int Gradient(int input) => algebra.Where(Valid(input), Adjoint(input));

    /// <summary>Where what was carried to a node means anything.</summary>
    public int Valid(int node) => visits[node].IsUnmasked ? visits[node].InUse : Graph.True;

    /// <summary>Where the sum depends on the node.</summary>
    public int InUse(int node) => visits[node].InUse;

    public bool IsInput(int node) => algebra.Graph[node] == Op.Input;

    /// <summary>A value carried along an edge.</summary>
    public int Carry(Edge edge, int value) => algebra.Where(edge.Gate, algebra.Multiply(value, edge.Partial));

    private Edge[] Reach(int inUse, IReadOnlyList<Edge> edges)
    {
        var reached = new Edge[edges.Count];
        for (int i = 0; i < reached.Length; i++)
        {
            reached[i] = edges[i] with { Gate = algebra.Exact.And(inUse, edges[i].Gate) };
            var visit = visits[edges[i].Operand];
            visit.InUse = algebra.Exact.Or(visit.InUse, reached[i].Gate);
        }

        return reached;
    }

    private void Propagate(int adjoint, Edge[] edges)
    {
        for (int i = 0; i < edges.Length; i++)
        {
            var visit = visits[edges[i].Operand];
            if (visit.InUse == edges[i].Gate)
            {
                edges[i] = edges[i] with { Gate = Graph.True };
                visit.IsUnmasked = true;
            }
            visit.Adjoint = algebra.Add(visit.Adjoint, Carry(edges[i], adjoint));
        }
    }

    private sealed class Visit
    {
        public int InUse { get; set; } = Graph.False;

        public int Adjoint { get; set; } = Graph.Zero;

        public bool IsUnmasked { get; set; }
    }
}
