using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Reduction;

/// <summary>Which variables an equation can determine.</summary>
internal static class Incidence
{
    /// <summary>The leaves of an expression. A condition cannot determine what it tests, so those of conditions are left out.</summary>
    public static List<int> LeavesOf(this ReadingContext context, int root)
    {
        var graph = context.Graph;
        HashSet<int> seen = [];
        List<int> leaves = [];
        graph.Walk(root, node => !graph[node].IsMask() && !graph[node].IsStep() && seen.Add(node), Visit);
        return leaves;

        void Visit(int node)
        {
            context.Steps.Spend();
            if (graph[node].IsLeaf() && !graph[node].IsLiteral())
                leaves.Add(node);
        }
    }

    /// <summary>For each expression, the positions in a list of the leaves that it contains.</summary>
    public static int[][] ColumnsOf(this ReadingContext context, IEnumerable<int> roots, IEnumerable<int> leaves)
    {
        var columns = leaves.Select((leaf, column) => (leaf, column)).ToDictionary(entry => entry.leaf, entry => entry.column);
        return [.. roots.Select(root => context.LeavesOf(root).Where(columns.ContainsKey).Select(leaf => columns[leaf]).ToArray())];
    }
}
