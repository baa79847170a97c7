using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>
/// The dependence of a node on one operand. Where the gate is clear, the operand has no influence, whatever its own derivatives are.
/// </summary>
internal readonly record struct Edge(int Operand, int Partial, int Gate = Graph.True);

/// <summary>A second partial derivative, by the operands of two edges, of which the first is not the earlier.</summary>
internal readonly record struct Curvature(int First, int Second, int Partial);

/// <summary>The first and second partial derivatives of one node.</summary>
internal sealed record Local(Edge[] Edges, Curvature[] Curvatures)
{
    public static readonly Local None = new([], []);
}
