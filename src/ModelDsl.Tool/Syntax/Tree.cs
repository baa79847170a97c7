namespace ModelDsl.Tool.Syntax;

// The syntax tree follows appendix A of the Modelica Language Specification. Annotations are not kept.

internal abstract record Expression(Place At);

/// <summary>A <c>double</c>, a <c>bool</c> or a <c>string</c>.</summary>
internal sealed record Literal(Place At, object Value) : Expression(At);

internal sealed record NamePart(string Name, Expression[] Subscripts);

internal sealed record Reference(Place At, bool IsGlobal, NamePart[] Parts) : Expression(At)
{
    /// <summary>The name, if the reference is nothing more.</summary>
    public string? Simple => Parts is [{ Subscripts: [] } only] ? only.Name : null;

    public override string ToString() => string.Join('.', Parts.Select(part => part.Name));
}

internal sealed record Argument(string? Name, Expression Value);

internal sealed record Iterator(string Name, Expression? Range);

internal sealed record Call(Place At, Reference Function, Argument[] Arguments) : Expression(At);

internal sealed record Unary(Place At, string Operator, Expression Operand) : Expression(At);

internal sealed record Binary(Place At, string Operator, Expression Left, Expression Right) : Expression(At);

internal sealed record Conditional(Place At, Expression Condition, Expression Then, Expression Else) : Expression(At);

internal sealed record Interval(Place At, Expression First, Expression? Step, Expression Last) : Expression(At);

internal sealed record ArrayLiteral(Place At, Expression[] Items) : Expression(At);

/// <summary><c>item for i in range</c>, in braces or as the argument of a reduction.</summary>
internal sealed record Comprehension(Place At, Expression Item, Iterator[] Iterators) : Expression(At);

internal sealed record MatrixLiteral(Place At, Expression[][] Rows) : Expression(At);

/// <summary>The receivers of a function's outputs, of which some may be left out.</summary>
internal sealed record Receivers(Place At, Expression?[] Items) : Expression(At);

internal sealed record Subscripted(Place At, Expression Array, Expression[] Subscripts) : Expression(At);

internal sealed record FieldOf(Place At, Expression Record, string Name) : Expression(At);

internal sealed record Colon(Place At) : Expression(At);

internal sealed record LastIndex(Place At) : Expression(At);

/// <summary>An equation, a statement or a constraint.</summary>
internal abstract record Clause(Place At);

internal sealed record Equality(Place At, Expression Left, Expression Right) : Clause(At);

internal sealed record Assignment(Place At, Expression Left, Expression Right) : Clause(At);

/// <summary>A call, or the inequality of a constraint.</summary>
internal sealed record Bare(Place At, Expression Expression) : Clause(At);

internal sealed record Branch(Expression Condition, Clause[] Body);

internal sealed record IfClause(Place At, Branch[] Branches, Clause[] Else) : Clause(At);

internal sealed record WhenClause(Place At, Branch[] Branches) : Clause(At);

internal sealed record ForClause(Place At, Iterator[] Iterators, Clause[] Body) : Clause(At);

internal sealed record WhileClause(Place At, Expression Condition, Clause[] Body) : Clause(At);

internal sealed record Exit(Place At, bool IsReturn) : Clause(At);

internal sealed record Modification(Change[] Changes, Expression? Value)
{
    public static readonly Modification None = new([], null);
}

/// <summary>One argument of a modification: <c>each final a.b(...) = value</c>, or a redeclaration.</summary>
internal sealed record Change(Place At, string[] Path, Prefix Prefixes, Modification Modification, Declaration? Redeclared = null);

[Flags]
internal enum Prefix
{
    None = 0,
    Each = 1 << 0,
    Final = 1 << 1,
    Redeclare = 1 << 2,
    Replaceable = 1 << 3,
    Inner = 1 << 4,
    Outer = 1 << 5,
    Flow = 1 << 6,
    Stream = 1 << 7,
    Discrete = 1 << 8,
    Parameter = 1 << 9,
    Constant = 1 << 10,
    Input = 1 << 11,
    Output = 1 << 12,
    Partial = 1 << 13,
    Encapsulated = 1 << 14,
    Expandable = 1 << 15,
    Pure = 1 << 16,
    Impure = 1 << 17,
}

internal abstract record Element(Place At);

/// <summary>Without an alias, everything in the package is imported.</summary>
internal sealed record Import(Place At, string? Alias, Reference Target) : Element(At);

internal sealed record Extends(Place At, Reference Base, Modification Modification) : Element(At);

internal enum SectionKind
{
    Equation,
    Algorithm,
    Constraint,
}

internal sealed record Section(Place At, SectionKind Kind, bool IsInitial, Clause[] Clauses) : Element(At);

internal sealed record External(Place At, Reference? Result, Call? Call) : Element(At);

internal abstract record Declaration(Place At, string Name) : Element(At)
{
    public Prefix Prefixes { get; init; }

    public string Description { get; init; } = "";

    /// <summary>What follows <c>constrainedby</c>. It also applies to a replacement.</summary>
    public Modification Constraining { get; init; } = Modification.None;
}

internal sealed record Component(Place At, string Name, Reference Type, Expression[] Dimensions, Modification Modification)
    : Declaration(At, Name)
{
    public Expression? Condition { get; init; }
}

internal sealed record ClassDefinition(Place At, string Name, Element[] Elements) : Declaration(At, Name)
{
    /// <summary>The keyword, such as <c>model</c>.</summary>
    public string Kind { get; init; } = "class";

    /// <summary>Written <c>type A = B[n](...)</c>, which is kept as a single <see cref="Extends"/>.</summary>
    public bool IsShort { get; init; }

    public Expression[] Dimensions { get; init; } = [];

    public string[]? Literals { get; init; }

    /// <summary>Optimica's class attributes.</summary>
    public Modification Attributes { get; init; } = Modification.None;

    /// <summary>Written <c>model extends A</c>.</summary>
    public bool ExtendsInherited { get; init; }

    /// <summary>The folder with more classes of a package.</summary>
    public string? Folder { get; init; }
}

internal sealed record SourceFile(string Within, ClassDefinition[] Classes);
