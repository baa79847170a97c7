using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Reduction;

/// <summary>Keeps the states on their ties, with no choice of independent states that could turn singular.</summary>
/// <remarks>
/// The ties F(x, z) = 0 hold for projected states, which every equation reads in place of the integrated ones:
/// <code>
///   projected = x + W F_x' m      0 = F(projected, z)      0 = F_z' m      dx/dt = f(projected, z) + (projected - x)
/// </code>
/// The multipliers m are further unknowns, one for each tie, as in Gear, Gupta and Leimkuhler (1985), but the index is one. The weights W
/// are the squares of the nominal values. The last term takes integration errors out of x, and makes a steady state unique.
/// The exact solution has m = 0 whatever that term's rate is, so its rate of one per unit of time need not suit the model.
/// Each stage of ties moves only the variables that no earlier one reads, as in Pryce (2001). So an error in a speed moves no position,
/// and the two need not have like sizes.
/// </remarks>
internal sealed class Projection
{
    /// <param name="context">The model.</param>
    /// <param name="slots">Its inputs.</param>
    /// <param name="reduction">Has run.</param>
    /// <param name="addMultiplier">Gives the leaf of a new unknown with this name, whose tie reads these inputs.</param>
    public Projection(ReadingContext context, Slots slots, Pantelides reduction, Func<string, string[], int> addMultiplier)
    {
        var graph = context.Graph;
        var algebra = reduction.Calculus.Algebra;
        int SlotOf(int leaf) => (int)graph.Data(leaf);
        HashSet<int> unknowns = [.. reduction.TiedUnknowns.Select(unknown => SlotOf(unknown.Leaf))];
        Dictionary<int, int> gradient = [];
        foreach (var stage in reduction.Stages)
        {
            HashSet<int> moved = [];
            int sum = Graph.Zero;
            foreach (var tie in stage)
            {
                int[] reads = [.. context.LeavesOf(tie.Node).Select(SlotOf).OrderBy(slot => slot)];
                moved.UnionWith(reads.Where(slot => unknowns.Contains(slot) || slots.KindOf(slot) == Kind.State).Except(gradient.Keys));
                string[] inputs = [.. reads.Where(slot => !unknowns.Contains(slot)).Select(slots.Name)];
                sum = algebra.Add(sum, algebra.Multiply(addMultiplier($"the multiplier of {tie.Name}", inputs), tie.Node));
            }

            foreach (var entry in reduction.Calculus.Gradient(sum, moved))
                gradient.Add(entry.Key, entry.Value);
        }

        foreach (int slot in gradient.Keys.Where(slot => !unknowns.Contains(slot)).OrderBy(slot => slot))
        {
            double nominal = slots.QuantityOf(slot).Nominal;
            int shift = algebra.Scale(double.IsNaN(nominal) ? 1 : nominal * nominal, gradient[slot]);
            States.Add(slot, (shift, algebra.Add(graph.Leaf(Op.Input, slot), shift)));
        }

        var tied = reduction.Stages[0][0];
        Rows =
        [
            .. reduction.TiedUnknowns.Select(unknown =>
                tied with
                {
                    Name = $"the ties through {unknown.Name}",
                    Node = gradient[SlotOf(unknown.Leaf)],
                }
            ),
        ];
        Substitution = new(graph, node =>
            graph[node] == Op.Input && States.TryGetValue(SlotOf(node), out var state) ? state.Projected : null
        );
    }

    /// <summary>By slot, how far each tied state is moved, and where to.</summary>
    public SortedDictionary<int, (int Shift, int Projected)> States { get; } = [];

    /// <summary>The residuals F_z' m.</summary>
    public IReadOnlyList<Row> Rows { get; }

    /// <summary>Puts the projected states in place of the integrated ones.</summary>
    public Substitution Substitution { get; }
}
