namespace ModelDsl.Generator.Expressions;

/// <summary>Builds nodes, with only those simplifications that change no value and hide no NaN.</summary>
internal sealed class Arithmetic(Graph graph)
{
    public Graph Graph => graph;

    /// <summary>Whether a factor of 1 stays. It may be a constant with a unit.</summary>
    public bool KeepsOnes { get; init; }

    public int Constant(double value) => graph.Constant(value);

    public int Apply(Op op, params ReadOnlySpan<int> operands)
    {
        if (operands.IndexOf(Graph.Invalid) >= 0)
            return Graph.Invalid;
        if (operands.Length > 2)
            return graph.Intern(op, operands);

        int a = operands[0],
            b = operands[operands.Length - 1];
        double? x = graph.ValueOf(a),
            y = graph.ValueOf(b);
        if (x is not null && y is not null && Numerics.Exact(op, x.Value, y.Value) is { } result)
            return op.IsMask() ? Truth(result != 0) : Constant(result);

        return op switch
        {
            Op.Negate when graph[a] == Op.Negate => graph.Operand(a, 0),
            Op.Subtract when b == Graph.Zero => a,
            Op.Pow when y == 1 => a,
            Op.Multiply or Op.Divide when y == 1 && !KeepsOnes => a,
            Op.Multiply when x == 1 && !KeepsOnes => b,
            Op.Divide when y is { } divisor && IsPowerOfTwo(divisor) => Apply(Op.Multiply, a, Constant(1 / divisor)),
            Op.Pow when y == 0 => Graph.One,
            Op.Pow when y == 2 => Apply(Op.Multiply, a, a),
            Op.Add or Op.Multiply or Op.Equal => Commutative(op, a, b),
            _ => graph.Intern(op, operands),
        };
    }

    public int Call(FunctionCall call, ReadOnlySpan<int> arguments) =>
        arguments.IndexOf(Graph.Invalid) >= 0 ? Graph.Invalid : graph.Intern(Op.Call, arguments, call.Packed);

    public static int Truth(bool value) => value ? Graph.True : Graph.False;

    public int Not(int mask) =>
        graph[mask] switch
        {
            Op.Invalid => Graph.Invalid,
            Op.True => Graph.False,
            Op.False => Graph.True,
            Op.Not => graph.Operand(mask, 0),
            _ => graph.Intern(Op.Not, [mask]),
        };

    public int And(int a, int b) => Connect(Op.And, Op.Or, Graph.False, a, b);

    public int Or(int a, int b) => Connect(Op.Or, Op.And, Graph.True, a, b);

    /// <summary>One of two numbers or masks.</summary>
    public int Choose(int mask, int whereSet, int whereClear)
    {
        if (mask == Graph.True || whereSet == whereClear)
            return whereSet;
        if (mask == Graph.False)
            return whereClear;
        if (graph[mask] == Op.Not)
            return Choose(graph.Operand(mask, 0), whereClear, whereSet);
        if (graph[whereSet].IsMask() && graph[whereClear].IsMask())
            return Or(And(mask, whereSet), And(Not(mask), whereClear));
        if (graph[whereSet] == Op.Choose && graph.Operand(whereSet, 0) == mask)
            return Choose(mask, graph.Operand(whereSet, 1), whereClear);
        if (graph[whereClear] == Op.Choose && graph.Operand(whereClear, 0) == mask)
            return Choose(mask, whereSet, graph.Operand(whereClear, 2));
        return Apply(Op.Choose, mask, whereSet, whereClear);
    }

    // Dividing by such a number and multiplying by its reciprocal give the same bits.
    private static bool IsPowerOfTwo(double x) => BitConverter.DoubleToInt64Bits(x) << 12 == 0 && Math.Abs(x) is > 1e-300 and < 1e300;

    // The order as first written is kept, since sorting would make the elements of an indexed equation differ in shape.
    private int Commutative(Op op, int a, int b) => graph.Contains(op, [b, a]) ? graph.Intern(op, [b, a]) : graph.Intern(op, [a, b]);

    // The laws are written for "or", whose dual is "and"; they hold with the two exchanged.
    private int Connect(Op op, Op dual, int dominant, int a, int b)
    {
        if (a == dominant || b == dominant || AreOpposite(a, b))
            return dominant;
        if (a == b || b == Not(dominant))
            return a;
        if (a == Not(dominant))
            return b;
        if (a == Graph.Invalid || b == Graph.Invalid)
            return Graph.Invalid;
        return Absorb(a, b) ?? Absorb(b, a) ?? Commutative(op, a, b);

        int? Absorb(int x, int y)
        {
            for (int side = 0; side < 2 && (graph[y] == op || graph[y] == dual); side++)
            {
                int part = graph.Operand(y, side),
                    rest = graph.Operand(y, 1 - side);

                // x | (x | r) = x | r, and x | (x & r) = x.
                if (part == x)
                    return graph[y] == op ? y : x;

                // x | (~x | r) = true, and x | (~x & r) = x | r.
                if (AreOpposite(part, x))
                    return graph[y] == op ? dominant : Connect(op, dual, dominant, x, rest);

                // (p & r) | (p & ~r) = p.
                for (int other = 0; other < 2 && graph[y] == dual && graph[x] == dual; other++)
                {
                    if (graph.Operand(x, other) == part && AreOpposite(graph.Operand(x, 1 - other), rest))
                        return part;
                }
            }

            return null;
        }
    }

    private bool AreOpposite(int a, int b) =>
        (graph[a] == Op.Not && graph.Operand(a, 0) == b) || (graph[b] == Op.Not && graph.Operand(b, 0) == a);
}
