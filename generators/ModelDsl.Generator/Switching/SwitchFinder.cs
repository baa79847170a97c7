using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Switching;

/// <summary>A guard, as the difference of two nodes.</summary>
/// <param name="Left">The first node.</param>
/// <param name="Right">The node that is subtracted.</param>
/// <param name="IsStaircase">Whether it switches at every whole number, and not only at zero.</param>
/// <param name="Resets">Whether states are reset where it falls through zero.</param>
internal readonly record struct Guard(int Left, int Right, bool IsStaircase = false, bool Resets = false);

/// <summary>A guard, the node whose code names it, and whether it depends on an unknown.</summary>
internal sealed record Switch(Guard Guard, int Node, bool OnState);

/// <summary>Chooses the operations of a model that become switches. A switch comes after those that its guard depends on.</summary>
/// <remarks>
/// Every jump and kink in time is one, since it is found without an integration. A condition on the states is one only if the model may
/// jump there. Error control serves for the others, and beyond a guard such as that of x > 0 ? Sqrt(x) : 0 a held side has no value.
/// </remarks>
internal sealed class SwitchFinder(Graph graph, Slots slots, ISet<int> jumps, ISet<string> delayedNames)
{
    private readonly Arithmetic arithmetic = new(graph);
    private readonly Dictionary<Guard, int> indices = [];

    /// <summary>The nodes that change between switches, and those of them that an unknown changes.</summary>
    private readonly HashSet<int> moving = [],
        unknown = [];

    /// <summary>
    /// The nodes that a delayed variable changes. Its course is known when a segment begins, but only its jumps are switches.
    /// </summary>
    private readonly HashSet<int> delayed = [];

    public List<Switch> Switches { get; } = [];

    /// <summary>For each node that reads a mode: its switch, and whether the guard is its second operand less its first.</summary>
    public Dictionary<int, (int Switch, bool IsReversed)> Held { get; } = [];

    /// <summary>For some nodes, the switches that only mark where they turn.</summary>
    public List<(int Node, int Switch)> Turns { get; } = [];

    public void Visit(IEnumerable<int> roots)
    {
        // Every test of one difference shares its mode, or the states could not rest on it.
        var jumping = jumps.Where(node => graph[node].IsStep()).Select(Sides).ToLookup(sides => sides);
        bool Jumps(int node) =>
            jumps.Contains(node)
            || graph[node] == Op.Divide
            || (graph[node] is Op.LessThan or Op.LessThanOrEqual && jumping.Contains(Sides(node)));
        HashSet<int> watched = [];
        foreach (int node in graph.Cone(roots))
        {
            int[] operands = graph.Operands(node).ToArray();
            var kind = graph[node] == Op.Input ? slots.KindOf((int)graph.Data(node)) : Kind.Constant;
            bool onState = kind is > Kind.Time and < Kind.Control || operands.Any(unknown.Contains),
                moves = kind < Kind.Control || operands.Any(moving.Contains);
            bool isDelayed =
                (kind == Kind.Control && delayedNames.Contains(slots.Name((int)graph.Data(node)))) || operands.Any(delayed.Contains);
            if (
                (moves || (isDelayed && graph[node].IsStep()))
                && (!onState || Jumps(node))
                && GuardOf(node) is { } guard
                && IsFinite(guard)
            )
            {
                if (!onState)
                    Array.ForEach(operands, operand => graph.Walk(operand, inner => moving.Contains(inner) && watched.Add(inner), Watch));
                bool isReversed = !guard.IsStaircase && indices.ContainsKey(guard with { Left = guard.Right, Right = guard.Left });
                Held[node] = (Add(isReversed ? guard with { Left = guard.Right, Right = guard.Left } : guard, node), isReversed);
                if (graph[node].IsStep())
                    continue;
            }

            if (moves)
                moving.Add(node);
            if (isDelayed)
                delayed.Add(node);
            if (onState)
                unknown.Add(node);
        }
    }

    /// <summary>The switch of a guard whose nodes have been visited.</summary>
    public int Add(Guard guard, int node)
    {
        if (indices.TryGetValue(guard, out int index))
            return index;
        Switches.Add(new(guard, node, graph.Operands(node).ToArray().Append(node).Any(unknown.Contains)));
        return indices[guard] = Switches.Count - 1;
    }

    /// <summary>Whether a switch compares two nodes.</summary>
    public bool Compares(int a, int b) => indices.ContainsKey(new(a, b)) || indices.ContainsKey(new(b, a));

    /// <summary>Whether a short product has a factor. Divided by its absolute value, that is a sign.</summary>
    public bool HasFactor(int product, int factor, int depth = 6) =>
        product == factor
        || (
            depth > 0
            && graph[product] is Op.Multiply or Op.Negate
            && graph.Operands(product).ToArray().Any(operand => HasFactor(operand, factor, depth - 1))
        );

    private (int, int) Sides(int node)
    {
        int x = graph.Operand(node, 0),
            y = graph.Operands(node).Length > 1 ? graph.Operand(node, 1) : Graph.Zero;
        return (Math.Min(x, y), Math.Max(x, y));
    }

    // A comparison with an infinity only tests whether a number is finite.
    private bool IsFinite(Guard guard) =>
        new[] { guard.Left, guard.Right }.All(side => graph.ValueOf(side) is not { } value || !double.IsInfinity(value));

    private Guard? GuardOf(int node)
    {
        int X() => graph.Operand(node, 0);
        int Y() => graph.Operand(node, 1);
        return graph[node] switch
        {
            Op.LessThan or Op.LessThanOrEqual or Op.Min or Op.Max => new(X(), Y()),
            Op.Sign or Op.Abs => new(X(), Graph.Zero),
            Op.CopySign when moving.Contains(Y()) => new(Y(), Graph.Zero),
            Op.Divide when graph[Y()] == Op.Abs && moving.Contains(Y()) && HasFactor(X(), graph.Operand(Y(), 0)) => new(
                graph.Operand(Y(), 0),
                Graph.Zero
            ),
            Op.Floor or Op.Truncate => Staircase(X()),
            Op.Ceiling => Staircase(arithmetic.Apply(Op.Negate, X())),
            Op.Round or Op.RoundAway => Staircase(X(), offset: 0.5),
            Op.Remainder => Staircase(arithmetic.Apply(Op.Divide, X(), Y())),
            _ => null,
        };
    }

    private Guard Staircase(int node, double offset = 0) => new(node, graph.Constant(offset == 0 ? 0 : -offset), IsStaircase: true);

    /// <summary>
    /// A guard is searched by samples, which could pass over the crest of a fast wave or a narrow bell. So the places where a wave turns
    /// and where a factor vanishes are switches too, though nothing reads their modes.
    /// </summary>
    private void Watch(int node)
    {
        int[] operands = graph.Operands(node).ToArray();
        int HalfTurns() => arithmetic.Apply(Op.Divide, operands[0], graph.Constant(graph[node] is Op.Sin or Op.Cos ? Math.PI : 1));
        Guard[] guards = graph[node] switch
        {
            Op.Sin or Op.SinPi => [Staircase(HalfTurns(), offset: 0.5)],
            Op.Cos or Op.CosPi => [Staircase(HalfTurns())],
            Op.Multiply when operands.All(moving.Contains) => [.. operands.Select(factor => new Guard(factor, Graph.Zero))],
            _ => [],
        };
        Turns.AddRange(guards.Select(guard => (node, Add(guard, node))));
    }
}
