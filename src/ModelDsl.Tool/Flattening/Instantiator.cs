using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>Looks names up, and builds the tree of components (Modelica Language Specification, chapters 5 and 7).</summary>
internal sealed class Instantiator
{
    private const Prefix Inherited =
        Prefix.Flow | Prefix.Stream | Prefix.Discrete | Prefix.Parameter | Prefix.Constant | Prefix.Input | Prefix.Output;

    private readonly SourceFiles sources;
    private readonly Evaluator evaluator;
    private readonly FlatNames flatNames;
    private int variables;

    public Instantiator(SourceFiles sources, Evaluator evaluator)
    {
        this.sources = sources;
        this.evaluator = evaluator;
        flatNames = new(this);
        Top = Instantiate(new(sources.Top, null, Modifier.None), Modifier.None, "", null, Prefix.None, Home.Class).Scopes[0];
    }

    public Scope Top { get; }

    public Value Find(Reference name, Scope scope) =>
        TryFind(name, scope)
        ?? throw new ImportException(name.At, $"{name} is not declared.")
        {
            NeedsOpenModelica = name.Parts.Length > 1 && char.IsAsciiLetterUpper(name.Parts[0].Name[0]),
        };

    /// <summary>What the first part of a name stands for.</summary>
    public Value? TryFind(Reference name, Scope scope)
    {
        string first = name.Parts[0].Name;
        if (!name.IsGlobal && scope.Indices.TryGetValue(first, out var index))
            return index;
        for (var at = name.IsGlobal ? null : scope; at is not null; at = at.Enclosing)
        {
            if (at.Names.Contains(first) && ValueOf(at.Instance.Members[first]) is var own)
                return own;
            if (at.Definition.Folder is not null && MemberOf(at.Instance, first) is { } stored)
                return stored;
            if (Array.Find(at.Imports, import => import.Alias == first) is { } named)
                return Global(named.Target);
            foreach (var import in at.Imports.Where(import => import.Alias is null))
                if (MemberOf(Global(import.Target), first) is { } imported)
                    return imported;
        }
        return MemberOf(Top.Instance, first) ?? flatNames.Assemble(first, scope.Instance);
    }

    public ClassValue FindClass(Reference name, Scope scope) =>
        Limits.Descend(name.At, () =>
            Follow(name, scope) is var found && found is ClassValue type ? type : throw found.Mismatch("a class")
        );

    public Value? MemberOf(Value owner, string name)
    {
        switch (owner)
        {
            case Instance instance:
                if (instance.Members.TryGetValue(name, out var member))
                    return ValueOf(member);
                foreach (var scope in instance.Scopes)
                    if (sources.Stored(scope.Definition, name) is { } stored)
                        return ValueOf(instance.Members[name] = new(stored, scope, Modifier.None));
                return null;
            case ClassValue type when Unaliased(type).Definition.Literals is { } literals:
                return Array.IndexOf(literals, name) is var index and >= 0 ? (Value)(Expr)(index + 1) : null;
            case ClassValue type:
                return MemberOf(Contents(type), name);
            case RecordValue record:
                return record.Fields.GetValueOrDefault(name.Trim('\''));
            default:
                return null;
        }
    }

    /// <summary>The error for a name that leads nowhere. If that is in the built-in part of a library, the whole may have it.</summary>
    public static ImportException Missing(Reference name, Value owner, string part) =>
        owner is ClassValue type && type.Definition is { At.File: BuiltinClasses.FileName, Kind: "package" }
            ? new(name.At, $"{name} needs the Modelica Standard Library.") { NeedsOpenModelica = true }
            : new(name.At, $"{name} is not declared: there is no {part}.");

    public Value ValueOf(Member member)
    {
        if (member.Value is not null)
            return member.Value;
        if (member.IsBegun)
            throw new ImportException(member.Declaration.At, $"The size or the type of {member.Declaration.Name} depends on itself.");
        member.IsBegun = true;
        return member.Value = Limits.Descend(member.Declaration.At, () => Build(member));
    }

