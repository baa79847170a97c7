using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Checks;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator.Reading.Reduction;

/// <summary>Finds the unknowns that their residuals give explicitly, as aliases do, and an expression for each.</summary>
/// <remarks>
/// A matching pairs residuals with unknowns. An unknown stays if it has bounds, which the solver must see, or if its expression would lead
/// back to itself. So each algebraic loop keeps at least one.
/// </remarks>
internal sealed class Elimination
{
    private readonly ReadingContext context;
    private readonly Graph graph;
    private readonly Dictionary<int, int> values = [];

    public Elimination(ReadingContext context, IReadOnlyList<Row> residuals, IReadOnlyList<Unknown> unknowns)
    {
        this.context = context;
        graph = context.Graph;
        Substitution = new(graph, leaf => values.TryGetValue(leaf, out int value) ? value : null);
        var matching = new Matching(
            context.ColumnsOf(residuals.Select(row => row.Node), unknowns.Select(unknown => unknown.Leaf)),
            context.Steps
        );
        Dictionary<int, (Unknown Unknown, Row Residual, int Value)> candidates = [];
        for (int column = 0; column < unknowns.Count; column++)
        {
            var unknown = unknowns[column];
            bool isBounded = !double.IsInfinity(unknown.Quantity.Min) || !double.IsInfinity(unknown.Quantity.Max);
            if (!isBounded && matching.RowOf(column) is >= 0 and var row && Isolate(unknown.Leaf, residuals[row].Node) is { } value)
                candidates[unknown.Leaf] = (unknown, residuals[row], value);
        }

        int[] leaves = [.. unknowns.Select(unknown => unknown.Leaf).Where(candidates.ContainsKey)];
        foreach (int leaf in Sorted(leaves, leaf => graph.Cone([candidates[leaf].Value]).Where(candidates.ContainsKey)))
        {
            values[leaf] = Substitution.In(candidates[leaf].Value);
            Solved.Add((candidates[leaf].Unknown, candidates[leaf].Residual));
        }
    }

    /// <summary>Each unknown that is gone, with the residual that gave it.</summary>
    public List<(Unknown Unknown, Row Residual)> Solved { get; } = [];

    /// <summary>Puts the expressions in place of those unknowns.</summary>
    public Substitution Substitution { get; }

    /// <summary>Orders leaves so that each follows those that it needs. One that closes a loop is left out.</summary>
    private static List<int> Sorted(int[] leaves, Func<int, IEnumerable<int>> needs)
    {
        HashSet<int> entered = [],
            open = [],
            torn = [];
        List<int> order = [];
        Stack<(int Leaf, bool IsDone)> pending = new(Enumerable.Reverse(leaves).Select(leaf => (leaf, false)));
        while (pending.Count > 0)
        {
            var (leaf, isDone) = pending.Pop();
            if (isDone)
            {
                open.Remove(leaf);
                order.Add(leaf);
            }
            else if (entered.Add(leaf))
            {
                open.Add(leaf);
                pending.Push((leaf, true));
                foreach (int needed in needs(leaf))
                    pending.Push((needed, false));
            }
            else if (open.Contains(leaf))
            {
                torn.Add(leaf);
            }
        }

        return [.. order.Where(leaf => !torn.Contains(leaf))];
    }

    /// <summary>The value of a leaf that makes an expression zero, if it occurs once, and under no factor that could be zero.</summary>
    private int? Isolate(int leaf, int root)
    {
        HashSet<int> holders = [leaf];
        foreach (int held in graph.Cone([root]).Where(held => graph.Operands(held).ToArray().Any(holders.Contains)))
            holders.Add(held);

        int Apply(Op op, params ReadOnlySpan<int> operands) => context.Arithmetic.Apply(op, operands);
        int value = Graph.Zero;
        for (int node = root; node != leaf; )
        {
            int[] operands = graph.Operands(node).ToArray();
            if (operands.Count(holders.Contains) != 1)
                return null;
            bool isFirst = holders.Contains(operands[0]),
                isZero = value == Graph.Zero;
            int other = operands[isFirst ? operands.Length - 1 : 0];
            int? next = graph[node] switch
            {
                Op.Negate => isZero ? value : Apply(Op.Negate, value),
                Op.Add => isZero ? Apply(Op.Negate, other) : Apply(Op.Subtract, value, other),
                Op.Subtract when isFirst => isZero ? other : Apply(Op.Add, value, other),
                Op.Subtract => Apply(Op.Subtract, other, value),
                Op.Multiply when graph.ValueOf(other) is not (null or 0) => Apply(Op.Divide, value, other),
                Op.Divide when isFirst => Apply(Op.Multiply, value, other),
                _ => null,
            };
            if (next is null)
                return null;
            (node, value) = (operands.First(holders.Contains), next.Value);
        }

        return value;
    }
}
