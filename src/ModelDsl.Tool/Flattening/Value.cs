using System.Collections.Immutable;
using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>What a name or an expression stands for.</summary>
internal abstract class Value
{
    public static implicit operator Value(Expr expr) => new Scalar(expr);

    public Value[] Items => (this as ArrayValue)?.Elements ?? throw Mismatch("an array");

    public Expr Expr =>
        this is not Scalar scalar ? throw Mismatch("a scalar")
        : scalar.Content == Expr.Unassigned ? throw new ImportException(null, "A variable of a function is read before it is assigned.")
        : scalar.Content;

    public Expr Number => Expr.IsBoolean || Expr.Op == Op.Text ? throw Mismatch("a number") : Expr;

    public Expr Condition => Expr.IsBoolean ? Expr : throw Mismatch("a Boolean");

    /// <summary>An array without elements has lost its further dimensions.</summary>
    public int[] Shape => this is ArrayValue { Elements: var all } ? [all.Length, .. all is [] ? [] : all[0].Shape] : [];

    /// <summary>The elements of an array of any rank, or the value itself.</summary>
    public IEnumerable<Value> Flat => this is ArrayValue array ? array.Elements.SelectMany(element => element.Flat) : [this];

    protected abstract string Noun { get; }

    /// <summary>Pairs the scalars of two values of the same form.</summary>
    public static IEnumerable<(Value Left, Value Right)> Pairs(Value left, Value right) =>
        (left, right) switch
        {
            (ArrayValue a, ArrayValue b) when a.Elements.Length == b.Elements.Length => a
                .Elements.Zip(b.Elements, Pairs)
                .SelectMany(p => p),
            (RecordValue a, RecordValue b) when a.Fields.Count == b.Fields.Count => a.Fields.SelectMany(field =>
                Pairs(field.Value, b.Field(field.Key))
            ),
            (Scalar or Leaf, Scalar) => [(left, right)],
            _ => throw Unlike(left, right),
        };

    /// <summary>Combines two values element by element. A scalar pairs with every element if <paramref name="spreads"/>.</summary>
    public static Value Zip(Value left, Value right, bool spreads, Func<Value, Value, Value> combine) =>
        (left, right) switch
        {
            (ArrayValue a, ArrayValue b) when a.Elements.Length == b.Elements.Length => ArrayValue.Of(a.Elements.Length, i =>
                Zip(a.Elements[i], b.Elements[i], spreads, combine)
            ),
            (ArrayValue, not ArrayValue) when spreads => left.Map(element => combine(element, right)),
            (not ArrayValue, ArrayValue) when spreads => right.Map(element => combine(left, element)),
            (not ArrayValue, not ArrayValue) => combine(left, right),
            _ => throw Unlike(left, right),
        };

    public static Value If(Expr condition, Value then, Value otherwise) => Zip(then, otherwise, spreads: false, (a, b) => (a, b) switch
            {
                (RecordValue x, RecordValue y) => new RecordValue(x.Fields.Select(f => (f.Key, If(condition, f.Value, y.Field(f.Key))))),
                _ when a.Expr.IsBoolean != b.Expr.IsBoolean => throw Unlike(a, b),
                _ => Expr.If(condition, a.Expr, b.Expr),
            });

    public Value FieldOfEach(string name) => Map(record => (record as RecordValue ?? throw record.Mismatch("a record")).Field(name));

    public Value Map(Func<Value, Value> map) =>
        this is ArrayValue array ? ArrayValue.Of(array.Elements.Length, i => array.Elements[i].Map(map)) : map(this);

    public ImportException Mismatch(string wanted) => new(null, $"Expected {wanted}, but found {Noun}.");

    private static ImportException Unlike(Value left, Value right) => new(null, $"The two sides differ: {left.Noun} and {right.Noun}.");
}

internal sealed class Scalar(Expr content) : Value
{
    public Expr Content => content;

    protected override string Noun =>
        content.IsBoolean ? "a Boolean"
        : content.Op == Op.Text ? "a string"
        : "a number";
}

internal sealed class ArrayValue(Value[] elements) : Value
{
    public const int MaxRank = 32;

    public Value[] Elements => elements;

    protected override string Noun => $"an array of size [{string.Join(", ", Shape)}]";

    /// <summary>Counts the work before it takes the memory.</summary>
    public static ArrayValue Of(double length, Func<int, Value> element)
    {
        if (length is < 0 or > Limits.MaxVariables)
            throw new ImportException(null, $"An array of {length} elements is outside the limits of 0 and {Limits.MaxVariables:N0}.");
        Limits.Spend(4 * length);
        return new([.. Enumerable.Range(0, (int)length).Select(element)]);
    }

