using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Libraries;

namespace ModelDsl.Generator.Reading;

/// <summary>Keeps what was read of each model for as long as edits cannot have changed it. It serves one set of references.</summary>
/// <remarks>
/// A model depends on the files whose code was read, and on the declarations of all others: a new overload or a constant there can change
/// what its code means. The bodies of methods in those others cannot.
/// </remarks>
internal sealed class ReadingCache
{
    private readonly ConditionalWeakTable<SyntaxNode, StrongBox<Entry?>> entries = new();

    public ReadResult Read(LinkedProject project, SyntaxNode model, CancellationToken cancellation)
    {
        var box = entries.GetValue(model, _ => new());
        SyntaxTree[] trees = [.. project.Compilation.SyntaxTrees];
        var options = project.Compilation.Options;
        var result = box.Value is { } kept && kept.Holds(trees, options) ? kept.Result : ModelReader.Read(project, model, cancellation);
        box.Value = new(result, trees, options);
        return result;
    }

    private static bool DeclareTheSame(SyntaxTree before, SyntaxTree after)
    {
        static IEnumerable<SyntaxNode> Declarations(SyntaxTree tree) =>
            tree.GetRoot().ChildNodes().Where(node => node is not GlobalStatementSyntax);
        SyntaxNode[] old = [.. Declarations(before)],
            edited = [.. Declarations(after)];
        return before.Options.Equals(after.Options)
            && old.Length == edited.Length
            && old.Zip(edited, (first, second) => SyntaxFactory.AreEquivalent(first, second, topLevel: true)).All(isSame => isSame);
    }

    private sealed record Entry(ReadResult Result, SyntaxTree[] Trees, CompilationOptions Options)
    {
        public bool Holds(SyntaxTree[] trees, CompilationOptions options) =>
            options.Equals(Options) && trees.Length == Trees.Length && Trees.Zip(trees, IsHarmless).All(isHarmless => isHarmless);

        private bool IsHarmless(SyntaxTree before, SyntaxTree after) =>
            before == after || (!Result.UsedTrees.Contains(before) && DeclareTheSame(before, after));
    }
}
