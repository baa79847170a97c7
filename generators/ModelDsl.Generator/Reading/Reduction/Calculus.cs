using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Differentiation;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Reduction;

/// <summary>Derivatives that become equations of the model, so that they can be differentiated again like any other.</summary>
internal sealed class Calculus
{
    private readonly Graph graph;
    private readonly Rules rules;
    private readonly Func<int, int> rateOfInput;
    private readonly Dictionary<int, int> rates = [];

    /// <param name="graph">The model's expressions.</param>
    /// <param name="slots">Its inputs.</param>
    /// <param name="rateOfInput">The time derivative of an input slot, as a node.</param>
    public Calculus(Graph graph, Slots slots, Func<int, int> rateOfInput)
    {
        this.graph = graph;
        this.rateOfInput = rateOfInput;
        Algebra = new(graph, slots);
        rules = new(Algebra);
    }

    public Algebra Algebra { get; }

    /// <summary>
    /// The first call that a derivative has gone through. Its function supplies two derivatives, and the Hessian would need a third.
    /// </summary>
    public int? Call { get; private set; }

    /// <summary>The total derivative by time.</summary>
    public int Rate(int root)
    {
        graph.Walk(root, node => IsSmooth(node) && !rates.ContainsKey(node), node => rates[node] = RateOf(node));
        return Known(root);
    }

    /// <summary>The derivative of a node by each of some input slots.</summary>
    public Dictionary<int, int> Gradient(int root, ISet<int> slots)
    {
        HashSet<int> seen = [],
            active = [];
        List<int> order = [];
        graph.Walk(root, node => IsSmooth(node) && seen.Add(node), order.Add);
        foreach (int node in order)
        {
            if (graph[node] == Op.Input ? slots.Contains((int)graph.Data(node)) : graph.Operands(node).ToArray().Any(active.Contains))
                active.Add(node);
        }

        Dictionary<int, int> adjoints = active.ToDictionary(node => node, node => node == root ? Graph.One : Graph.Zero);
        foreach (int node in Enumerable.Reverse(order).Where(active.Contains))
        foreach (var edge in rules.Of(node).Edges.Where(edge => active.Contains(edge.Operand)))
            adjoints[edge.Operand] = Algebra.Add(adjoints[edge.Operand], Along(node, edge, adjoints[node]));
        return slots.ToDictionary(slot => slot, slot => adjoints.TryGetValue(graph.Leaf(Op.Input, slot), out int sum) ? sum : Graph.Zero);
    }

    private bool IsSmooth(int node) => !graph[node].IsMask() && !graph[node].IsStep();

    private int Known(int node) => rates.TryGetValue(node, out int rate) ? rate : Graph.Zero;

    private int RateOf(int node) =>
        graph[node] == Op.Input
            ? rateOfInput((int)graph.Data(node))
            : rules.Of(node).Edges.Aggregate(Graph.Zero, (sum, edge) => Algebra.Add(sum, Along(node, edge, Known(edge.Operand))));

    private int Along(int node, Edge edge, int factor)
    {
        if (Algebra.IsZero(factor))
            return Graph.Zero;
        if (graph[node] == Op.Call)
            Call ??= node;
        return Algebra.Where(edge.Gate, Algebra.Multiply(graph[node] == Op.Pow ? WithPlainPowers(edge.Partial) : edge.Partial, factor));
    }

    // The rule for a power reuses its value by an operation that has no rule itself.
    private int WithPlainPowers(int partial)
    {
        int? Plain(int node) =>
            graph[node] == Op.PowBelow ? Algebra.Exact.Apply(Op.Pow, graph.Operand(node, 0), graph.Operand(node, 1)) : null;
        return new Substitution(graph, Plain).In(partial);
    }
}
