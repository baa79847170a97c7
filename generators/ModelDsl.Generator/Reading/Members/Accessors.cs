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
            methods[member] = method = $"Get{methods.Count + 1}_{CSharpText.Flatten(member.Name)}";
            Declare(member, method);
        }

        return $"{method}({owner?.Code ?? "default"}{(string.IsNullOrEmpty(arguments) ? "" : $", {arguments}")})";
    }

    /// <summary>Code that gives the fingerprint of the library that the program runs with.</summary>
    public string Fingerprint(Library library)
    {
        string method = $"Fingerprint{Declarations.Count + 1}";
        Declarations.Add(Declaration("StaticMethod", AssemblyNotes.StampMethod, $"string {method}({Named($"{AssemblyNotes.StampClass}, {library.Name}")} owner)"));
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
        && member.ContainingType is { IsGenericType: false, IsFileLocal: false } declaring
        && (member.IsStatic || CanName(declaring));

    private void Declare(ISymbol member, string method)
    {
        var type = member.ValueType();
        var declaring = member.ContainingType;
        var getter = (member as IPropertySymbol)?.GetMethod ?? member as IMethodSymbol;
        string kind = (member.IsStatic ? "Static" : "") + (getter is null ? "Field" : "Method");
        string name = member is IParameterSymbol ? $"<{member.Name}>P" : (getter ?? member).MetadataName;
        string owner = member.IsStatic
            ? Named(declaring.RuntimeName() + (IsForeign(declaring) ? $", {declaring.ContainingAssembly.Name}" : ""))
            : (declaring.IsValueType ? "in " : "") + declaring.Code();
        string index = getter?.Parameters.Length > 0 ? ", int index" : "";
        Declarations.Add(Declaration(kind, name, $"{(getter is null ? "ref " : "")}{type.Code()} {method}({owner} owner{index})"));
    }

    private bool IsForeign(ITypeSymbol type) => !type.ContainingAssembly.Is(context.Compilation.Assembly);

    /// <summary>The type of a parameter that stands for a class which the code may not be able to name.</summary>
    private static string Named(string type) => $"[{Runtime}.UnsafeAccessorType({CSharpText.Literal(type)})] object";

    private static string Declaration(string kind, string name, string signature) =>
        $"[{Runtime}.UnsafeAccessor({Runtime}.UnsafeAccessorKind.{kind}, Name = {CSharpText.Literal(name)})]\n"
        + $"private static extern {signature};";
}