    public Instance Instantiate(ClassValue type, Modifier modifier, string path, Instance? owner, Prefix prefixes, Home home)
    {
        var instance = new Instance(type.Definition, path, owner, prefixes, home) { IsConnector = type.Definition.Kind == "connector" };
        Include(instance, type, modifier, depth: 0);
        return instance;
    }

    /// <summary>The class that a chain of short definitions ends in.</summary>
    public ClassValue Unaliased(ClassValue type) =>
        Limits.Descend(type.Definition.At, () => type.Definition.IsShort ? Unaliased(BaseOf(type).Base) : type);

    private Value Global(Reference name) => Limits.Descend(name.At, () => Follow(name with { IsGlobal = true }, Top));

    private Value Follow(Reference name, Scope scope) =>
        name
            .Parts.Skip(1)
            .Aggregate(Find(name, scope), (owner, part) => MemberOf(owner, part.Name) ?? throw Missing(name, owner, part.Name));

    // The instance is stored before it is filled, since a class may extend one of its own.
    private Instance Contents(ClassValue type)
    {
        if (type.Contents is null)
        {
            type.Contents = new(type.Definition, type.Definition.Name, null, Prefix.None, Home.Class);
            Include(type.Contents, type, Modifier.None, depth: 0);
        }
        return type.Contents;
    }

    /// <summary>Adds the members of a class and of its bases to an instance.</summary>
    private Scope Include(Instance instance, ClassValue type, Modifier outer, int depth)
    {
        var definition = type.Definition;
        if (depth > Limits.MaxNesting || instance.Depth > Limits.MaxNesting)
            throw new ImportException(definition.At, $"{definition.Name} contains or extends itself, or is nested too deeply.");
        if (definition.ExtendsInherited || definition.Prefixes.HasFlag(Prefix.Expandable))
            throw ImportException.ForOpenModelica(
                definition.At,
                definition.ExtendsInherited ? "`class extends`" : "An expandable connector"
            );
        if (definition.Kind != "optimization" && definition.Attributes.Changes is [var attribute, ..])
            throw new ImportException(attribute.At, "Only an optimization class has attributes after its name.");

        // A base that is reached twice counts once.
        if (instance.Scopes.Find(scope => ReferenceEquals(scope.Definition, definition) && scope.Names.Count > 0) is { } included)
            return included;

        var scope = new Scope(instance, definition, type.Enclosing);
        instance.Scopes.Add(scope);
        var written = definition.IsShort ? type.Enclosing! : scope;
        var modifier = outer.Over(type.Modifier).Over(Modifier.Of(definition.Attributes, scope, definition.At));
        Limits.Spend(10 * (1 + definition.Elements.Length));
        AddOwnMembers(scope, modifier);

        foreach (var extends in definition.Elements.OfType<Extends>())
        {
            var own = Modifier.Of(extends.Modification, written, extends.At);
            var inherited = Include(instance, FindClass(extends.Base, written), modifier.Over(own) with { At = null }, depth + 1);
            CheckNames(own, inherited.Names, extends.Base.ToString());
            scope.Names.UnionWith(inherited.Names);
        }
        if (definition.Kind == "optimization" && !scope.Names.Contains(BuiltinClasses.Integrand))
        {
            var attributes = (ClassValue)MemberOf(Top.Instance, BuiltinClasses.Optimization)!;
            scope.Names.UnionWith(Include(instance, attributes, modifier, depth + 1).Names);
        }
        if (depth == 0)
            CheckNames(modifier, scope.Names, definition.Name);
        OrderByDeclaration(scope);
        return scope;
    }

    private static void AddOwnMembers(Scope scope, Modifier modifier)
    {
        foreach (var declaration in scope.Definition.Elements.OfType<Declaration>())
        {
            if (!scope.Names.Add(declaration.Name))
                throw new ImportException(declaration.At, $"{declaration.Name} is declared twice.");

            // A derived class comes first, so its redeclaration stands.
            if (!scope.Instance.Members.ContainsKey(declaration.Name))
                scope.Instance.Members[declaration.Name] = Declare(declaration, scope, modifier);
        }
    }

