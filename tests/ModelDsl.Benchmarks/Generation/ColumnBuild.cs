using System.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Tests.Harness;
using ModelDsl.Samples;

namespace ModelDsl.Benchmarks.Generation;

/// <summary>Generates and compiles the air separation sample, without its smaller sizes.</summary>
internal static class ColumnBuild
{
    public static double Seconds()
    {
        var input = Input();
        var clock = Stopwatch.StartNew();
        Compiler.Driver().RunGeneratorsAndUpdateCompilation(input, out var output, out _);
        Compiler.Load(output);
        return clock.Elapsed.TotalSeconds;
    }

    public static Compilation Input()
    {
        string[] sources =
        [
            .. Directory
                .GetFiles(Path.Combine(AppContext.BaseDirectory, "air-separation"), "*.cs", SearchOption.AllDirectories)
                .Select(path =>
                {
                    var root = Compiler.Parse(File.ReadAllText(path)).GetRoot();
                    var smaller = root.DescendantNodes()
                        .OfType<ClassDeclarationSyntax>()
                        .Where(type => type.Identifier.Text is nameof(AirSeparation5) or nameof(AirSeparation17));
                    return root.RemoveNodes(smaller, SyntaxRemoveOptions.KeepNoTrivia)!.ToFullString();
                }),
        ];
        return Compiler
            .Create(sources)
            .AddReferences(MetadataReference.CreateFromFile(typeof(MathNet.Numerics.Constants).Assembly.Location));
    }
}
