using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Switching;

/// <summary>Copies expressions into a graph in which each switch reads its mode from an input.</summary>
/// <param name="source">The model's graph.</param>
/// <param name="finder">Its switches.</param>
/// <param name="slots">Its inputs.</param>
/// <param name="shares">The number of unknowns that are added after the model's own.</param>
internal sealed class HeldGraph(Graph source, SwitchFinder finder, Slots slots, int shares)
{
    private readonly Dictionary<int, int> copies = [];
    private readonly int pointLength = Enumerable.Range(0, slots.Count).Count(slot => slots.KindOf(slot) < Kind.Control);

    public Arithmetic Arithmetic { get; } = new(new Graph());

    public Graph Graph => Arithmetic.Graph;

    public int Input(int slot) => Graph.Leaf(Op.Input, slot < pointLength ? slot : slot + shares);

    public int Share(int index) => Graph.Leaf(Op.Input, pointLength + index);

    public int Mode(int index) => Input(slots.Count + index);

    /// <summary>The mask of the lanes that rest on a switch, or whose states it resets.</summary>
    public int Flag(int index) => Arithmetic.Apply(Op.LessThan, Graph.Zero, Input(slots.Count + finder.Switches.Count + index));

    public int ControlRate(int slot) => Input(slots.Count + (2 * finder.Switches.Count) + slot - pointLength);

    public int Of(Guard guard) => Arithmetic.Apply(Op.Subtract, Of(guard.Left), Of(guard.Right));

    public int Of(int root)
    {
        source.Walk(root, node => !copies.ContainsKey(node), Copy);
        return copies[root];
    }

    private void Copy(int node)
    {
        int[] operands = [.. source.Operands(node).ToArray().Select(operand => copies[operand])];
        if (source[node] is Op.Sqrt or Op.Pow && IsRootOfGuard(node))
            operands[0] = Arithmetic.Apply(Op.Max, operands[0], Graph.Zero);
        if (source[node] == Op.Divide && finder.Held.ContainsKey(node))
            operands[0] = Without(source.Operand(node, 0), source.Operand(source.Operand(node, 1), 0));
        copies[node] =
            finder.Held.TryGetValue(node, out var held) ? InMode(source[node], operands, Mode(held.Switch), held.IsReversed)
            : source[node] == Op.Input ? Input((int)source.Data(node))
            : Graph.Intern(source[node], operands, source.Data(node));
        if (source.Label(node) is { } label)
            Graph.Label(copies[node], label);
    }

    /// <summary>A held side is evaluated a little beyond its switch, where that of h > H ? c + Sqrt(h - H) : 0 would be NaN.</summary>
    private bool IsRootOfGuard(int node)
    {
        if (source[node] == Op.Pow && source.ValueOf(source.Operand(node, 1)) % 1 == 0)
            return false;
        int radicand = source.Operand(node, 0);
        return source
            .Cone([radicand])
            .Select(part => source[part] == Op.Subtract ? (source.Operand(part, 0), source.Operand(part, 1)) : (part, Graph.Zero))
            .Any(sides => finder.Compares(sides.Item1, sides.Item2));
    }

    /// <summary>The copy of a product with 1 in place of a factor.</summary>
    private int Without(int product, int factor)
    {
        if (product == factor)
            return Graph.One;
        int[] operands = source.Operands(product).ToArray();
        int holder = Array.FindIndex(operands, operand => finder.HasFactor(operand, factor));
        return Arithmetic.Apply(
            source[product],
            [.. operands.Select((operand, i) => i == holder ? Without(operand, factor) : copies[operand])]
        );
    }

    private int InMode(Op op, int[] operands, int mode, bool isReversed)
    {
        int x = operands[0],
            y = operands[^1],
            sign = isReversed ? Arithmetic.Apply(Op.Negate, mode) : mode,
            isBelow = Arithmetic.Apply(Op.LessThan, sign, Graph.Zero);
        int Truncated() => Arithmetic.Choose(isBelow, Arithmetic.Apply(Op.Add, mode, Graph.One), mode);
        int Signed(int size) => Arithmetic.Choose(isBelow, Arithmetic.Apply(Op.Negate, size), size);
        return op switch
        {
            Op.LessThan or Op.LessThanOrEqual => Arithmetic.Apply(op, sign, Graph.Zero),
            Op.Min => Arithmetic.Choose(isBelow, x, y),
            Op.Max => Arithmetic.Choose(isBelow, y, x),
            Op.Abs => Signed(x),
            Op.Divide => Arithmetic.Apply(Op.Multiply, x, sign),
            Op.CopySign => Signed(Arithmetic.Apply(Op.Abs, x)),
            Op.Ceiling => Arithmetic.Apply(Op.Negate, mode),
            Op.Truncate => Truncated(),
            Op.Remainder => Arithmetic.Apply(Op.Subtract, x, Arithmetic.Apply(Op.Multiply, Truncated(), y)),
            _ => sign,
        };
    }
}
