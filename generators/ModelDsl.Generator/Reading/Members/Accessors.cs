using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Libraries;
using ModelDsl.Generator.Reading.Code;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>
/// Writes the code that reads a member at run time. One that the model's class cannot name is reached by <c>UnsafeAccessor</c>, which
/// the runtime binds without reflection.
/// </summary>
internal sealed class Accessors(ReadingContext context)
{
    private const string Runtime = "global::System.Runtime.CompilerServices";

    private readonly Dictionary<ISymbol, string> methods = new(Symbols.Comparer);

    public List<string> Declarations { get; } = [];

    /// <summary>Code that reads a member, or calls a method with these arguments.</summary>
    public string Code(Stored? owner, ISymbol member, Location location, string? arguments = null)
    {
        // An override reads the members of its own class, which the declared type of the object may not have.
        var declaring = member.ContainingType;
        if (owner is { Type.IsReferenceType: true } && !context.Compilation.HasImplicitConversion(owner.Type, declaring))
            owner = new(declaring, owner.Name, $"(({declaring.Code()}){owner.Code})");
        if (CanName(owner, member))
            return $"{owner?.Code ?? member.ContainingType.Code()}.{CSharpText.Identifier(member.Name)}"
                + $"{(arguments is null ? "" : $"({arguments})")}";
        if (!CanDeclare(member))
        {
            context.Reporter.Report(
                Faults.Unsupported,
                location,
                $"'{member.Name}', which generated code cannot reach",
                IsForeign(member.ContainingType)
                    ? "Make it a public field or property, of a public type"
                    : "Make it a field or property that is internal or public, of a type that is too"
            );
            return "";
        }

        if (!methods.TryGetValue(member, out string? method))
        {
            methods[member] = method = Declare(member, $"Get{methods.Count + 1}_{CSharpText.Flatten(member.Name)}");
        }

        return $"{method}({owner?.Code ?? "default"}{(string.IsNullOrEmpty(arguments) ? "" : $", {arguments}")})";
    }

    /// <summary>Code that gives the fingerprint of the library that the program runs with.</summary>
    public string Fingerprint(Library library)
    {
        string method = $"Fingerprint{Declarations.Count + 1}";
        Declarations.Add(
            Declaration(
                "StaticMethod",
                AssemblyNotes.StampMethod,
                $"private static extern string {method}({Named($"{AssemblyNotes.StampClass}, {library.Name}")} owner)"
            )
        );
        return $"{method}(default)";
    }

    public bool CanReach(Stored? owner, ISymbol member) => CanName(owner, member) || CanDeclare(member);

    public bool CanName(ITypeSymbol type) =>
        context.Compilation.IsSymbolAccessibleWithin(type, context.Model) && type is not INamedTypeSymbol { IsFileLocal: true };

    private bool CanName(Stored? owner, ISymbol member)
    {
        var reader = (member as IPropertySymbol)?.GetMethod ?? member;
        bool isHidden =
            owner is not null
            && owner
                .Type.Lineage()
                .TakeWhile(type => !type.Is(member.ContainingType))
                .Any(type => type.GetMembers(member.Name).Any(other => !other.Root().Is(member.Root())));
        return member is not IParameterSymbol
            && member.CanBeReferencedByName
            && !isHidden
            && CanName(member.ContainingType)
            && context.Compilation.IsSymbolAccessibleWithin(reader, context.Model, owner?.Type);
    }

    private bool CanDeclare(ISymbol member) =>
        CanName(member.ValueType())
        && member.ContainingType is { IsFileLocal: false } declaring
        && (member.IsStatic ? Nesting(declaring).SelectMany(level => level.TypeArguments).All(CanName) : CanName(declaring));

    /// <summary>A type and those around it, outermost first.</summary>
    private static IEnumerable<INamedTypeSymbol> Nesting(INamedTypeSymbol type) =>
        type.ContainingType is { } outer ? Nesting(outer).Append(type) : [type];

    /// <summary>Declares an accessor, and returns the name by which to call it.</summary>
    private string Declare(ISymbol member, string method)
    {
        if (!member.ContainingType.IsGenericType)
        {
            Declarations.Add(Declaration(member, method, "private"));
            return method;
        }

        // The runtime binds an accessor to a generic class only from a class with the same type parameters and constraints.
        INamedTypeSymbol[] levels = [.. Nesting(member.ContainingType)];
        string parameters = string.Join(", ", levels.SelectMany(level => level.TypeParameters).Select(parameter => parameter.Code()));
        string constraints = string.Concat(levels.Select(level => Constraints(level.OriginalDefinition)));
        Declarations.Add(
            $"private static class {method}<{parameters}>{constraints}\n{{\n{Declaration(member.OriginalDefinition, "Get", "public")}\n}}"
        );
        return $"{method}<{string.Join(", ", levels.SelectMany(level => level.TypeArguments).Select(argument => argument.Code()))}>.Get";
    }

    private static string Constraints(INamedTypeSymbol type) =>
        string.Concat(
            type.ToDisplayParts(
                    SymbolDisplayFormat.FullyQualifiedFormat.AddGenericsOptions(SymbolDisplayGenericsOptions.IncludeTypeConstraints)
                )
                .SkipWhile(part => part is not { Kind: SymbolDisplayPartKind.Keyword } || part.ToString() != "where")
                .Select(part => part.ToString())
                .Prepend(" ")
        );

    private string Declaration(ISymbol member, string method, string access)
    {
        var type = member.ValueType();
        var declaring = member.ContainingType;
        var getter = (member as IPropertySymbol)?.GetMethod ?? member as IMethodSymbol;
        string kind = (member.IsStatic ? "Static" : "") + (getter is null ? "Field" : "Method");
        string name = member is IParameterSymbol ? $"<{member.Name}>P" : (getter ?? member).MetadataName;
        string owner = member.IsStatic
            ? Named(
                declaring.RuntimeName() + GenericSuffix(declaring) + (IsForeign(declaring) ? $", {declaring.ContainingAssembly.Name}" : "")
            )
            : (declaring.IsValueType ? "in " : "") + declaring.Code();
        string index = getter?.Parameters.Length > 0 ? ", int index" : "";
        return Declaration(
            kind,
            name,
            $"{access} static extern {(getter is null ? "ref " : "")}{type.Code()} {method}({owner} owner{index})"
        );
    }

    /// <summary>How the runtime spells the type parameters of the accessor's class as the arguments of a type.</summary>
    private static string GenericSuffix(INamedTypeSymbol type) =>
        type.IsGenericType
            ? $"[{string.Join(",", Enumerable.Range(0, Nesting(type).Sum(level => level.Arity)).Select(i => $"[!{i}]"))}]"
            : "";

    private bool IsForeign(ITypeSymbol type) => !type.ContainingAssembly.Is(context.Compilation.Assembly);

    /// <summary>The type of a parameter that stands for a class which the code may not be able to name.</summary>
    private static string Named(string type) => $"[{Runtime}.UnsafeAccessorType({CSharpText.Literal(type)})] object";

    private static string Declaration(string kind, string name, string signature) =>
        $"[{Runtime}.UnsafeAccessor({Runtime}.UnsafeAccessorKind.{kind}, Name = {CSharpText.Literal(name)})]\n" + $"{signature};";
}
