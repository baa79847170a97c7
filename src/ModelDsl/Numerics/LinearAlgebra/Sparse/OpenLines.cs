using System.Runtime.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// The rows, or the columns, of a matrix during an elimination. A line is open until it has had its pivot.
/// The open lines are chained by their numbers of elements, so the sparsest are found without a search.
/// </summary>
internal sealed class OpenLines
{
    private const int None = -1;

    private readonly Line[] lines;

    /// <summary>For each number of elements, the first line of its chain.</summary>
    private readonly int[] heads;

    private int open;

    [MethodImpl(Jit.Hot)]
    public OpenLines(int size)
    {
        lines = new Line[open = size];
        heads = new int[size + 1];
        Array.Fill(heads, None);
        for (int line = size - 1; line >= 0; line--)
            Link(line, 0);
    }

    public int Size => lines.Length;

    /// <summary>An open line that has no element.</summary>
    public int Empty => heads[0];

    /// <summary>A line's elements, each with the line that crosses it there. That one may be closed.</summary>
    public Span<(int Other, int Element)> this[int line] => lines[line].Members.AsSpan(0, lines[line].Stored);

    /// <summary>The number of open lines that cross a line in an element.</summary>
    [MethodImpl(Jit.Inline)]
    public int Count(int line) => lines[line].Count;

    /// <summary>A line's elements in the open lines that cross it.</summary>
    [MethodImpl(Jit.Hot)]
    public Span<(int Other, int Element)> Crossing(int line, OpenLines others)
    {
        var members = this[line];
        int kept = 0;
        foreach (var member in members)
            if (!others.lines[member.Other].IsClosed)
                members[kept++] = member;
        return members[..(lines[line].Stored = kept)];
    }

    /// <summary>Fills a span, as far as there are any, with the open lines that have the fewest elements but some.</summary>
    [MethodImpl(Jit.Hot)]
    public Span<int> Sparsest(Span<int> room)
    {
        int found = 0;
        for (int count = 1; count <= open && found < room.Length; count++)
        for (int line = heads[count]; line != None && found < room.Length; line = lines[line].Next)
            room[found++] = line;
        return room[..found];
    }

    [MethodImpl(Jit.Hot)]
    public void Add(int line, int other, int element)
    {
        ref var own = ref lines[line];
        if (own.Stored == (own.Members?.Length ?? 0))
            Array.Resize(ref own.Members, Math.Max(6, 2 * own.Stored));
        own.Members![own.Stored++] = (other, element);
        Unlink(line);
        Link(line, own.Count + 1);
    }

    /// <summary>Takes note that a line which crosses this one in an element has been closed.</summary>
    [MethodImpl(Jit.Hot)]
    public void Shorten(int line)
    {
        Unlink(line);
        Link(line, lines[line].Count - 1);
    }

    [MethodImpl(Jit.Hot)]
    public void Close(int line)
    {
        Unlink(line);
        lines[line].IsClosed = true;
        open--;
    }

    [MethodImpl(Jit.Inline)]
    private void Link(int line, int count)
    {
        ref var own = ref lines[line];
        (own.Count, own.Previous, own.Next) = (count, None, heads[count]);
        if (own.Next != None)
            lines[own.Next].Previous = line;
        heads[count] = line;
    }

    [MethodImpl(Jit.Inline)]
    private void Unlink(int line)
    {
        ref var own = ref lines[line];
        if (own.Next != None)
            lines[own.Next].Previous = own.Previous;
        if (own.Previous != None)
            lines[own.Previous].Next = own.Next;
        else
            heads[own.Count] = own.Next;
    }

    private struct Line
    {
        public (int Other, int Element)[]? Members;
        public int Stored;
        public int Count;
        public int Previous;
        public int Next;
        public bool IsClosed;
    }
}
