using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace ModelDsl.Generator.Reading.Code;

/// <summary>The types that stand for the type parameters in one call of generic code.</summary>
/// <remarks>The compiler gives the operations of a generic method once, in its type parameters. Closing a symbol puts these in.</remarks>
internal sealed class TypeArguments(ImmutableDictionary<ISymbol, ITypeSymbol> types)
{
    public static readonly TypeArguments None = new(ImmutableDictionary.Create<ISymbol, ITypeSymbol>(Symbols.Comparer));

    /// <summary>Equal for equal arguments.</summary>
    public string Key { get; } =
        string.Join(",", types.Select(pair => $"{pair.Key.Name}={pair.Value.Code()}").OrderBy(text => text, StringComparer.Ordinal));

    /// <summary>These, and those of a closed member and of the types around it.</summary>
    public TypeArguments With(ISymbol member)
    {
        var all = types;
        for (var scope = member; scope is not (null or INamespaceSymbol); scope = scope.ContainingType)
        {
            var (parameters, arguments) = scope switch
            {
                IMethodSymbol method => (method.OriginalDefinition.TypeParameters, method.TypeArguments),
                INamedTypeSymbol type => (type.OriginalDefinition.TypeParameters, type.TypeArguments),
                _ => ([], []),
            };
            for (int i = 0; i < parameters.Length; i++)
                if (arguments[i] is not ITypeParameterSymbol)
                    all = all.SetItem(parameters[i], arguments[i]);
        }

        return all == types ? this : new(all);
    }

    public ITypeSymbol? Close(ITypeSymbol? type) =>
        type switch
        {
            _ when types.IsEmpty => type,
            ITypeParameterSymbol => types.GetValueOrDefault(type) ?? type,
            INamedTypeSymbol { IsGenericType: true, IsTupleType: false } named => Close(named),
            _ => type,
        };

    /// <summary>A member as the closed type has it.</summary>
    /// <param name="member">As generic code names it.</param>
    /// <param name="constrainedTo">The type parameter through which it names a static member of an interface.</param>
    public TMember CloseMember<TMember>(TMember member, ITypeSymbol? constrainedTo = null)
        where TMember : ISymbol
    {
        if (types.IsEmpty)
            return member;
        ISymbol closed = Close(member.ContainingType)
            .GetMembers(member.Name)
            .FirstOrDefault(other => other.OriginalDefinition.Is(member.OriginalDefinition))
            ?? (member as IMethodSymbol)?.ConstructedFrom
            ?? (ISymbol)member;
        if (member is IMethodSymbol { IsGenericMethod: true } generic)
            closed = ((IMethodSymbol)closed).Construct([.. generic.TypeArguments.Select(argument => Close(argument)!)]);
        return (TMember)(member.IsStatic && Close(constrainedTo) is { } implementer ? implementer.Dispatch(closed) : closed);
    }

    private INamedTypeSymbol Close(INamedTypeSymbol type)
    {
        if (!type.IsGenericType || type.IsTupleType)
            return type;
        var open = type.ContainingType is { } outer
            ? Close(outer).GetTypeMembers().First(nested => nested.OriginalDefinition.Is(type.OriginalDefinition))
            : type.OriginalDefinition;
        return type.Arity == 0 ? open : open.Construct([.. type.TypeArguments.Select(argument => Close(argument)!)]);
    }
}
