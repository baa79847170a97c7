using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Code;

internal sealed partial class Interpreter
{
    /// <summary>
    /// A method of the base library on arrays, spans or queries; null if it is not one that is supported. The receiver is the first
    /// argument.
    /// </summary>
    private Value? Library(IMethodSymbol method, Value[] arguments, IOperation at)
    {
        var type = method.ContainingType;
        if (type.IsNamed("System.Linq", "Enumerable") || type.IsNamed("System.Linq", "ImmutableArrayExtensions"))
            return Linq(method, arguments, at);
        if (!type.IsSpan() && !type.IsList() && type.SpecialType != SpecialType.System_Array && !type.IsNamed("System", "MemoryExtensions"))
            return null;
        if (method.Parameters.Any(parameter => parameter.Type.Name is "Index" or "Range"))
            return null;
        return (method.Name, arguments) switch
        {
            ("GetLength", [var array, var dimension]) => Count(dimension, at) is { } known
                ? branches.Across(array, items => Length(items, known, at))
                : Value.Invalid,
            ("AsSpan", [var array]) => array,
            ("AsSpan" or "Slice", [var array, var start]) => Slice(array, start, null, at),
            ("AsSpan" or "Slice", [var array, var start, var length]) => Slice(array, start, length, at),
            ("ToArray", [var span]) => branches.Across(span, items => NewSequence(Enumerate(items, at))),
            ("Fill", [var array, var value]) => Overwrite(array, null, value, at),
            ("Clear", [var span]) when type.IsSpan() => Overwrite(span, null, Default(type.ElementType()), at),
            ("CopyTo", [var source, var target]) => Overwrite(target, [.. Enumerate(source, at)], Value.None, at),
            ("Copy", [var source, var target, var length]) => Overwrite(
                target,
                [.. Enumerate(Slice(source, operators.Number(0), length, at), at)],
                Value.None,
                at
            ),
            ("Add", [var list, var value]) => Append(list, [value], at),
            ("AddRange", [var list, var values]) => Append(list, [.. Enumerate(values, at)], at),
            ("Empty", []) => NewSequence([]),
            _ => null,
        };
    }

    private Value Change(Value target, IOperation at, Func<Sequence, Value> change) =>
        branches.Across(target, side =>
            side is Sequence { Member: null } local
                ? change(local)
                : context.Fail(Faults.MemberWrite, at, (side as Sequence)?.Member ?? (side as Stored)?.Name ?? Reporter.Quote(at.Syntax))
        );

    private Value Append(Value target, Value[] values, IOperation at) => Change(target, at, list =>
        {
            list.Elements.AddRange(values.Select(value => Counted(branches.NewCell(value))));
            return branches.IsOlderThanBranch(list.Birth)
                ? context.Fail(
                    Faults.NotCompileTime,
                    at,
                    "Whether a list grows",
                    "Add an element in every case, zero where it does not count"
                )
                : Value.None;
        });

    private Value Overwrite(Value target, Value[]? values, Value filler, IOperation at) => Change(target, at, array =>
        {
            var elements = array.Elements;
            if (values?.Length > elements.Count)
                return context.Fail(Faults.OutOfRange, at, values.Length - 1, elements.Count, Reporter.Quote(at.Syntax), Equation);
            for (int i = 0; i < (values?.Length ?? elements.Count); i++)
                elements[i].Set(Counted(values?[i] ?? filler));
            return Value.None;
        });

