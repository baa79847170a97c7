using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator.Reading.Code;

internal sealed partial class Interpreter
{
    private const string UseConstants = "Compute it from constants, loop counters and the index of the equation";

    /// <summary>An array of the model's variables or parts.</summary>
    public Sequence MemberArray(string name, IEnumerable<Value> elements) => new([.. elements.Select(branches.NewCell)], name);

    private Sequence NewSequence(IEnumerable<Value> elements, int[]? shape = null) =>
        new([.. elements.Select(element => Counted(branches.NewCell(element)))], shape: shape) { Birth = branches.Clock };

    private T Counted<T>(T item)
    {
        context.Steps.Spend(4);
        return item;
    }

    private Value NewArray(IArrayCreationOperation creation)
    {
        static IEnumerable<IOperation> Flatten(IOperation element) =>
            element is IArrayInitializerOperation row ? row.ElementValues.SelectMany(Flatten) : [element];
        return NewArray(
            creation.Type,
            [.. creation.DimensionSizes],
            creation.Initializer is { } initializer ? [.. Flatten(initializer)] : []
        );
    }

    // The operation has no interface of its own. Its children are the length and then the elements.
    private Value StackAlloc(IOperation creation) =>
        NewArray(creation.Type, [creation.ChildOperations.First()], [.. creation.ChildOperations.Skip(1)]);

    private Value NewArray(ITypeSymbol? type, IOperation[] sizes, IOperation[] elements)
    {
        int?[] lengths = [.. sizes.Select(size => Count(Evaluate(size), size))];
        if (lengths.Contains(null))
            return Value.Invalid;
        int[] shape = [.. lengths.Select(length => length!.Value)];
        int total = (int)Math.Min(shape.Aggregate(1.0, (product, length) => product * length), int.MaxValue);
        return NewSequence(elements.Length > 0 ? elements.Select(Evaluate) : Enumerable.Repeat(Default(type.ElementType()), total), shape);
    }

    private Value NewCollection(ICollectionExpressionOperation collection)
    {
        if (collection.Type.ElementType() is null)
            return context.Unsupported(collection);
        List<Value> elements = [];
        bool isCounted = true;
        foreach (var element in collection.Elements)
        {
            if (element is not ISpreadOperation spread)
                elements.Add(Evaluate(element));
            else if (Listed(Evaluate(spread.Operand), spread) is { } more)
                elements.AddRange(more);
            else
                isCounted = false;
        }

        return isCounted ? NewSequence(elements) : Value.Invalid;
    }

    private int? Count(Value value, IOperation at)
    {
        if (operators.Integer(value) is >= 0 and <= int.MaxValue and var count)
            return (int)count;
        if (!value.IsInvalid)
            context.Fail(
                Faults.NotCompileTime,
                at,
                "This count",
                operators.Integer(value) is null ? UseConstants : "It must not be negative"
            );
        return null;
    }

    /// <summary>The length in one dimension, or in all.</summary>
    private Value Length(Value array, int? dimension, IOperation at) =>
        array switch
        {
            Sequence sequence when !(dimension >= sequence.Shape.Length) => operators.Number(
                dimension is null ? sequence.Elements.Count : sequence.Shape[dimension.Value]
            ),
            Stored stored => Length(Instance.Elements(stored, at), dimension, at),
            _ => array.IsInvalid ? array : context.Unsupported(at),
        };

    private Accessor Element(Value array, IReadOnlyList<IOperation> indices, IOperation named, IOperation at)
    {
        if (indices[0] is IRangeOperation range)
        {
            Value Bound(IOperation? bound, Func<Value> absent) => bound is null ? absent() : Index(bound, array);
            var start = Bound(range.LeftOperand, () => operators.Number(0));
            var end = Bound(range.RightOperand, () => branches.Across(array, items => Length(items, null, at)));
            var part = Slice(array, start, new Scalar(arithmetic.Apply(Op.Subtract, end.Node, start.Node)), at);
            return Fixed(named.Type.IsSpan() ? part : branches.Across(part, view => NewSequence(Enumerate(view, at))), at);
        }

        int[] nodes = new int[indices.Count];
        for (int i = 0; i < nodes.Length; i++)
            nodes[i] = Index(indices[i], array).Node;
        return new Accessor(
            () => At(array, nodes, named, at, (place, _) => place.Get()),
            value =>
                At(array, nodes, named, at, (place, member) =>
                    member is null ? Assign(place, value) : context.Fail(Faults.MemberWrite, at, member)
                )
        );
    }

    private Value Index(IOperation index, Value array) =>
        index switch
        {
            IUnaryOperation { OperatorKind: UnaryOperatorKind.Hat } fromEnd => new Scalar(
                arithmetic.Apply(
                    Op.Subtract,
                    branches.Across(array, items => Length(items, null, index)).Node,
                    Evaluate(fromEnd.Operand).Node
                )
            ),
            IConversionOperation { Type.Name: "Index" } conversion => Evaluate(conversion.Operand),
            _ => Evaluate(index),
        };

