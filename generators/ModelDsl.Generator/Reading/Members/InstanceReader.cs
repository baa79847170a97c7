using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Code;
using static ModelDsl.Generator.Definitions.CSharpText;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>
/// What the equations read from the instance. A readonly number becomes a constant slot when it is first used.
/// Whatever is assumed of the instance at compile time, such as a length, is checked when it is read.
/// </summary>
internal sealed class InstanceReader(ReadingContext context, Func<ISymbol, Value> initialValue)
{
    public const string Checks = Contract + ".InstanceChecks";

    private readonly List<string> statements = [];
    private readonly HashSet<string> checks = [];
    private readonly HashSet<string> names = [];
    private readonly List<FunctionDefinition> functions = [];
    private readonly Dictionary<ISymbol, Value> statics = new(Symbols.Comparer);
    private readonly Dictionary<string, Value> elements = [];
    private readonly Dictionary<Stored, Sequence> listed = [];
    private int slots;

    public Accessors Accessors { get; } = new(context);

    public List<QuantityDefinition> Inputs { get; } = [];

    public InstanceDefinition Definition => new(new(statements), new(Accessors.Declarations), new(functions));

    /// <summary>Takes the next slots for a variable or constant, which <paramref name="code"/> reads, and returns the first.</summary>
    public int Allocate(QuantityDefinition input, string code)
    {
        context.Quantities.Spend(input.Length ?? 1);
        Inputs.Add(input with { Name = Unique(input.Name, names) });
        statements.Add(
            input.Length is { } length
                ? $"{Checks}.Copy({code}, {Literal(input.Name)}, inputs.Slice({slots}, {length}));"
                : $"inputs[{slots}] = {code};"
        );
        slots += input.Length ?? 1;
        return slots - (input.Length ?? 1);
    }

    /// <summary>Keeps constants from taking these names, as a private field of a base class could.</summary>
    public void Reserve(IEnumerable<string> expressions) => names.UnionWith(expressions);

    public void Check(string call)
    {
        if (checks.Add(call))
            statements.Add($"{Checks}.{call};");
    }

    /// <summary>The kernels hold the libraries' equations as they are now. That is checked before anything is read from them.</summary>
    public void CheckLibraries()
    {
        foreach (var library in context.Sources.UsedLibraries)
        {
            // An assembly that is no longer a library has no fingerprint.
            string check = $"{Checks}.Library({Literal(library.Name)}, {Literal(library.Source.Fingerprint)}";
            statements.Insert(
                0,
                $"try {{ {check}, {Accessors.Fingerprint(library)}); }} catch (global::System.TypeLoadException) {{ {check}, \"\"); }}"
            );
        }
    }

    public Value Member(Stored? owner, ISymbol member, IOperation at)
    {
        // Each closed generic class has static members of its own.
        var (known, key) = owner is null ? (statics, member) : (owner.Members, member.Root());
        if (known.TryGetValue(key, out var value))
            return value;

        var type = member.ValueType();
        var declared = (member as IFieldSymbol)?.AssociatedSymbol ?? member;
        bool isInitOnly = declared is IPropertySymbol { SetMethod.IsInitOnly: true };
        bool isReadOnly = declared switch
        {
            IFieldSymbol field => field.IsReadOnly,
            IPropertySymbol property => property.SetMethod is null,
            _ => !context.Sources.MayBeReassigned(member),
        };

        // A variable that is reached by another way than through its part would pass for a constant.
        if (MemberScanner.IsAnnotated(member))
            return context.Unsupported(
                at,
                $"the variable '{member.Name}' of an object that is not reached as a [Part]",
                "Mark the member that holds the object [Part], and let the owner of two parts connect them"
            );

        // No attribute can mark a table, and a field of a struct is as constant as the variable that holds the struct.
        if (!isReadOnly && !isInitOnly && !type.IsFunctionObject() && owner?.Type.IsValueType != true)
            return context.Fail(Faults.MutableRead, at, declared.Name);

        string name = owner?.NameOf(declared.Name) ?? declared.Name,
            qualified = $"{member.ContainingType.Name}.{declared.Name}";
        if (names.Contains(name) || (owner is null && !member.ContainingType.Is(context.Model)))
            name = owner?.NameOf(qualified) ?? qualified;
        var initial = new Lazy<Value>(() => initialValue(declared), LazyThreadSafetyMode.PublicationOnly);
        bool isAsDeclared = isReadOnly && member is not IParameterSymbol && !type.IsDouble() && !context.Sources.MayBeReassigned(declared);
        int failures = context.Reporter.Failures;
        string code = Accessors.Code(owner, member, at.Syntax.GetLocation());
        if (context.Reporter.Failures > failures)
            return Value.Invalid;
        if (type.IsDouble() && member is not IParameterSymbol)
            context.Sources.Code(member);
        return Wrap(type, name, code, () => initial.Value, isAsDeclared) is { } wrapped ? known[key] = wrapped : Value.Invalid;
    }