    /// <summary>Puts what a class inherits before what it declares, which is the order of a function's arguments.</summary>
    private static void OrderByDeclaration(Scope scope)
    {
        var members = scope.Instance.Members;
        if (scope.Definition.Kind is not ("function" or "record") || !scope.Definition.Elements.OfType<Extends>().Any())
            return;
        foreach (var declaration in scope.Definition.Elements.OfType<Component>())
            if (members.Remove(declaration.Name, out var member))
                members.Add(declaration.Name, member);
    }

    private static Member Declare(Declaration declaration, Scope scope, Modifier outer)
    {
        Modifier Own(Declaration of, Scope at) =>
            of is Component component
                ? Modifier.Of(component.Modification, at, of.At) with
                {
                    Prefixes = of.Prefixes & Prefix.Final,
                }
                : Modifier.None;

        var own = Own(declaration, scope);
        var constraining = Modifier.Of(declaration.Constraining, scope, declaration.At);
        if (outer[declaration.Name].Redeclared is not var (replacement, written))
            return new(declaration, scope, outer.Member(declaration, own.Over(constraining)));
        if (replacement.GetType() != declaration.GetType())
            throw new ImportException(replacement.At, $"A class and a component cannot replace each other, as with {declaration.Name}.");

        var kept = declaration.Constraining == Modification.None ? own : constraining;
        return new(declaration, scope, outer.Member(declaration, Own(replacement, written).Over(kept)));
    }

    private static void CheckNames(Modifier modifier, HashSet<string> names, string owner)
    {
        foreach (var (name, child) in modifier.Children.OrderBy(child => child.Key, StringComparer.Ordinal))
            if (!names.Contains(name))
                throw new ImportException(child.At, $"{owner} has no {name} to modify.");
    }

    private Value Build(Member member)
    {
        var (declaration, scope) = member.Modifier.Redeclared ?? (member.Declaration, member.Scope);
        var modifier = member.Modifier with { Redeclared = null, Prefixes = Prefix.None };
        var instance = member.Scope.Instance;
        if (member.Has(Prefix.Outer))
            return Inner(member);
        if (declaration is ClassDefinition definition)
            return new ClassValue(definition, scope, modifier);

        var component = (Component)declaration;
        var original = (Component)member.Declaration;
        if (original.Condition is { } condition && evaluator.Decide(condition, member.Scope) == 0)
            return new Absent();

        string name = component.Name.Trim('\'');
        var site = new Site(
            instance.Path == "" ? name : $"{instance.Path}.{name}",
            instance,
            ((component.Prefixes | original.Prefixes) & Inherited) | instance.Prefixes,
            component
        );
        var (dimensions, written) = component.Dimensions is [] ? (original.Dimensions, member.Scope) : (component.Dimensions, scope);
        var type = FindClass(component.Type, scope);
        return BuildArray(dimensions, written, modifier, site, (element, at) => BuildOne(type, element, at));
    }

    private Value Inner(Member outer)
    {
        string name = outer.Declaration.Name;
        for (var owner = outer.Scope.Instance.Owner; owner is not null; owner = owner.Owner)
            if (owner.Members.TryGetValue(name, out var inner) && inner.Has(Prefix.Inner) && !outer.Has(Prefix.Inner))
                return ValueOf(inner);
        throw ImportException.ForOpenModelica(outer.Declaration.At, $"The outer {name}, which has no plain inner one,");
    }

