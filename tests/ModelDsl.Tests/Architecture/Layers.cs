using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelDsl.Tests.Architecture;

/// <summary>Finds where one folder of the library uses a symbol of a folder that it may not use.</summary>
/// <remarks>
/// Binding every name takes as long as a build. But code can reach a forbidden folder only by naming one of its top-level types or
/// extension members, or through an allowed folder that does so itself. So only names that are spelled like those are bound.
/// </remarks>
internal static class Layers
{
    /// <summary>From the lowest to the highest. The files at the root are below them all.</summary>
    public static readonly string[] Order =
    [
        "Numerics",
        "Nlp",
        "Modeling",
        "Specification",
        "Dynamics",
        "Transcription",
        "Solving",
        "Api",
        "Control",
        "Fmi",
    ];

    private const string Root = "";

    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    /// <summary>The framework and the packages, without any build of the library itself.</summary>
    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path).Split('.')[0] is "System" or "CSparse" or "MathNet" or "Sep" or "ExcelDataReader")
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    /// <param name="files">Each path is relative to the library, with forward slashes.</param>
    public static List<string> Violations(IEnumerable<(string Path, string Text)> files)
    {
        SyntaxTree[] trees = [.. files.Select(file => Parse(file.Path, file.Text))];
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true);
        var compilation = CSharpCompilation.Create("Library", [Parse("Usings.cs", ImplicitUsings), .. trees], References, options);
        var foldersByName = (from tree in trees from name in DeclaredNames(tree) select (name, folder: FolderOf(tree))).ToLookup(
            entry => entry.name,
            entry => entry.folder
        );

        List<string> violations = [];
        foreach (var tree in trees)
        {
            var model = compilation.GetSemanticModel(tree);
            foreach (var token in tree.GetRoot().DescendantTokens().Where(token => token.IsKind(SyntaxKind.IdentifierToken)))
            {
                // A global using acts on every folder.
                bool isGlobal = token.Parent!.FirstAncestorOrSelf<UsingDirectiveSyntax>()?.GlobalKeyword.RawKind > 0;
                string user = isGlobal ? Root : FolderOf(tree);
                if (foldersByName[token.ValueText].All(folder => MayUse(user, folder)))
                    continue;

                var forbidden = Symbols(model, token.Parent!).SelectMany(Folders).Where(folder => !MayUse(user, folder));
                int line = token.GetLocation().GetLineSpan().StartLinePosition.Line + 1;
                violations.AddRange(forbidden.Distinct().Select(folder => $"{tree.FilePath}:{line} uses {token.ValueText} of {folder}"));
            }
        }

        return violations;
    }

    private static bool MayUse(string user, string used)
    {
        if (used == "Nlp" && user is "Modeling" or "Specification" or "Dynamics")
            return false;
        return Array.IndexOf(Order, used) <= Array.IndexOf(Order, user);
    }

    private static SyntaxTree Parse(string path, string text) =>
        CSharpSyntaxTree.ParseText(text, new CSharpParseOptions(LanguageVersion.Latest, DocumentationMode.None), path);

    private static string FolderOf(SyntaxTree tree) => tree.FilePath.Split('/') is [var folder, _, ..] ? folder : Root;

    private static IEnumerable<string> DeclaredNames(SyntaxTree tree)
    {
        var declarations = tree.GetRoot()
            .DescendantNodes(node => node is CompilationUnitSyntax or BaseNamespaceDeclarationSyntax or TypeDeclarationSyntax);
        foreach (var node in declarations)
        {
            bool isTopLevel = node.Parent is not TypeDeclarationSyntax;
            bool isInExtension = node.Parent is ExtensionBlockDeclarationSyntax;
            string? name = node switch
            {
                BaseTypeDeclarationSyntax type when isTopLevel => type.Identifier.ValueText,
                DelegateDeclarationSyntax type when isTopLevel => type.Identifier.ValueText,
                MethodDeclarationSyntax method when isInExtension || TakesThis(method) => method.Identifier.ValueText,
                PropertyDeclarationSyntax property when isInExtension => property.Identifier.ValueText,
                _ => null,
            };
            if (name is null)
                continue;
            yield return name;
            if (name.EndsWith("Attribute", StringComparison.Ordinal))
                yield return name[..^"Attribute".Length];
        }
    }

    private static bool TakesThis(MethodDeclarationSyntax method) =>
        method.ParameterList.Parameters is [var first, ..] && first.Modifiers.Any(SyntaxKind.ThisKeyword);

    // A declaration counts too, since a partial type may have another part in a forbidden folder.
    private static ImmutableArray<ISymbol> Symbols(SemanticModel model, SyntaxNode node)
    {
        if (node is BaseTypeDeclarationSyntax type)
            return [model.GetDeclaredSymbol(type)!];
        if (node is not SimpleNameSyntax)
            return [];
        var info = model.GetSymbolInfo(node);
        return info.Symbol is { } symbol ? [symbol] : info.CandidateSymbols;
    }

    private static IEnumerable<string> Folders(ISymbol symbol) =>
        symbol is INamespaceSymbol ? [] : symbol.Locations.Where(place => place.IsInSource).Select(place => FolderOf(place.SourceTree!));
}
