using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using VerifyTests;
using VerifyXunit;

namespace ModelDsl.Generator.Tests;

public sealed class SnapshotTests
{
    [ModuleInitializer]
    internal static void Initialize()
    {
        VerifySourceGenerators.Initialize();
        DiffEngine.DiffRunner.Disabled = true;
    }

    [Fact]
    public Task AWholeFile() =>
        Verifier.Verify(FeatureTests.Generate("BatchReactor").Driver).UseDirectory("Snapshots").UseFileName("Whole");

    /// <summary>Leaves out what is the same for every feature, and the directional products, so that a change can be read.</summary>
    [Theory]
    [MemberData(nameof(FeatureTests.Features), MemberType = typeof(FeatureTests))]
    public Task EachFeature(string feature)
    {
        var lines = FeatureTests
            .Generate(feature)
            .Driver.GetRunResult()
            .GeneratedTrees.Select(tree => tree.GetRoot())
            .SelectMany(root =>
                root.RemoveNodes(
                            root.DescendantNodes().OfType<MethodDeclarationSyntax>().Where(IsLeftOut),
                            SyntaxRemoveOptions.KeepNoTrivia
                        )!
                    .ToFullString()
                    .Split('\n')
            )
            .Where(line =>
                line.Trim() is not ("" or ['#', ..] or ['/', '/', '/', ..]) && !line.Contains("[MethodImpl", StringComparison.Ordinal)
            );
        string text = string.Join('\n', lines)
            .Replace("global::ModelDsl.CompilerServices.", "", StringComparison.Ordinal)
            .Replace("global::", "", StringComparison.Ordinal);
        return Verifier.Verify(text).UseDirectory("Snapshots").UseFileName(feature);
    }

    private static bool IsLeftOut(MethodDeclarationSyntax method) =>
        method.Body?.Statements.Count == 0
        || method.Identifier.Text.StartsWith("Forward", StringComparison.Ordinal)
        || method.Identifier.Text.StartsWith("Reverse", StringComparison.Ordinal);
}
