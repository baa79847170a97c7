namespace ModelDsl.Generator.Emission;

/// <summary>
/// The part of the work area that carries values from one block to later ones. The lowest free place is always taken, which keeps it in
/// cache.
/// </summary>
internal sealed class Scratch(int start)
{
    private readonly Dictionary<int, int> places = [];
    private readonly SortedSet<int> free = [];
    private readonly List<int> released = [];

    public int End { get; private set; } = start;

    public Address Store(int node)
    {
        free.Remove(places[node] = free.Count > 0 ? free.Min : End++);
        return new(Buffer.Work, places[node]);
    }

    public Address Load(int node, bool isLast)
    {
        if (isLast)
            released.Add(places[node]);
        return new(Buffer.Work, places[node]);
    }

    /// <summary>
    /// Frees the places that the block has read for the last time. Until now, a load may still be moved into a later statement.
    /// </summary>
    public void EndLoads()
    {
        foreach (int place in released)
            free.Add(place);
        released.Clear();
    }
}
