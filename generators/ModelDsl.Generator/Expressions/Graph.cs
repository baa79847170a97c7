namespace ModelDsl.Generator.Expressions;

/// <summary>
/// Expressions as one hash-consed graph: equal expressions are one node. A node is its index, and its operands have
/// lower indices, so a loop over the indices is a topological walk.
/// </summary>
internal sealed class Graph : IEquatable<Graph>
{
    public const int Invalid = 0,
        True = 1,
        False = 2,
        Zero = 3,
        One = 4;

    private readonly Budget? budget;
    private readonly Dictionary<int, string> labels = [];
    private Node[] nodes = new Node[16];
    private int[] operands = new int[32];
    private int operandCount;

    // Open addressing; an entry is a node plus one.
    private int[] table = new int[32];

    public Graph(Budget? budget = null)
    {
        this.budget = budget;
        Intern(Op.Invalid, []);
        Intern(Op.True, []);
        Intern(Op.False, []);
        Constant(0);
        Constant(1);
    }

    public int Count { get; private set; }

    public Op this[int node] => nodes[node].Op;

    /// <summary>The slot of an input or direction, the row of a weight, or a packed <see cref="FunctionCall"/>.</summary>
    public long Data(int node) => nodes[node].Data;

    public ReadOnlySpan<int> Operands(int node) => new(operands, nodes[node].Start, nodes[node].Arity);

    public int Operand(int node, int position) => operands[nodes[node].Start + position];

    public int Constant(double value) => Intern(Op.Constant, [], BitConverter.DoubleToInt64Bits(value));

    public double? ValueOf(int node) => this[node] == Op.Constant ? BitConverter.Int64BitsToDouble(Data(node)) : null;

    public int Leaf(Op op, int index) => Intern(op, [], index);

    /// <summary>The user's name for a node, if it has one.</summary>
    public string? Label(int node) => labels.TryGetValue(node, out var label) ? label : null;

    public void Label(int node, string label)
    {
        if (!this[node].IsLeaf() && !labels.ContainsKey(node))
            labels[node] = label;
    }

    public bool Contains(Op op, ReadOnlySpan<int> of) => table[Probe(op, of, 0)] != 0;

    public int Intern(Op op, ReadOnlySpan<int> of, long data = 0)
    {
        int position = Probe(op, of, data);
        if (table[position] != 0)
            return table[position] - 1;

        budget?.Spend();
        if (Count == nodes.Length)
            Array.Resize(ref nodes, 2 * Count);
        if (operandCount + of.Length > operands.Length)
            Array.Resize(ref operands, 2 * (operandCount + of.Length));
        of.CopyTo(operands.AsSpan(operandCount));
        nodes[Count] = new(data, operandCount, (short)of.Length, op);
        operandCount += of.Length;
        table[position] = ++Count;
        if (2 * Count > table.Length)
            Rehash();
        return Count - 1;
    }

    /// <summary>
    /// Visits what a root needs, operands first, without recursion. The walk enters a node only if <paramref name="enter"/> agrees.
    /// </summary>
    public void Walk(int root, Func<int, bool> enter, Action<int> visit)
    {
        if (!enter(root))
            return;
        var path = new Stack<(int Node, int Next)>();
        path.Push((root, 0));
        while (path.Count > 0)
        {
            var (node, next) = path.Pop();
            if (next == nodes[node].Arity)
            {
                visit(node);
                continue;
            }

            path.Push((node, next + 1));
            if (enter(Operand(node, next)))
                path.Push((Operand(node, next), 0));
        }
    }

    /// <summary>Every node that the roots need, operands first.</summary>
    public List<int> Cone(IEnumerable<int> roots)
    {
        var seen = new HashSet<int>();
        var cone = new List<int>();
        foreach (int root in roots)
            Walk(root, seen.Add, cone.Add);
        return cone;
    }

    /// <summary>A new graph with only what the roots need, and the roots in it.</summary>
    public (Graph Graph, int[] Roots) Extract(IReadOnlyList<int> roots, Budget? growth = null)
    {
        var copy = new Graph(growth);
        var copies = new Dictionary<int, int>();
        foreach (int node in Cone(roots))
        {
            int[] mapped = Operands(node).ToArray();
            for (int i = 0; i < mapped.Length; i++)
                mapped[i] = copies[mapped[i]];
            copies[node] = copy.Intern(this[node], mapped, Data(node));
            if (Label(node) is { } label)
                copy.Label(copies[node], label);
        }

        return (copy, [.. roots.Select(root => copies[root])]);
    }

    public bool Equals(Graph? other) =>
        other is not null
        && nodes.AsSpan(0, Count).SequenceEqual(other.nodes.AsSpan(0, other.Count))
        && operands.AsSpan(0, operandCount).SequenceEqual(other.operands.AsSpan(0, other.operandCount))
        && labels.Count == other.labels.Count
        && labels.All(label => other.Label(label.Key) == label.Value);

    public override bool Equals(object? obj) => Equals(obj as Graph);

    public override int GetHashCode() => Count;

    private int Probe(Op op, ReadOnlySpan<int> of, long data)
    {
        const ulong Golden = 0x9E3779B97F4A7C15;
        ulong hash = ((ulong)data ^ ((ulong)data >> 32)) * Golden + (ulong)op;
        foreach (int operand in of)
            hash = (hash ^ (hash >> 29)) * Golden + (uint)operand;
        int position = (int)((hash * Golden) >> 33) & (table.Length - 1);
        while (table[position] - 1 is >= 0 and var node && !(this[node] == op && Data(node) == data && Operands(node).SequenceEqual(of)))
            position = (position + 1) & (table.Length - 1);
        return position;
    }

    private void Rehash()
    {
        table = new int[4 * table.Length];
        for (int node = 0; node < Count; node++)
            table[Probe(this[node], Operands(node), Data(node))] = node + 1;
    }

    private readonly record struct Node(long Data, int Start, short Arity, Op Op);
}
