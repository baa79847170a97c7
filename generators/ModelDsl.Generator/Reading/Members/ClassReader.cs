using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>Reads how the model's class is declared.</summary>
internal static class ClassReader
{
    /// <summary>How to add to the class, or null if that cannot be done.</summary>
    public static TypeDefinition? Read(ReadingContext context)
    {
        var model = context.Model;
        List<INamedTypeSymbol> nesting = [];
        for (var type = model; type is not null; type = type.ContainingType)
            nesting.Insert(0, type);

        foreach (
            var declaration in nesting
                .SelectMany(type => type.DeclaringSyntaxReferences)
                .Select(reference => reference.GetSyntax())
                .OfType<TypeDeclarationSyntax>()
        )
        {
            if (!declaration.Modifiers.Any(SyntaxKind.PartialKeyword))
                context.Reporter.Report(Faults.NotPartial, declaration.Identifier.GetLocation(), declaration.Identifier.ValueText);
        }

        string? obstacle = model switch
        {
            { IsStatic: true } => "it is static, and each scenario is an instance",
            { IsGenericType: true } =>
                "it is generic, or nested in a generic type. Remove [Model] here, and derive a [Model] class that gives the type arguments",
            _ when nesting[0].IsFileLocal => "it is local to its file, and generated code is in another. Make it internal",
            _ when model.Name == "Vars" || !model.GetMembers("Vars").IsEmpty =>
                "the name Vars is needed for the generated class of handles",
            _ => null,
        };
        if (obstacle is not null)
            context.Reporter.Report(Faults.UnsupportedClass, model.Locations[0], model.Name, obstacle);
        var library = context.Compilation.GetTypeByMetadataName("ModelDsl.ModelAttribute")?.ContainingAssembly;
        if (library?.GetTypeByMetadataName("ModelDsl.CompilerServices.InstanceChecks")?.GetMembers(CSharpText.ContractMarker) is not [_])
            context.Reporter.Report(Faults.OldLibrary, model.Locations[0], model.Name);
        if (context.Reporter.HasErrors)
            return null;

        HashSet<string> taken = [model.Name, .. model.Lineage().SelectMany(type => type.GetMembers()).Select(member => member.Name)];
        return new(
            model.ContainingNamespace.IsGlobalNamespace ? null : model.ContainingNamespace.ToDisplayString(),
            new(nesting.Select(type => $"partial {Keyword(type)} {CSharpText.Identifier(type.Name)}")),
            model.Name,
            model.Code(),
            FileName(model, nesting),
            CSharpText.Unique("GeneratedDescriptor", taken),
            CSharpText.Unique("PartVars", taken),
            library?.GivesAccessTo(context.Compilation.Assembly) == true
        );
    }

    private static string Keyword(INamedTypeSymbol type) =>
        (type.TypeKind, type.IsRecord) switch
        {
            (TypeKind.Interface, _) => "interface",
            (TypeKind.Struct, true) => "record struct",
            (TypeKind.Struct, false) => "struct",
            (_, true) => "record",
            _ => "class",
        };

    // File names that differ only in case collide, so a class that has such a twin gets the pattern of its capitals too.
    private static string FileName(INamedTypeSymbol model, List<INamedTypeSymbol> nesting)
    {
        string name = model.RuntimeName().Replace('+', '.');
        List<ISymbol> path = [.. nesting];
        for (var space = model.ContainingNamespace; !space.IsGlobalNamespace; space = space.ContainingNamespace)
            path.Add(space);
        bool hasTwin = path.Any(level =>
            ((INamespaceOrTypeSymbol)level.ContainingSymbol)
                .GetMembers()
                .Any(other =>
                    other is INamespaceOrTypeSymbol
                    && other.Name != level.Name
                    && other.Name.Equals(level.Name, StringComparison.OrdinalIgnoreCase)
                )
        );
        return name + (hasTwin ? "." + string.Concat(name.Select(letter => char.IsUpper(letter) ? '1' : '0')) : "") + ".g.cs";
    }
}