    private Value At(Value array, int[] indices, IOperation named, IOperation at, Func<Place, string?, Value> use)
    {
        if (array == Value.Null)
            return context.Unsupported(at);
        if (array is not (Sequence or Stored))
            return branches.Across(array, side => side is Sequence or Stored ? At(side, indices, named, at, use) : context.Unsupported(at));
        int[]? shape = (array as Sequence)?.Shape ?? InstanceReader.CertainShape((Stored)array);
        int[] known = new int[indices.Length];
        int offset = 0;
        for (int dimension = 0; dimension < indices.Length; dimension++)
        {
            if (graph.ValueOf(indices[dimension]) is not { } index)
                return AtVarying(array, indices, dimension, shape, named, at, use);
            if (index < 0 || index >= (shape?[dimension] ?? int.MaxValue))
                return context.Fail(
                    Faults.OutOfRange,
                    at,
                    (long)index,
                    shape?[dimension].ToString(System.Globalization.CultureInfo.InvariantCulture) ?? "possible",
                    Reporter.Quote(named.Syntax),
                    Equation
                );
            known[dimension] = (int)index;
            offset = (offset * (shape?[dimension] ?? 0)) + known[dimension];
        }

        return array is Sequence sequence
            ? use(sequence.Elements[offset], sequence.Member)
            : use(branches.NewCell(Instance.Element((Stored)array, known, at)), ((Stored)array).Name);
    }

    // An index that is known only at run time tries each element, or each side of the choice that it is.
    private Value AtVarying(
        Value array,
        int[] indices,
        int dimension,
        int[]? shape,
        IOperation named,
        IOperation at,
        Func<Place, string?, Value> use
    )
    {
        int index = indices[dimension];
        Value With(int node) => At(array, [.. indices.Take(dimension), node, .. indices.Skip(dimension + 1)], named, at, use);
        bool IsLiteral(int operand) => graph[graph.Operand(index, operand)] == Op.Constant;
        if (index == Graph.Invalid)
            return Value.Invalid;
        if (graph[index] == Op.Choose && IsLiteral(1) && IsLiteral(2))
            return branches.Fork(graph.Operand(index, 0), () => With(graph.Operand(index, 1)), () => With(graph.Operand(index, 2)));

        const int MaxCandidates = 256;
        if (shape?[dimension] is not { } length || length > MaxCandidates)
            return context.Fail(
                Faults.NotCompileTime,
                at,
                shape is null ? "An index into an array of unknown length" : $"An index into more than {MaxCandidates} elements",
                UseConstants + ", or interpolate with a Table1D"
            );
        return From(0);

        Value From(int candidate) =>
            candidate == length
                ? Throw(at, at.Type)
                : branches.Fork(
                    context.Made(arithmetic.Apply(Op.Equal, index, graph.Constant(candidate)), at).Node,
                    () => With(graph.Constant(candidate)),
                    () => From(candidate + 1)
                );
    }

    private Value Slice(Value array, Value start, Value? length, IOperation at) => branches.Across(array, side =>
        {
            if ((side is Stored stored ? Instance.Elements(stored, at) : side) is not Sequence whole || Count(start, at) is not { } first)
                return side is Query ? context.Unsupported(at) : Value.Invalid;
            if ((length is null ? Math.Max(whole.Elements.Count - first, 0) : Count(length, at)) is not { } count)
                return Value.Invalid;
            return (long)first + count > whole.Elements.Count
                ? context.Fail(Faults.OutOfRange, at, (long)first + count - 1, whole.Elements.Count, Reporter.Quote(at.Syntax), Equation)
                : new Sequence([.. whole.Elements.Skip(first).Take(count)], whole.Member);
        });

    private IEnumerable<Value> Enumerate(Value items, IOperation at) => Listed(items, at) ?? [Value.Invalid];

    /// <summary>The elements in turn, or null after an error.</summary>
    private IEnumerable<Value>? Listed(Value items, IOperation at)
    {
        switch (items)
        {
            case Sequence sequence:
                return Enumerable.Range(0, sequence.Elements.Count).Select(position => Counted(sequence.Elements[position].Get()));
            case Query query:
                return query.Elements.Select(Counted);
            case Stored stored when stored.Type.ElementType() is not null:
                return Listed(Instance.Elements(stored, at), at);
            case Choice choice
                when Listed(choice.WhereSet, at)?.ToList() is { } a
                    && Listed(choice.WhereClear, at)?.ToList() is { } b
                    && a.Count == b.Count:
                return a.Select((element, position) => branches.Fork(choice.Mask, () => element, () => b[position]));
            default:
                if (!items.IsInvalid)
                    context.Unsupported(at);
                return null;
        }
    }

    private int[] Contents(Value items, IOperation at) => [.. Enumerate(items, at).Select(element => element.Node)];
}
