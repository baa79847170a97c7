using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Switching;

/// <summary>A switch that the states can rest on, by its nodes.</summary>
/// <param name="Mode">The input with its mode, which is the lower of the two while they rest.</param>
/// <param name="Upper">The upper of the two modes.</param>
/// <param name="Rests">The mask of the lanes that rest.</param>
/// <param name="Share">The share of the time that they spend in the upper mode.</param>
internal sealed record Rest(int Mode, int Upper, int Rests, int Share);

/// <summary>The mean of expressions while some switches flip infinitely fast, each on its own (Filippov 1988).</summary>
/// <remarks>
/// It is the mean of the whole expression, and not the expression of a mean: a heater's power squared is still on or off.
/// </remarks>
internal sealed class Mixture(Arithmetic arithmetic, IReadOnlyList<Rest> rests, Budget steps)
{
    /// <summary>
    /// A term has a copy for each combination of up to this many switches. With more, it is exact while one rests at a time.
    /// </summary>
    private const int MaxCombined = 4;

    private readonly Graph graph = arithmetic.Graph;
    private readonly Dictionary<int, Rest> byMode = rests.ToDictionary(rest => rest.Mode);
    private readonly List<bool> switched = [];
    private readonly Dictionary<int, int> means = [];

    public int Of(int root)
    {
        graph.Walk(
            root,
            node => IsSwitched(node) && !means.ContainsKey(node) && IsLinear(node),
            node => means[node] = graph.Intern(graph[node], [.. graph.Operands(node).ToArray().Select(Known)])
        );
        return Known(root);
    }

    private int Known(int node)
    {
        if (!IsSwitched(node))
            return node;
        if (means.TryGetValue(node, out int mean))
            return mean;
        var involved = SwitchedCone(node).Where(byMode.ContainsKey).Select(mode => byMode[mode]).ToList();
        return means[node] =
            involved.Count <= MaxCombined
                ? Combined(node, involved, 0)
                : involved.Aggregate(node, (sum, rest) => Mixed(sum, rest, node, InUpperMode(node, rest)));
    }

    private int Combined(int node, List<Rest> involved, int first)
    {
        if (first == involved.Count)
            return node;
        int lower = Combined(node, involved, first + 1),
            upper = Combined(InUpperMode(node, involved[first]), involved, first + 1);
        return Mixed(lower, involved[first], lower, upper);
    }

    private int Mixed(int sum, Rest rest, int lower, int upper)
    {
        int change = arithmetic.Apply(Op.Multiply, rest.Share, arithmetic.Apply(Op.Subtract, upper, lower));
        return lower == upper ? sum : arithmetic.Choose(rest.Rests, arithmetic.Apply(Op.Add, sum, change), sum);
    }

    private int InUpperMode(int root, Rest rest)
    {
        Dictionary<int, int> copies = new() { [rest.Mode] = rest.Upper };
        int Copy(int node) => copies.TryGetValue(node, out int copy) ? copy : node;
        foreach (int node in SwitchedCone(root).Where(node => !graph[node].IsLeaf()))
        {
            int[] operands = [.. graph.Operands(node).ToArray().Select(Copy)];
            copies[node] = graph[node] switch
            {
                Op.Choose => arithmetic.Choose(operands[0], operands[1], operands[2]),
                Op.And => arithmetic.And(operands[0], operands[1]),
                Op.Or => arithmetic.Or(operands[0], operands[1]),
                Op.Not => arithmetic.Not(operands[0]),
                Op.Call => graph.Intern(Op.Call, operands, graph.Data(node)),
                var op => arithmetic.Apply(op, operands),
            };
        }

        return Copy(root);
    }

    private List<int> SwitchedCone(int root)
    {
        HashSet<int> seen = [];
        List<int> cone = [];
        graph.Walk(root, node => IsSwitched(node) && seen.Add(node), cone.Add);
        steps.Spend(cone.Count);
        return cone;
    }

    /// <summary>Whether the mean of a node is the same operation on the means of its operands.</summary>
    private bool IsLinear(int node) =>
        graph[node] switch
        {
            Op.Add or Op.Subtract or Op.Negate => true,
            Op.Multiply => !IsSwitched(graph.Operand(node, 0)) || !IsSwitched(graph.Operand(node, 1)),
            Op.Divide => !IsSwitched(graph.Operand(node, 1)),
            Op.Choose => !IsSwitched(graph.Operand(node, 0)),
            _ => false,
        };

    private bool IsSwitched(int node)
    {
        while (switched.Count <= node)
            switched.Add(byMode.ContainsKey(switched.Count) || graph.Operands(switched.Count).ToArray().Any(operand => switched[operand]));
        return switched[node];
    }
}
