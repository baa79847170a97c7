using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Code;

/// <summary>What an expression of the model evaluates to at compile time.</summary>
internal abstract class Value
{
    /// <summary>The result of code that has been reported. It stands for any type.</summary>
    public static readonly Scalar Invalid = new(Graph.Invalid);

    public static readonly Scalar True = new(Graph.True),
        False = new(Graph.False);

    /// <summary>No value: that of a void call, of a variable before its assignment, or of a path that throws.</summary>
    public static readonly Value None = new Marker();

    public static readonly Value Null = new Marker();

    public virtual int Node => Graph.Invalid;

    public bool IsInvalid => this is Scalar { Node: Graph.Invalid };

    private sealed class Marker : Value;
}

/// <summary>A number or a truth value. Integers are whole doubles, and what is known at compile time is a literal node.</summary>
internal sealed class Scalar(int node) : Value
{
    public override int Node => node;
}

/// <summary>A tuple, a struct, or the state of an object. It is immutable: writing a field replaces the whole.</summary>
internal sealed class Fields(ITypeSymbol type, ImmutableSortedDictionary<string, Value> values) : Value
{
    public static readonly ImmutableSortedDictionary<string, Value> Empty = ImmutableSortedDictionary.Create<string, Value>(
        StringComparer.Ordinal
    );

    public ITypeSymbol Type => type;

    public ImmutableSortedDictionary<string, Value> Values => values;

    public static string Item(int position) => $"Item{position + 1}";

    public static string Key(ISymbol member) =>
        member switch
        {
            IFieldSymbol { CorrespondingTupleField: { } item } => item.Name,
            IFieldSymbol { AssociatedSymbol: { } property } => Key(property),
            _ => $"{member.ContainingType.Name}.{member.Name}{(member is IParameterSymbol ? "()" : "")}",
        };

    public static Fields Tuple(ITypeSymbol type, IEnumerable<Value> items) =>
        new(type, Empty.AddRange(items.Select((item, position) => new KeyValuePair<string, Value>(Item(position), item))));

    public Fields With(string key, Value value) => new(type, values.SetItem(key, value));
}

/// <summary>An object that the model's code has created.</summary>
internal sealed class Reference(ITypeSymbol type, Cell state) : Value
{
    public ITypeSymbol Type => type;

    public Cell State => state;
}

/// <summary>An array, a span or a list, in row-major order.</summary>
/// <param name="elements">Its elements.</param>
/// <param name="member">The member that it belongs to and that must not be written, if any.</param>
/// <param name="shape">Its length in each dimension, if it has several.</param>
internal sealed class Sequence(List<Place> elements, string? member = null, int[]? shape = null) : Value
{
    public List<Place> Elements => elements;

    public string? Member => member;

    public int[] Shape => shape ?? [elements.Count];

    /// <summary>When it was made, by the clock of the branches.</summary>
    public long Birth { get; init; }
}

/// <summary>A LINQ query. As in C#, it runs each time that it is enumerated.</summary>
internal sealed class Query(IEnumerable<Value> elements) : Value
{
    public IEnumerable<Value> Elements => elements;
}

/// <summary>A delegate: a method, its receiver, and the variables that it can capture.</summary>
internal sealed class Function(IMethodSymbol method, Value? receiver, Frame? closure) : Value
{
    public IMethodSymbol Method => method;

    public Value? Receiver => receiver;

    public Frame? Closure => closure;
}

/// <summary>
/// One of two arrays or objects, by a condition that is known only at run time. Whatever is done to it is done to each under its
/// condition.
/// </summary>
internal sealed class Choice(int mask, Value whereSet, Value whereClear) : Value
{
    public int Mask => mask;

    public Value WhereSet => whereSet;

    public Value WhereClear => whereClear;
}

/// <summary>An object that exists at run time: the model, a part, or what a readonly member holds.</summary>
/// <param name="type">Its declared type.</param>
/// <param name="name">Its path from the model, as the user writes it; empty for the model.</param>
/// <param name="code">Code that gets it from <c>model</c>.</param>
internal sealed class Stored(ITypeSymbol type, string name, string code) : Value
{
    public ITypeSymbol Type => type;

    public string Name => name;

    public string Code => code;

    /// <summary>Whether it is the model or a part, whose annotated members are variables.</summary>
    public bool IsPart { get; init; }

    /// <summary>What its declaration sets it to, as far as that can be evaluated.</summary>
    public Func<Value> Initial { get; init; } = () => Invalid;

    /// <summary>Whether nothing else can have set it.</summary>
    public bool IsAsDeclared { get; init; }

    public Dictionary<ISymbol, Value> Members { get; } = new(Symbols.Comparer);

    public string NameOf(string member) => name.Length == 0 ? member : $"{name}.{member}";
}
