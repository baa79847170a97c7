using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>The derivatives of nodes along a direction, and of their adjoints.</summary>
/// <remarks>
/// A partial derivative that may be infinite counts only where its operand moves: where open gates lead from the operand
/// to an input whose direction is not zero. So Pow(x, n) at a negative x has a derivative along any direction that keeps n.
/// </remarks>
internal sealed class ForwardSweep
{
    private readonly Algebra algebra;
    private readonly Local[] locals;
    private readonly int[] tangents;
    private readonly int[] moves;

    public ForwardSweep(Algebra algebra, Local[] locals)
    {
        this.algebra = algebra;
        this.locals = locals;
        var graph = algebra.Graph;
        tangents = new int[locals.Length];
        moves = new int[locals.Length];
        for (int node = 0; node < locals.Length; node++)
        {
            tangents[node] = graph[node] == Op.Input ? graph.Leaf(Op.Direction, (int)graph.Data(node)) : Graph.Zero;
            moves[node] = algebra.IsNonzero(tangents[node]);
            foreach (var edge in locals[node].Edges)
            {
                tangents[node] = algebra.Add(tangents[node], Along(node, edge, edge.Partial));
                moves[node] = algebra.Exact.Or(moves[node], algebra.Exact.And(edge.Gate, moves[edge.Operand]));
            }
        }
    }

    public int Tangent(int node) => tangents[node];

    /// <summary>The derivative of each node's adjoint along the direction.</summary>
    public int[] AdjointTangents(ReverseSweep sweep)
    {
        int[] result = [.. Enumerable.Repeat(Graph.Zero, locals.Length)];
        foreach (var (node, local) in sweep.Steps)
        {
            for (int i = 0; i < local.Edges.Length; i++)
            {
                int partialTangent = Graph.Zero;
                foreach (var (first, second, partial) in local.Curvatures)
                {
                    if (first == i || second == i)
                        partialTangent = algebra.Add(partialTangent, Along(node, locals[node].Edges[first + second - i], partial));
                }

                var edge = local.Edges[i];
                int change = algebra.Add(
                    algebra.Multiply(result[node], edge.Partial),
                    algebra.Multiply(sweep.Adjoint(node), partialTangent)
                );
                result[edge.Operand] = algebra.Add(result[edge.Operand], algebra.Where(edge.Gate, change));
            }
        }

        return result;
    }

    private int Along(int node, Edge edge, int partial)
    {
        int mask = algebra.Graph[node].IsSingular() ? algebra.Exact.And(edge.Gate, moves[edge.Operand]) : edge.Gate;
        return algebra.Where(mask, algebra.Multiply(partial, tangents[edge.Operand]));
    }
}
