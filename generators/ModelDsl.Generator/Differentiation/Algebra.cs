using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>
/// Builds derivative expressions. Unlike <see cref="Arithmetic"/> it may round differently than the formula as written,
/// and <see cref="Graph.Zero"/> is a structural zero, whose product with anything is zero.
/// </summary>
internal sealed class Algebra(Graph graph, Slots slots)
{
    private readonly List<Tier> tiers = [.. slots.Tiers(graph)];
    private readonly int firstDerived = graph.Count;

    public Graph Graph => graph;

    public Arithmetic Exact { get; } = new(graph);

    public int Constant(double value) => value == 0 ? Graph.Zero : graph.Constant(value);

    public Tier TierOf(int node)
    {
        while (tiers.Count <= node)
        {
            int next = tiers.Count;
            var tier = graph[next] is Op.Weight or Op.Direction ? Tier.Point : Tier.Parameter;
            foreach (int operand in graph.Operands(next))
                tier = tiers[operand] > tier ? tiers[operand] : tier;
            tiers.Add(tier);
        }

        return tiers[node];
    }

    public int Negate(int x) => IsZero(x) ? Graph.Zero : Exact.Apply(Op.Negate, x);

    public int Subtract(int a, int b) => Add(a, Negate(b));

    public int Reciprocal(int x) => Exact.Apply(Op.Divide, Graph.One, x);

    public int Square(int x) => Multiply(x, x);

    public int Scale(double factor, int x) => Multiply(Constant(factor), x);

    public int Add(int a, int b)
    {
        if (IsZero(a))
            return IsZero(b) ? Graph.Zero : b;
        if (IsZero(b))
            return a;
        if (graph[a] == Op.Negate && graph[b] == Op.Negate)
            return Negate(Add(graph.Operand(a, 0), graph.Operand(b, 0)));
        if (graph[a] == Op.Negate)
            return Exact.Apply(Op.Subtract, b, graph.Operand(a, 0));
        if (graph[b] == Op.Negate)
            return Exact.Apply(Op.Subtract, a, graph.Operand(b, 0));
        if (a == b)
            return Scale(2, a);
        if (graph[a] == Op.Choose && graph[b] == Op.Choose && graph.Operand(a, 0) == graph.Operand(b, 0))
        {
            if (IsZero(graph.Operand(a, 2)) && IsZero(graph.Operand(b, 1)))
                return Exact.Choose(graph.Operand(a, 0), a, b);
            if (IsZero(graph.Operand(a, 1)) && IsZero(graph.Operand(b, 2)))
                return Exact.Choose(graph.Operand(a, 0), b, a);
        }

        if (IsDerivedProduct(b) && TierOf(b) >= TierOf(a))
            return Exact.Apply(Op.MultiplyAdd, graph.Operand(b, 0), graph.Operand(b, 1), a);
        if (IsDerivedProduct(a) && TierOf(a) >= TierOf(b))
            return Exact.Apply(Op.MultiplyAdd, graph.Operand(a, 0), graph.Operand(a, 1), b);
        return Exact.Apply(Op.Add, a, b);
    }

    public int Multiply(int a, int b)
    {
        if (IsZero(a) || IsZero(b))
            return Graph.Zero;

        // Signs move outward, so that a term and its negative share their product.
        if (graph[a] == Op.Negate || graph.ValueOf(a) < 0)
            return Negate(Multiply(Negate(a), b));
        if (graph[b] == Op.Negate || graph.ValueOf(b) < 0)
            return Negate(Multiply(a, Negate(b)));
        if (Rank(b) < Rank(a))
            (a, b) = (b, a);

        // Slow factors gather, so that their product is folded or hoisted: a (s f) = (a s) f.
        if (
            a != Graph.One
            && IsDerivedProduct(b)
            && Rank(a) < Rank(b)
            && Rank(graph.Operand(b, 0)) < Rank(b)
            && (Rank(b) > 1 || Rank(graph.Operand(b, 0)) == 0)
        )
            return Exact.Apply(Op.Multiply, Multiply(a, graph.Operand(b, 0)), graph.Operand(b, 1));
        return Exact.Apply(Op.Multiply, a, b);
    }

    /// <summary>The value where the mask is set and zero elsewhere, even if the value is NaN there.</summary>
    public int Where(int mask, int value) => Exact.Choose(mask, value, Graph.Zero);

    public int IsNonzero(int x) => Exact.Not(Exact.Apply(Op.Equal, x, Graph.Zero));

    public bool IsZero(int node) => graph.ValueOf(node) == 0;

    private int Rank(int node) => graph[node] == Op.Constant ? 0 : 1 + (int)TierOf(node);

    private bool IsDerivedProduct(int node) => node >= firstDerived && graph[node] == Op.Multiply;
}