    private Value? Linq(IMethodSymbol method, Value[] arguments, IOperation at)
    {
        Value Use(Value function, params Value[] values) => Apply(function, [.. values.Select(branches.NewCell)], at);
        bool isIndexed = method.Parameters is [_, { Type: INamedTypeSymbol { DelegateInvokeMethod.Parameters.Length: 2 } }];
        Value Project(Value function, Value element, int index) =>
            isIndexed ? Use(function, element, operators.Number(index)) : Use(function, element);

        if (method.Name is "Range" or "Repeat")
        {
            if (Count(arguments[1], at) is not { } count)
                return Value.Invalid;
            if (method.Name == "Repeat")
                return new Query(Enumerable.Repeat(arguments[0], count));
            Value FromStart(int step) => new Scalar(arithmetic.Apply(Op.Add, arguments[0].Node, graph.Constant(step)));
            return new Query(Enumerable.Range(0, count).Select(FromStart));
        }

        if (arguments.Length == 0 || method.Parameters.Skip(1).Any(parameter => parameter.Type.Name is "Range" or "Index" or "IComparer"))
            return null;
        if (Listed(arguments[0], at) is not { } source)
            return Value.Invalid;
        var mapped = arguments is [_, var selector] ? source.Select((element, index) => Project(selector, element, index)) : source;
        return (method.Name, arguments) switch
        {
            ("Select", _) => new Query(mapped),
            ("Where", [_, var test]) => new Query(source.Where((element, index) => IsKnownTrue(Project(test, element, index), at))),
            ("Zip", [_, var other]) => new Query(
                source.Zip(Enumerate(other, at), (a, b) => Fields.Tuple(method.ReturnType.ElementType()!, [a, b]))
            ),
            ("Zip", [_, var other, Function combine]) => new Query(source.Zip(Enumerate(other, at), (a, b) => Use(combine, a, b))),
            ("SelectMany", [_, _]) => new Query(mapped.SelectMany(inner => Enumerate(inner, at))),
            ("Append", [_, var last]) => new Query(source.Append(last)),
            ("Prepend", [_, var first]) => new Query(source.Prepend(first)),
            ("Concat", [_, var other]) => new Query(source.Concat(Enumerate(other, at))),
            ("Skip" or "Take", [_, var number]) => Count(number, at) is { } count
                ? new Query(method.Name == "Skip" ? source.Skip(count) : source.Take(count))
                : Value.Invalid,
            ("Reverse", _) => new Query(source.Reverse()),
            ("ToArray" or "ToList", _) => NewSequence(source),
            ("Count", [_]) => operators.Number(source.Count()),
            ("First", [_]) => source.FirstOrDefault() ?? Throw(at, method.ReturnType),
            ("Last", [_]) => source.LastOrDefault() ?? Throw(at, method.ReturnType),
            ("Any", [_, _]) => new Scalar(mapped.Aggregate(Graph.False, (any, test) => arithmetic.Or(any, test.Node))),
            ("All", [_, _]) => new Scalar(mapped.Aggregate(Graph.True, (all, test) => arithmetic.And(all, test.Node))),
            ("Aggregate", [_, var combine]) => source.ToList() is [var seed, ..] all
                ? all.Skip(1).Aggregate(seed, (sum, element) => Use(combine, sum, element))
                : Throw(at, method.ReturnType),
            ("Aggregate", [_, var seed, var combine]) => source.Aggregate(seed, (sum, element) => Use(combine, sum, element)),
            ("Sum" or "Average" or "Min" or "Max", _) when method.ReturnType.IsDouble() || method.ReturnType.IsInteger() => Reduce(
                method,
                [.. mapped.Select(element => element.Node)],
                at
            ),
            _ => context.Unsupported(at, $"'{method.Short()}'", "Write a loop, or use a query operator that docs/language.md lists"),
        };
    }

    private bool IsKnownTrue(Value test, IOperation at)
    {
        if (!graph[test.Node].IsLiteral())
            context.Fail(Faults.NotCompileTime, at, "The condition of Where", "Select zero for the elements that do not count");
        return test.Node == Graph.True;
    }

    private Value Reduce(IMethodSymbol method, int[] terms, IOperation at)
    {
        int Add(int sum, int term) => arithmetic.Apply(Op.Add, sum, term);
        if (terms.Length == 0 && method.Name != "Sum")
            return Throw(at, method.ReturnType);
        return new Scalar(
            method.Name switch
            {
                "Sum" => terms.Aggregate(Graph.Zero, Add),
                "Average" => arithmetic.Apply(Op.Divide, terms.Aggregate(Add), graph.Constant(terms.Length)),
                "Min" => terms.Aggregate((min, term) => arithmetic.Apply(Op.Min, min, term)),

                // LINQ orders NaN below every number.
                _ => terms.Aggregate((max, term) => math.IgnoringNaN(Op.Max, max, term)),
            }
        );
    }
}