    public Value Element(Stored array, int[] indices, IOperation at)
    {
        if (array.Type.ElementType() is not { } type || array.Type.Name is "IEnumerable" or "IReadOnlyCollection")
            return context.Unsupported(at, $"'{array.Name}' as a list", "Make it an array");
        string list = string.Join(", ", indices),
            name = $"{array.Name}[{list}]";
        string code =
            indices.Length == 1
                ? $"{Checks}.Element({array.Code}, {Literal(array.Name)}, {list})"
                : $"{Checks}.Covering({array.Code}, {Literal(array.Name)}, {list})[{list}]";
        if (elements.TryGetValue(code, out var value))
            return value;

        return Wrap(type, name, code, () => InitialElement(array, indices), array.IsAsDeclared) is { } wrapped
            ? elements[code] = wrapped
            : Value.Invalid;
    }

    /// <summary>An element as the array's initializer gives it, or an invalid value if that has no such element.</summary>
    private static Value InitialElement(Stored array, int[] indices)
    {
        if (array.Initial() is not Sequence sequence)
            return Value.Invalid;

        int offset = 0;
        for (int dimension = 0; dimension < indices.Length; dimension++)
        {
            if (indices[dimension] >= sequence.Shape[dimension])
                return Value.Invalid;
            offset = (offset * sequence.Shape[dimension]) + indices[dimension];
        }

        return sequence.Elements[offset].Get();
    }

    /// <summary>The lengths of an array, if no instance can have others.</summary>
    public static int[]? CertainShape(Stored array) => array.IsAsDeclared ? (array.Initial() as Sequence)?.Shape : null;

    /// <summary>All elements of an array, which every instance must then have as many of as its declaration gives it.</summary>
    public Value Elements(Stored array, IOperation at)
    {
        if (listed.TryGetValue(array, out var known))
            return known;
        if (array.Initial() is not Sequence { Shape: var shape, Elements.Count: var count })
            return context.Fail(
                Faults.NotCompileTime,
                at,
                $"The length of '{array.Name}'",
                "Give it an initializer of constant length, or count to a constant"
            );

        Check(
            shape.Length == 1
                ? $"Length({array.Code}, {Literal(array.Name)}, {count})"
                : $"Shape({array.Code}, {Literal(array.Name)}, {string.Join(", ", shape)})"
        );
        int[] Indices(int offset) =>
            [
                .. shape.Select(
                    (length, dimension) => offset / shape.Skip(dimension + 1).Aggregate(1, (stride, inner) => stride * inner) % length
                ),
            ];
        return listed[array] = new(
            [.. Enumerable.Range(0, count).Select(offset => new Accessor(() => Element(array, Indices(offset), at), _ => { }))],
            array.Name,
            shape
        );
    }