    /// <summary>An array of elements that the source has put together, which must all have the same shape.</summary>
    public static ArrayValue Checked(Value[] elements)
    {
        if (Array.Find(elements, element => !element.Shape.SequenceEqual(elements[0].Shape)) is { } odd)
            throw odd.Mismatch("elements of the same size");
        if (elements is [var first, ..] && first.Shape.Length >= MaxRank)
            throw new ImportException(null, $"An array has more than {MaxRank} dimensions.");

        // Elements may be one and the same object, so this is the only count of what a later walk visits.
        var array = new ArrayValue(elements);
        Limits.Spend(array.Shape.Aggregate(1.0, (count, length) => count * length));
        return array;
    }
}

internal sealed class RecordValue(IEnumerable<(string Name, Value Value)> fields) : Value
{
    public OrderedDictionary<string, Value> Fields { get; } =
        new(fields.Select(pair => KeyValuePair.Create(pair.Name.Trim('\''), pair.Value)).DistinctBy(pair => pair.Key));

    protected override string Noun => "a record";

    public RecordValue Each(Func<Value, Value> map) => new(Fields.Select(field => (field.Key, map(field.Value))));

    public Value Field(string name) =>
        Fields.GetValueOrDefault(name.Trim('\'')) ?? throw new ImportException(null, $"The record has no {name}.");
}

/// <summary>A scalar component, whose modifier is evaluated only when it is needed.</summary>
internal sealed class Leaf(Variable variable, Modifier modifier, Prefix prefixes, Home home) : Value
{
    public Variable Variable => variable;

    public Modifier Modifier => modifier;

    public Prefix Prefixes => prefixes;

    public Home Home => home;

    public Progress Binding { get; set; }

    /// <summary>The type is a connector, as <c>RealInput</c> is.</summary>
    public bool IsConnector { get; init; }

    protected override string Noun => $"the variable {variable}";
}

internal enum Progress
{
    NotBegun,
    Begun,
    Done,
}

/// <summary>Where a component lives: in the model, in a class that was only named, or in one call of a function.</summary>
internal enum Home
{
    Model,
    Class,
    Call,
}

/// <summary>A component whose condition is false.</summary>
internal sealed class Absent : Value
{
    protected override string Noun => "a component whose condition is false";
}

/// <summary>A class, with the scope that encloses it and what redeclarations and modifications have made of it.</summary>
internal sealed class ClassValue(ClassDefinition definition, Scope? enclosing, Modifier modifier) : Value
{
    public ClassDefinition Definition => definition;

    public Scope? Enclosing => enclosing;

    public Modifier Modifier => modifier;

    /// <summary>Serves names that are looked up inside it.</summary>
    public Instance? Contents { get; set; }

    protected override string Noun => $"the class {definition.Name}";
}

/// <summary>An instance of a class. Each member is built when it is first asked for, since sizes may depend on other members.</summary>
internal sealed class Instance(ClassDefinition definition, string path, Instance? owner, Prefix prefixes, Home home) : Value
{
    public ClassDefinition Definition => definition;

    public string Path => path;

    public Instance? Owner => owner;

    /// <summary>Those that its members inherit, such as <c>parameter</c> on a record.</summary>
    public Prefix Prefixes => prefixes;

    public Home Home => home;

    public int Depth { get; } = owner is null ? 0 : owner.Depth + 1;

    public bool IsConnector { get; init; }

    public OrderedDictionary<string, Member> Members { get; } = [];

    /// <summary>One for the class, and one for each of its bases.</summary>
    public List<Scope> Scopes { get; } = [];

    public IEnumerable<Member> Components => Members.Values.Where(member => member.Declaration is Component);

    protected override string Noun => $"the component {path}";
}

internal sealed class Member(Declaration declaration, Scope scope, Modifier modifier)
{
    public Declaration Declaration => declaration;

    public Scope Scope => scope;

    public Modifier Modifier => modifier;

    public Value? Value { get; set; }

    public bool IsBegun { get; set; }

    public bool Has(Prefix prefix) => declaration.Prefixes.HasFlag(prefix);
}

/// <summary>Where names are looked up: the text of one class within an instance, and the indices of the loops around.</summary>
internal sealed record Scope(Instance Instance, ClassDefinition Definition, Scope? Enclosing)
{
    /// <summary>What this class declares or inherits. A class that extends it may add more to the instance.</summary>
    public HashSet<string> Names { get; } = [];

    public Import[] Imports { get; } = [.. Definition.Elements.OfType<Import>()];

    public ImmutableDictionary<string, Value> Indices { get; init; } = ImmutableDictionary<string, Value>.Empty;
}
