namespace ModelDsl.Generator.Emission;

internal static class Chunking
{
    /// <summary>Consecutive parts of at most the given size.</summary>
    public static List<List<T>> Chunks<T>(this IEnumerable<T> items, int size)
    {
        List<List<T>> chunks = [];
        foreach (var item in items)
        {
            if (chunks.Count == 0 || chunks[^1].Count == size)
                chunks.Add([]);
            chunks[^1].Add(item);
        }

        return chunks;
    }
}
