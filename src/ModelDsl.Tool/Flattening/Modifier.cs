using System.Collections.Immutable;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>An expression with its scope. It is evaluated once, however many elements take their values from it.</summary>
internal sealed class Source(Expression expression, Scope scope)
{
    public Expression Expression => expression;

    public Scope Scope => scope;

    public Value? Value { get; set; }
}

/// <summary>A part of a source's value: the element or the field that the steps lead to.</summary>
internal sealed record Binding(Source Source, ImmutableList<Selection> Steps);

/// <summary>A field of a record, or else an element of an array of that length.</summary>
internal sealed record Selection(string? Field, int Index = 0, int Length = 0);

/// <summary>All that modifications say of one element (Modelica Language Specification, section 7.2).</summary>
internal sealed record Modifier(Place? At, Binding? Binding, ImmutableDictionary<string, Modifier> Children)
{
    public static readonly Modifier None = new(null, null, ImmutableDictionary<string, Modifier>.Empty);

    public Prefix Prefixes { get; init; }

    public (Declaration Declaration, Scope Scope)? Redeclared { get; init; }

    public Modifier this[string name] => Children.GetValueOrDefault(name, None);

    private bool IsEmpty => Binding is null && Redeclared is null && Children.IsEmpty;

    public static Modifier Of(Modification modification, Scope scope, Place at)
    {
        Limits.Spend(1 + modification.Changes.Length);
        var children = None.Children;
        foreach (var change in modification.Changes)
        {
            if (change.Path.Length > Limits.MaxNesting)
                throw new ImportException(change.At, $"The source is nested more than {Limits.MaxNesting} deep.");
            var child = Of(change.Modification, scope, change.At) with
            {
                Prefixes = change.Prefixes & Prefix.Final,
                Redeclared = change.Redeclared is null ? null : (change.Redeclared, scope),
            };
            foreach (string name in Enumerable.Reverse(change.Path[1..]))
                child = new(change.At, null, None.Children.Add(name, child));
            child = child with { Prefixes = child.Prefixes | (change.Prefixes & Prefix.Each) };
            var earlier = children.GetValueOrDefault(change.Path[0], None);
            if (Overlap(earlier, child))
                throw new ImportException(change.At, $"{string.Join('.', change.Path)} is modified twice.");
            children = children.SetItem(change.Path[0], child.Over(earlier));
        }
        return new(at, modification.Value is null ? null : new(new(modification.Value, scope), []), children);
    }

    /// <summary>Merges with a modifier that is nearer to the declaration, and so gives way.</summary>
    public Modifier Over(Modifier inner)
    {
        if (IsEmpty || inner.IsEmpty)
            return IsEmpty ? inner : this;
        if (inner.Prefixes.HasFlag(Prefix.Final) && Overlap(this, inner))
            throw new ImportException(At, $"This modifies what is final at {inner.At}.");
        Limits.Spend(1 + Children.Count);

        // A value for a whole record replaces the inner values of its fields.
        var children = Binding is null ? inner.Children : inner.Children.ToImmutableDictionary(c => c.Key, c => c.Value.Outranked());
        foreach (var (name, child) in Children)
            children = children.SetItem(name, child.Over(children.GetValueOrDefault(name, None)));
        return new(At, Binding ?? inner.Binding, children)
        {
            Prefixes = Prefixes | (inner.Prefixes & Prefix.Final),
            Redeclared = Redeclared ?? inner.Redeclared,
            IsOutranked = Binding is null ? inner.IsOutranked : IsOutranked,
        };
    }

    /// <summary>The modifier of one element of an array.</summary>
    public Modifier Element(int index, int length)
    {
        Limits.Spend(1 + Children.Count);
        return this with
        {
            Binding = Binding is null ? null : Binding with { Steps = Binding.Steps.Add(new(null, index, length)) },
            Children = Children.ToImmutableDictionary(
                child => child.Key,
                child => child.Value.Prefixes.HasFlag(Prefix.Each) ? child.Value : child.Value.Element(index, length)
            ),
        };
    }

    /// <summary>The modifier of a member, which takes its part of any value that the whole has.</summary>
    public Modifier Member(Declaration declaration, Modifier own)
    {
        var child = this[declaration.Name];
        var merged = child.Over(own);
        bool takesPart = Binding is not null && declaration is Component && (child.Binding is null || child.IsOutranked);
        return takesPart ? merged with { Binding = Binding! with { Steps = Binding.Steps.Add(new(declaration.Name)) } } : merged;
    }

    private bool IsOutranked { get; init; }

    private static bool Overlap(Modifier first, Modifier second) =>
        (first.Binding is not null && second.Binding is not null)
        || first.Children.Any(child => second.Children.TryGetValue(child.Key, out var other) && Overlap(child.Value, other));

    private Modifier Outranked() => this with { IsOutranked = true };
}