    private Value BuildArray(Expression[] dimensions, Scope scope, Modifier modifier, Site site, Func<Modifier, Site, Value> build)
    {
        if (dimensions is [])
            return build(modifier, site);
        double length =
            dimensions[0] is not Colon ? evaluator.Length(dimensions[0], scope)
            : (modifier.Binding ?? modifier["start"].Binding) is { } binding ? evaluator.Bound(binding).Items.Length
            : throw new ImportException(site.Declared.At, $"{site.Path} has no value that gives its size.");
        return ArrayValue.Of(length, i =>
        {
            var element = site with { Path = site.Path.EndsWith(']') ? $"{site.Path[..^1]},{i + 1}]" : $"{site.Path}[{i + 1}]" };
            return Limits.Descend(site.Declared.At, () =>
                BuildArray(dimensions[1..], scope, modifier.Element(i, (int)length), element, build)
            );
        });
    }

    private Value BuildOne(ClassValue type, Modifier modifier, Site site)
    {
        var definition = type.Definition;
        site = site with { IsConnector = site.IsConnector || definition.Kind == "connector" };
        if (BuiltinClasses.SortOf(definition) is { } sort)
            return BuildLeaf(sort, modifier.Over(type.Modifier), site);
        if (Table.IsExternalObject(definition))
            return modifier.Binding is { } made ? evaluator.Bound(made) : new Absent();

        if (definition.IsShort || (definition is { Kind: "type" or "connector", Elements: [Extends] } && IsOfScalars(type)))
        {
            var (named, own) = BaseOf(type);
            site = site with { Prefixes = site.Prefixes | (definition.Prefixes & Inherited) };
            return Limits.Descend(definition.At, () =>
                BuildArray(definition.Dimensions, type.Enclosing!, modifier.Over(own), site, (element, at) => BuildOne(named, element, at))
            );
        }
        if (definition.Prefixes.HasFlag(Prefix.Partial) && site.Owner.Home == Home.Model)
            throw new ImportException(site.Declared.At, $"{site.Path} is of the partial class {definition.Name}.");
        if (definition.Kind is "package" or "function" or "optimization")
            throw new ImportException(site.Declared.At, $"{site.Path} cannot be of the {definition.Kind} {definition.Name}.");

        var instance = new Instance(definition, site.Path, site.Owner, site.Prefixes, site.Owner.Home) { IsConnector = site.IsConnector };
        Include(instance, type, modifier, depth: 0);
        return instance;
    }

    private bool IsOfScalars(ClassValue type) =>
        BuiltinClasses.SortOf(type.Definition) is not null
        || (type.Definition.Elements is [Extends] && Limits.Descend(type.Definition.At, () => IsOfScalars(BaseOf(type).Base)));

    /// <summary>The base of a class that only renames one, and what it modifies.</summary>
    private (ClassValue Base, Modifier Modifier) BaseOf(ClassValue type)
    {
        var extends = (Extends)type.Definition.Elements[0];
        return (
            FindClass(extends.Base, type.Enclosing!),
            type.Modifier.Over(Modifier.Of(extends.Modification, type.Enclosing!, extends.At))
        );
    }

    private Leaf BuildLeaf(Sort sort, Modifier modifier, Site site)
    {
        Limits.Spend(10);
        var home = site.Owner.Home;
        if (home == Home.Model && ++variables > Limits.MaxVariables)
            throw new ImportException(site.Declared.At, $"The model has more than {Limits.MaxVariables:N0} scalar variables.");
        if (site.Prefixes.HasFlag(Prefix.Stream))
            throw ImportException.ForOpenModelica(site.Declared.At, "A stream variable");
        var role =
            site.Prefixes.HasFlag(Prefix.Constant) ? Role.Constant
            : site.Prefixes.HasFlag(Prefix.Parameter) ? Role.Parameter
            : Role.Unknown;
        var variable = new Variable(site.Path, role, site.Declared.At) { Sort = sort, Description = site.Declared.Description };
        return new(variable, modifier, site.Prefixes, home) { IsConnector = site.IsConnector };
    }

    /// <summary>The place in the tree at which a component is built.</summary>
    private sealed record Site(string Path, Instance Owner, Prefix Prefixes, Component Declared, bool IsConnector = false);
}
