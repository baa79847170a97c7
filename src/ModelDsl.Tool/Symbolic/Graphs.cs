namespace ModelDsl.Tool.Symbolic;

internal static class Graphs
{
    /// <summary>The roots and all that can be reached from them.</summary>
    public static HashSet<T> Reached<T>(IEnumerable<T> roots, Func<T, IEnumerable<T>> next)
    {
        HashSet<T> reached = [.. roots];
        Queue<T> open = new(reached);
        while (open.TryDequeue(out var node))
            foreach (var other in next(node))
            {
                Limits.Spend();
                if (reached.Add(other))
                    open.Enqueue(other);
            }
        return reached;
    }
}
