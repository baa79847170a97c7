using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Libraries;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>Finds annotated members that the compiler does not show to other assemblies. A model there would silently lack them.</summary>
internal static class HiddenMembers
{
    /// <summary>A quick test of a declaration, which every edit repeats.</summary>
    public static bool MayBeIn(SyntaxNode node) =>
        node is TypeDeclarationSyntax type
        && (
            type.Members.Any(member => member.AttributeLists.Count > 0)
            || type.ParameterList?.Parameters.Any(parameter => parameter.AttributeLists.Count > 0) == true
        );

    /// <summary>Whether other assemblies can see a class of this one, but not all of its annotated members.</summary>
    public static bool AreIn(INamedTypeSymbol type)
    {
        // A reference assembly keeps what is internal if any assembly is a friend.
        bool hasFriends = type
            .ContainingAssembly.GetAttributes()
            .Any(attribute => attribute.AttributeClass?.Name == "InternalsVisibleToAttribute");
        return !IsHidden(type, hasFriends) && AreIn(type, hasFriends);
    }

    /// <summary>Whether a class of another assembly has members that are hidden from a project.</summary>
    public static bool AreIn(INamedTypeSymbol type, Compilation project)
    {
        var assembly = type.ContainingAssembly;
        if (AssemblyNotes.ClassesWithHiddenMembers(assembly).Contains(type.RuntimeName()))
            return true;

        // An assembly of an earlier release has no such note. Unless it is a reference assembly, its members are there if asked for.
        var probe = project.RemoveAllSyntaxTrees().WithOptions(project.Options.WithMetadataImportOptions(MetadataImportOptions.All));
        var whole = probe
            .SourceModule.ReferencedAssemblySymbols.FirstOrDefault(other => other.Identity.Equals(assembly.Identity))
            ?.GetTypeByMetadataName(type.RuntimeName());
        return whole is not null && AreIn(whole, assembly.GivesAccessTo(project.Assembly));
    }

    private static bool AreIn(INamedTypeSymbol type, bool seesInternals) =>
        type.GetMembers().Any(member => IsHidden(member, seesInternals) && MemberScanner.IsAnnotated(member));

    private static bool IsHidden(ISymbol symbol, bool seesInternals) =>
        symbol.DeclaredAccessibility switch
        {
            Accessibility.Private => true,
            Accessibility.Internal or Accessibility.ProtectedAndInternal => !seesInternals,
            _ => false,
        };
}
