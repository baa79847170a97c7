using System.Collections.Immutable;
using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace ModelDsl.Generator.Tests.Harness;

/// <summary>
/// Compiles source as a strict user's project would: optimized, with nullable checks, XML documentation and every warning wave.
/// </summary>
internal static class Compiler
{
    private const string Usings =
        "global using System; global using System.Collections.Generic; global using System.Linq; global using ModelDsl;";

    private static readonly CSharpParseOptions Parsing = new(LanguageVersion.Latest, DocumentationMode.Diagnose);

    private static readonly MetadataReference[] References =
    [
        .. new[]
        {
            "System.Private.CoreLib",
            "System.Runtime",
            "System.Linq",
            "System.Collections",
            "System.Collections.Immutable",
            "System.Memory",
            "System.Console",
            "System.Runtime.InteropServices",
        }.Select(name =>
            MetadataReference.CreateFromFile(Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location)!, name + ".dll"))
        ),
        MetadataReference.CreateFromFile(typeof(ModelAttribute).Assembly.Location),
    ];

    public static SyntaxTree Parse(string source, string path = "") => CSharpSyntaxTree.ParseText(source, Parsing, path);

    public static CSharpCompilation Create(params string[] sources) =>
        CSharpCompilation.Create(
            "User",
            [Parse(Usings), .. sources.Select((source, index) => Parse(source, $"File{index}.cs"))],
            References,
            new(
                OutputKind.DynamicallyLinkedLibrary,
                optimizationLevel: OptimizationLevel.Release,
                nullableContextOptions: NullableContextOptions.Enable,
                warningLevel: 9999
            )
        );

    public static GeneratorDriver Driver(bool forEditor = false) =>
        CSharpGeneratorDriver.Create(
            [new ModelGenerator().AsSourceGenerator()],
            parseOptions: forEditor ? Parsing.WithPreprocessorSymbols("MODELDSL_DESIGN_TIME") : Parsing,
            driverOptions: new(IncrementalGeneratorOutputKind.None, trackIncrementalGeneratorSteps: true)
        );

    public static Generated Generate(params string[] sources)
    {
        var input = Create(sources);
        var driver = Driver().RunGeneratorsAndUpdateCompilation(input, out var output, out var diagnostics);
        return new(input, output, driver, diagnostics);
    }

    /// <summary>What the analyzers that come with the generator report.</summary>
    public static ImmutableArray<Diagnostic> Analyze(Compilation compilation) =>
        compilation.WithAnalyzers([new DroppedResultAnalyzer()]).GetAnalyzerDiagnosticsAsync().GetAwaiter().GetResult();

    /// <summary>The compiler's complaints, without those about the tests' own undocumented or unused members.</summary>
    public static IEnumerable<Diagnostic> Complaints(IEnumerable<Diagnostic> diagnostics) =>
        diagnostics.Where(diagnostic =>
            diagnostic.Severity == DiagnosticSeverity.Error
            || (
                diagnostic.Severity == DiagnosticSeverity.Warning
                && diagnostic.Location.SourceTree?.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) == true
            )
        );

    public static Assembly Load(Compilation compilation)
    {
        using var image = new MemoryStream();
        string[] complaints =
        [
            .. Complaints(compilation.Emit(image).Diagnostics)
                .Take(5)
                .Select(diagnostic =>
                    $"{diagnostic}\n"
                    + $"{diagnostic.Location.SourceTree?.GetText().Lines.GetLineFromPosition(diagnostic.Location.SourceSpan.Start)}"
                ),
        ];
        if (complaints.Length > 0)
            throw new InvalidOperationException(string.Join("\n", complaints));
        image.Position = 0;
        return new AssemblyLoadContext(null).LoadFromStream(image);
    }
}

/// <summary>A run of the generator.</summary>
internal sealed record Generated(Compilation Input, Compilation Output, GeneratorDriver Driver, ImmutableArray<Diagnostic> Diagnostics)
{
    public string Source => string.Concat(Driver.GetRunResult().GeneratedTrees.Select(tree => tree.ToString()));

    /// <summary>The assembly, of a model that has no errors.</summary>
    public Assembly Load() =>
        Diagnostics.Any(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)
            ? throw new InvalidOperationException(string.Join("\n", Diagnostics))
            : Compiler.Load(Output);
}
