using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Ties the moves of a scenario tree's leaves together for as long as they cannot be told apart.</summary>
/// <remarks>
/// All lanes must have one structure. So the move of every inner node is a shared variable, and a leaf's own move equals
/// their sum under a mask of given numbers. The root's move needs no row: it is the leaves' move itself.
/// </remarks>
internal static class TreeRows
{
    public static void Add(ScenarioTree tree, Timeline timeline, DecisionTable table, StageDraft[] stages)
    {
        foreach (var move in tree.Controls.Order().SelectMany(table.Moves).Distinct())
        {
            int interval = Timeline.Locate(timeline.UserTimes, move.Key.Time).Index,
                leaves = tree.LeavesUnder(interval);
            if (interval == 0 || interval >= tree.Depth)
                continue;
            var stage = stages[move.Source!.Value.Node];
            var row = stage.Add(new(move.Key with { Kind = KeyKind.Branch }, default));
            row.Linear.Add(-1 * (Affine)move);
            foreach (int node in Enumerable.Range(0, tree.Nodes(interval)))
            {
                var shared = new Decision(row.Key with { Part = node }, Role.Shared, Bounds.None)
                {
                    Source = move.Source,
                    Representative = node * leaves,
                };
                var mask = Decision.Given((problem, leaf) => (problem.Tree!.FirstLeaf + leaf) / leaves == node ? 1 : 0);
                stage.AddProduct(table.Product, row, mask, shared, 1);
            }
        }
    }
}