    /// <summary>The class whose overrides apply to an object: the one that its declaration creates, or else its declared one.</summary>
    public ITypeSymbol ExactType(Stored stored, ISymbol member, IOperation at)
    {
        if (stored.IsPart || stored.Type.IsSealed || stored.Type.IsValueType)
            return stored.Type;
        var type = stored.Initial() is Reference created && Accessors.CanName(created.Type) ? created.Type : stored.Type;
        if (!type.IsAbstract)
            Check($"Class({stored.Code}, {Literal(stored.Name)}, typeof({type.Code()}))");
        else if (!type.Dispatch(member).IsAbstract)
            RefuseOverrides(stored, member, at);
        return type;
    }

    /// <summary>An object of an abstract class may be of any derived one that does not override the member.</summary>
    private void RefuseOverrides(Stored stored, ISymbol member, IOperation at)
    {
        var compiled = stored.Type.Dispatch(member).OriginalDefinition;
        bool Overrides(INamedTypeSymbol type) =>
            type.Lineage().Concat(type.AllInterfaces).Any(level => level.OriginalDefinition.Is(stored.Type.OriginalDefinition))
            && !type.Dispatch(member).OriginalDefinition.Is(compiled);
        var assemblies = context.Project.Libraries.Select(library => library.Compilation.Assembly).Prepend(context.Compilation.Assembly);
        foreach (var type in assemblies.SelectMany(assembly => assembly.GlobalNamespace.AllTypes()).Where(Overrides))
        {
            string refusal =
                $"if ({stored.Code} is {type.Code()}) {Checks}.Class({stored.Code}, {Literal(stored.Name)}, typeof({stored.Type.Code()}));";
            if (type.IsGenericType || !Accessors.CanName(type))
                context.UnknownClass(member, at);
            else if (checks.Add(refusal))
                statements.Add(refusal);
        }
    }

    /// <summary>The index of a function that supplies its own derivatives.</summary>
    public int Function(IMethodSymbol method, Stored? owner)
    {
        var function = new FunctionDefinition(owner?.Name ?? $"Smooth.{method.Name}", method.ContainingType.Name, method.Name, owner?.Code);
        if (!functions.Contains(function))
            functions.Add(function);
        if (owner is not null)
            Check($"Present({owner.Code}, {Literal(owner.Name)})");
        return functions.IndexOf(function);
    }

    // Null while an initializer is only being tried: that may be before the variables have their slots, and must take none.
    private Value? Wrap(ITypeSymbol type, string name, string code, Func<Value> initial, bool isAsDeclared)
    {
        if (!type.IsNumber() && !type.IsBoolean())
        {
            if (type.TypeKind == TypeKind.Delegate && isAsDeclared && initial() is Function function)
                return function;
            bool isChecked = type.IsValueType || type.ElementType() is not null || type.IsFunctionObject();
            return new Stored(type, name, isChecked ? code : $"{Checks}.Present({code}, {Literal(name)})")
            {
                Initial = initial,
                IsAsDeclared = isAsDeclared,
            };
        }

        var graph = context.Graph;
        string number = AsDouble(type, code);

        // An integer or a truth value that the declaration fixes is known at compile time, so that it can bound a loop.
        bool isFixed = isAsDeclared && (type.IsInteger() || type.IsBoolean());
        if (isFixed && initial() is Scalar { IsInvalid: false } value && graph[value.Node].IsLiteral())
        {
            double expected = graph.ValueOf(value.Node) ?? (value.Node == Graph.True ? 1 : 0);
            Check($"Value({number}, {Literal(name)}, {Literal(expected)})");
            return value;
        }

        if (context.Reporter.IsMuted)
            return null;
        int input = graph.Leaf(Op.Input, Allocate(new(name, Kind.Constant, null), number));
        return new Scalar(type.IsBoolean() ? context.Arithmetic.Apply(Op.Equal, input, Graph.One) : input);
    }

    private static string AsDouble(ITypeSymbol type, string code)
    {
        if (type.IsBoolean())
            return $"({code} ? 1 : 0)";
        return type.IsDouble() ? code : $"(double){code}";
    }
}
