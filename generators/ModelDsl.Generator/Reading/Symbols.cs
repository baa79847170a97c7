using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelDsl.Generator.Reading;

/// <summary>What reading asks of symbols.</summary>
internal static class Symbols
{
    public static readonly SymbolEqualityComparer Comparer = SymbolEqualityComparer.Default;

    public static bool Is(this ISymbol? symbol, ISymbol? other) => Comparer.Equals(symbol, other);

    /// <summary>Whether this is the top-level type of that name in that namespace.</summary>
    public static bool IsNamed(this ITypeSymbol? type, string space, string name) => type?.Name == name && type.IsIn(space);

    public static bool IsIn(this ITypeSymbol? type, string space) =>
        type is { ContainingType: null, ContainingNamespace: { } actual } && actual.Path() == space;

    private static string Path(this INamespaceSymbol space) =>
        space.ContainingNamespace is { IsGlobalNamespace: false } outer ? $"{outer.Path()}.{space.Name}" : space.Name;

    public static bool IsDouble(this ITypeSymbol? type) => type?.SpecialType == SpecialType.System_Double;

    public static bool IsBoolean(this ITypeSymbol? type) => type?.SpecialType == SpecialType.System_Boolean;

    /// <summary>The special type, for an enum that of its underlying type.</summary>
    public static SpecialType Primitive(this ITypeSymbol? type) =>
        ((type as INamedTypeSymbol)?.EnumUnderlyingType ?? type)?.SpecialType ?? SpecialType.None;

    public static bool IsInteger(this ITypeSymbol? type) => type.Primitive() is >= SpecialType.System_Char and <= SpecialType.System_Int64;

    public static bool IsNumber(this ITypeSymbol? type) =>
        type.IsInteger() || type?.SpecialType is SpecialType.System_Double or SpecialType.System_Single;

    /// <summary>Whether this is a table or an external function.</summary>
    public static bool IsFunctionObject(this ITypeSymbol? type) =>
        type?.Name is "Table1D" or "Table2D" or "ExternalFunction" && type.IsIn("ModelDsl");

    public static bool IsList(this ITypeSymbol? type) => type.IsNamed("System.Collections.Generic", "List");

    public static bool IsSpan(this ITypeSymbol? type) => type?.Name is "Span" or "ReadOnlySpan" && type.IsIn("System");

    /// <summary>The element type of an array, a span, or a list of the base library that is indexed by position.</summary>
    public static ITypeSymbol? ElementType(this ITypeSymbol? type) =>
        type switch
        {
            IArrayTypeSymbol array => array.ElementType,
            INamedTypeSymbol
            {
                TypeArguments: [var element],
                Name: "Span" or "ReadOnlySpan" or "ImmutableArray" or "List" or "IReadOnlyList" or "IEnumerable" or "IReadOnlyCollection"
            } when type.ContainingNamespace.Path().StartsWith("System", StringComparison.Ordinal) => element,
            _ => null,
        };

    public static ITypeSymbol ValueType(this ISymbol member) =>
        member switch
        {
            IFieldSymbol field => field.Type,
            IPropertySymbol property => property.Type,
            IParameterSymbol parameter => parameter.Type,
            _ => ((IMethodSymbol)member).ReturnType,
        };

    /// <summary>The type and its bases, most derived first, without <c>object</c>.</summary>
    public static IEnumerable<ITypeSymbol> Lineage(this ITypeSymbol type)
    {
        for (
            var current = type;
            current is not null && current.SpecialType is not (SpecialType.System_Object or SpecialType.System_ValueType);
            current = current.BaseType
        )
            yield return current;
    }

    public static IEnumerable<INamedTypeSymbol> AllTypes(this INamespaceOrTypeSymbol scope) =>
        scope.GetTypeMembers().Concat(scope.GetMembers().OfType<INamespaceOrTypeSymbol>().SelectMany(AllTypes));

    public static ISymbol? Overridden(this ISymbol member) =>
        (member as IPropertySymbol)?.OverriddenProperty ?? (ISymbol?)(member as IMethodSymbol)?.OverriddenMethod;

    /// <summary>The first declaration in a chain of overrides, which stands for them all.</summary>
    public static ISymbol Root(this ISymbol member) =>
        member.Overridden() is { } overridden ? overridden.Root() : member.OriginalDefinition;

    /// <summary>What a virtual call of the member reaches on an object of exactly this type.</summary>
    public static ISymbol Dispatch(this ITypeSymbol type, ISymbol member)
    {
        if (member is IMethodSymbol { IsGenericMethod: true } generic && !generic.Is(generic.ConstructedFrom))
            return ((IMethodSymbol)type.Dispatch(generic.ConstructedFrom)).Construct([.. generic.TypeArguments]);
        if (member.ContainingType.TypeKind == TypeKind.Interface)
            member = type.FindImplementationForInterfaceMember(member) ?? member;
        if (!member.IsOverridable())
            return member;
        var root = member.Root();
        return type.Lineage().SelectMany(level => level.GetMembers(member.Name)).FirstOrDefault(candidate => candidate.Root().Is(root))
            ?? member;
    }

    public static bool IsOverridable(this ISymbol member) => member.IsVirtual || member.IsAbstract || member.IsOverride;

    /// <summary>Whether the property's getter only returns a field that the compiler made.</summary>
    public static bool IsAutomatic(this IPropertySymbol property) =>
        property.ContainingType.GetMembers($"<{property.Name}>k__BackingField").Length > 0
        && property.GetMethod?.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax()
            is not (
                ArrowExpressionClauseSyntax
                or AccessorDeclarationSyntax { Body: not null }
                or AccessorDeclarationSyntax { ExpressionBody: not null }
            );

    public static string Code(this ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    public static string Short(this ISymbol symbol) => symbol.ToDisplayString(SymbolDisplayFormat.CSharpShortErrorMessageFormat);

    /// <summary>The name that the runtime knows the type by.</summary>
    public static string RuntimeName(this INamedTypeSymbol type) =>
        type.ContainingType is { } outer ? $"{outer.RuntimeName()}+{type.MetadataName}"
        : type.ContainingNamespace.IsGlobalNamespace ? type.MetadataName
        : $"{type.ContainingNamespace.Path()}.{type.MetadataName}";
}
