using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Code;

/// <summary>
/// Turns control flow that is decided at run time into data flow. Each side of a branch is read with its writes
/// recorded and then undone, and afterwards each written cell holds a choice between the two results.
/// </summary>
internal sealed class Branches(Arithmetic arithmetic, Budget steps)
{
    private readonly List<Branch> open = [];
    private readonly Graph graph = arithmetic.Graph;

    public long Clock { get; private set; }

    public int Depth => open.Count;

    public Cell NewCell(Value content) => new(this, content);

    /// <summary>Whether a change to something that was made at this time holds only under a condition.</summary>
    public bool IsOlderThanBranch(long birth) => open.Count > 0 && birth < open[^1].Opened;

    public void Write(Cell cell, Value value)
    {
        // A cell that was made inside the branch means nothing on the other side.
        if (IsOlderThanBranch(cell.Birth) && !open[^1].Before.ContainsKey(cell))
            open[^1].Before[cell] = cell.Content;
        cell.Content = value;
    }

    /// <summary>Reads one side or, if the condition is not known, both.</summary>
    public Value Fork(int mask, Func<Value> whereSet, Func<Value> whereClear)
    {
        if (mask == Graph.True)
            return whereSet();
        if (mask == Graph.False)
            return whereClear();

        Open(mask);
        var first = whereSet();
        var firstWrites = Close();
        Open(arithmetic.Not(mask));
        var second = whereClear();
        var secondWrites = Close();
        foreach (var cell in firstWrites.Keys.Union(secondWrites.Keys))
            cell.Set(
                Merge(
                    mask,
                    firstWrites.TryGetValue(cell, out var a) ? a : cell.Content,
                    secondWrites.TryGetValue(cell, out var b) ? b : cell.Content
                )
            );
        return Merge(mask, first, second);
    }

    /// <summary>Applies an operation to a value or, if that is a choice, to each of its sides.</summary>
    public Value Across(Value value, Func<Value, Value> operation)
    {
        if (value is Choice choice)
            return Fork(choice.Mask, () => Across(choice.WhereSet, operation), () => Across(choice.WhereClear, operation));
        return value.IsInvalid || value == Value.None ? value : operation(value);
    }

    /// <summary>What is read from now until <see cref="JoinTo"/> takes effect only where the mask is set.</summary>
    public void Open(int mask) => open.Add(new(mask, ++Clock, []));

    public void JoinTo(int depth)
    {
        while (open.Count > depth)
        {
            int mask = open[^1].Mask;
            foreach (var write in Close())
                write.Key.Set(Merge(mask, write.Value, write.Key.Content));
        }
    }

    /// <summary>
    /// A value without the choices that the branches from this depth on have decided. So a counter stays known after a conditional
    /// break.
    /// </summary>
    public Value Decided(Value value, int depth)
    {
        while (graph[value.Node] == Op.Choose)
        {
            int mask = graph.Operand(value.Node, 0);
            bool? isSet = null;
            for (int level = open.Count - 1; level >= depth && isSet is null; level--)
            {
                steps.Spend();
                isSet = Implied(mask, open[level].Mask, holds: true, reach: 8);
            }

            if (isSet is null)
                break;
            value = new Scalar(graph.Operand(value.Node, isSet.Value ? 1 : 2));
        }

        return value;
    }

    private bool? Implied(int mask, int known, bool holds, int reach)
    {
        if (known == mask)
            return holds;
        if (graph[known] == Op.Not)
            return Implied(mask, graph.Operand(known, 0), !holds, reach);
        if (reach == 0 || graph[known] != (holds ? Op.And : Op.Or))
            return null;
        return Implied(mask, graph.Operand(known, 0), holds, reach - 1) ?? Implied(mask, graph.Operand(known, 1), holds, reach - 1);
    }

    private Value Merge(int mask, Value a, Value b)
    {
        steps.Spend();
        if (a == b || b == Value.None)
            return a;
        if (a == Value.None)
            return b;
        if (a is Scalar && b is Scalar)
            return new Scalar(arithmetic.Choose(mask, a.Node, b.Node));
        if (a.IsInvalid || b.IsInvalid)
            return Value.Invalid;
        if (a is not Fields x || b is not Fields y || !(x.Type.IsTupleType || x.Type.Is(y.Type)))
            return new Choice(mask, a, b);

        foreach (var field in y.Values)
            x = x.With(field.Key, Merge(mask, x.Values.TryGetValue(field.Key, out var other) ? other : Value.None, field.Value));
        return x;
    }

    // Undoes the innermost branch, and returns what it wrote.
    private Dictionary<Cell, Value> Close()
    {
        var before = open[^1].Before;
        open.RemoveAt(open.Count - 1);
        Dictionary<Cell, Value> writes = new(before.Count);
        foreach (var entry in before)
        {
            writes[entry.Key] = entry.Key.Content;
            entry.Key.Content = entry.Value;
        }
        return writes;
    }

    private sealed record Branch(int Mask, long Opened, Dictionary<Cell, Value> Before);
}
