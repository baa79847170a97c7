namespace ModelDsl.Generator.Emission;

/// <summary>The part of the work area that carries values from one block to later ones. A place is used again once its value is dead, which keeps it in cache.</summary>
internal sealed class Scratch(int start)
{
    private readonly Dictionary<int, int> places = [];
    private readonly Stack<int> free = [];
    private readonly List<int> released = [];

    public int End { get; private set; } = start;

    public Address Store(int node) => new(Buffer.Work, places[node] = free.Count > 0 ? free.Pop() : End++);

    public Address Load(int node, bool isLast)
    {
        if (isLast) released.Add(places[node]);
        return new(Buffer.Work, places[node]);
    }

    /// <summary>Frees the places that the block read for the last time. Until now, its loads could be written in any order.</summary>
    public void EndBlock()
    {
        for (int i = released.Count - 1; i >= 0; i--) free.Push(released[i]);
        released.Clear();
    }
}
