using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Tests.Manual;

public sealed class ManualTests
{
    private static readonly string[] Docs =
    [
        .. Directory.GetFiles(Path.Combine(Checkout.Root, "docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}").Order(),
    ];

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path =>
                Path.GetFileName(path).Split('.')
                    is ["System" or "netstandard" or "MathNet", ..]
                        or ["ModelDsl", "dll" or "Mpi" or "Samples", ..]
            )
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static TheoryData<string> Pages => [.. Docs.Prepend("README.md")];

    [Theory]
    [MemberData(nameof(Pages))]
    public void EveryBlockOfCSharpCompiles(string page)
    {
        var contexts = Context.Of(page);
        var blocks = Block.CSharpIn(page).ToLookup(block => contexts.First(context => context.Covers(block)), block => block.Text);
        Assert.All(contexts, context =>
        {
            if (!blocks.Contains(context))
                Assert.True(string.IsNullOrWhiteSpace(context.Heading + context.Code), "The context serves no block.");
            else if (context.Variants.Length == 0)
                Compiles(context.Around(blocks[context]));
            else
                CheckVariants(context, Assert.Single(blocks[context]).Split('\n'));
        });
    }

    [Fact]
    public void TheReadmeLeadsToEveryPage()
    {
        string readme = File.ReadAllText(Path.Combine(Checkout.Root, "README.md"));
        Assert.All(Docs, page => Assert.Contains($"]({page})", readme));
    }

    /// <summary>The bad lines give the diagnostic that heads them, the good ones give none, and no line is left out.</summary>
    private static void CheckVariants(Context context, string[] lines)
    {
        Assert.Equal(
            lines.Index().Where(line => line.Item != "").Select(line => line.Index + 1),
            context.Variants.SelectMany(variant => variant.Lines).Distinct().Order()
        );
        foreach (var (isBad, numbers) in context.Variants)
            Compiles(context.Around(numbers.Select(number => lines[number - 1] + "\n")), isBad ? context.Heading : null);
    }

    private static void Compiles(string source, string? butFor = null)
    {
        var input = Compiler.Create(source, "global using System.IO; global using System.Threading;").WithReferences(References);
        if (input.SyntaxTrees.Any(tree => tree.GetCompilationUnitRoot().Members.Any(member => member is GlobalStatementSyntax)))
            input = input.WithOptions(input.Options.WithOutputKind(OutputKind.ConsoleApplication));
        Compiler.Driver().RunGeneratorsAndUpdateCompilation(input, out var output, out var generated);
        generated = generated.AddRange(Compiler.Analyze(output));
        Diagnostic[] complaints = [.. Compiler.Complaints(output.GetDiagnostics())];
        Assert.True(
            complaints.Length == 0 && (butFor is null ? generated.IsEmpty : generated.Any(diagnostic => diagnostic.Id == butFor)),
            $"Expected {butFor ?? "no diagnostic"}. What a fragment takes for granted belongs in Manual/Contexts.\n"
                + string.Concat(
                    generated
                        .Concat(complaints)
                        .Select(diagnostic => $"{diagnostic.Id}: {diagnostic.GetMessage(CultureInfo.InvariantCulture)}\n")
                )
                + source
        );
    }
}
