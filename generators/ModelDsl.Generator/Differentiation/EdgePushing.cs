using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>
/// The sparse Hessian by edge pushing. The sweep holds the symmetric matrix W of second derivatives by the nodes not yet
/// eliminated, and eliminating a node with local gradient g, local Hessian H and adjoint a replaces it by g' W g + a H.
/// </summary>
internal sealed class EdgePushing(Algebra algebra, ReverseSweep sweep, Budget budget)
{
    // Each pair is kept once, under the node that is eliminated first.
    private readonly Dictionary<int, Dictionary<int, int>> pairs = [];
    private int pairCount;

    /// <summary>The lower triangle as pairs of input nodes, ordered by their slots.</summary>
    public List<(int Row, int Column, int Value)> Hessian()
    {
        foreach (var (node, local) in sweep.Steps)
        {
            var edges = local.Edges;
            foreach (var pair in Take(node))
            {
                for (int i = 0; i < edges.Length; i++)
                {
                    int carried = sweep.Carry(edges[i], pair.Value);
                    if (pair.Key != node)
                        Add(edges[i].Operand, pair.Key, carried, isOffDiagonal: true);
                    for (int j = 0; j <= i && pair.Key == node; j++)
                        Add(edges[i].Operand, edges[j].Operand, sweep.Carry(edges[j], carried), i != j);
                }
            }

            foreach (var (i, j, partial) in local.Curvatures)
            {
                int created = algebra.Where(
                    algebra.Exact.And(edges[i].Gate, edges[j].Gate),
                    algebra.Multiply(sweep.Adjoint(node), partial)
                );
                Add(edges[i].Operand, edges[j].Operand, created, i != j);
            }
        }

        return
        [
            .. sweep.Inputs.SelectMany(row =>
                Take(row)
                    .Where(pair => !algebra.IsZero(pair.Value))
                    .OrderBy(pair => algebra.Graph.Data(pair.Key))
                    .Select(pair => (row, pair.Key, algebra.Where(algebra.Exact.And(sweep.Valid(row), sweep.Valid(pair.Key)), pair.Value)))
            ),
        ];
    }

    private Dictionary<int, int> Take(int node)
    {
        if (!pairs.TryGetValue(node, out var row))
            return [];
        pairs.Remove(node);
        pairCount -= row.Count;
        return row;
    }

    // An entry off the diagonal stands for its mirror image too, so it counts twice when it lands on the diagonal.
    private void Add(int a, int b, int value, bool isOffDiagonal)
    {
        budget.Spend();
        if (a == b && isOffDiagonal)
            value = algebra.Scale(2, value);
        if (Rank(a) < Rank(b))
            (a, b) = (b, a);
        if (!pairs.TryGetValue(a, out var row))
            pairs[a] = row = [];
        bool isNew = !row.TryGetValue(b, out int sum);
        row[b] = isNew ? value : algebra.Add(sum, value);
        if (isNew && ++pairCount > Budget.HessianEntries)
            throw new SizeLimitException($"{Budget.HessianEntries:N0} entries of a Hessian");
    }

    private long Rank(int node) => sweep.IsInput(node) ? algebra.Graph.Data(node) - int.MaxValue : node;
}
