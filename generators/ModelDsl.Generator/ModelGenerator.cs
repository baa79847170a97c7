using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Emission;
using ModelDsl.Generator.Reading;

namespace ModelDsl.Generator;

/// <summary>Generates the handles, the descriptor and the kernels of each <c>[Model]</c> class.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class ModelGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        // A helper may be in any file, so reading runs after every edit. What follows runs only when its result has changed.
        var read = context
            .SyntaxProvider.ForAttributeWithMetadataName(
                "ModelDsl.ModelAttribute",
                static (node, _) => node is ClassDeclarationSyntax or RecordDeclarationSyntax,
                static (syntax, cancellation) =>
                    IsFirstMark(syntax)
                        ? ModelReader.Read(syntax.SemanticModel.Compilation, (INamedTypeSymbol)syntax.TargetSymbol, cancellation)
                        : null
            )
            .Where(static result => result is not null);
        var emitted = read.Select(static (result, _) => result!.Model)
            .Where(static model => model is not null)
            .WithTrackingName("Definition")
            .Select(static (model, cancellation) => Emit(model!, cancellation))
            .WithTrackingName("Emission");

        // Only a model that calls an external function has lines of the user's in its code, and only this step runs again when they move.
        var callSites = read.Where(static result => result!.CallSites.Count > 0)
            .Select(static (result, _) => (result!.Name, Lines: result.CallSites))
            .Collect();
        var files = emitted.Combine(callSites).Select(static (pair, _) => WithLines(pair.Left, pair.Right));

        context.RegisterSourceOutput(files, static (output, file) => output.AddSource(file.Type.FileName, file.Source));
        var failures = emitted.Where(static file => file.Failure is not null).Collect();
        context.RegisterSourceOutput(read.Collect().Combine(failures), static (output, all) => Report(output, all.Left!, all.Right));
    }

    // The attribute on two parts of one class is the compiler's error, and must not give the same file twice.
    private static bool IsFirstMark(GeneratorAttributeSyntaxContext syntax) =>
        syntax.TargetSymbol.GetAttributes().First(attribute => attribute.AttributeClass.Is(syntax.Attributes[0].AttributeClass))
        == syntax.Attributes[0];

    private static Emitted Emit(ModelDefinition model, CancellationToken cancellation)
    {
        string source = "";
        var failure = Isolation.Run(() => source = ModelWriter.Write(model, cancellation));
        if (failure is not null)
            Isolation.Run(() => source = ModelWriter.Write(ModelReader.Incomplete(model.Type, model.Handles), cancellation));
        return new(model.Type, source, failure);
    }

    private static Emitted WithLines(Emitted file, ImmutableArray<(string Name, EquatableArray<SourceLine> Lines)> callSites)
    {
        var lines = callSites.FirstOrDefault(model => model.Name == file.Type.FullName).Lines;
        return lines is null ? file : file with { Source = LineDirectives.Resolve(file.Source, lines) };
    }

    private static void Report(SourceProductionContext output, ImmutableArray<ReadResult> results, ImmutableArray<Emitted> failures)
    {
        // A model that is a part or a base of another need only be complete there.
        HashSet<string> embedded = [.. results.SelectMany(result => result.Embedded)];
        DiagnosticDescriptor[] incomplete = [Faults.NoDerivative, Faults.Unbalanced, Faults.Singular, Faults.UnusedControl];
        var diagnostics = results.SelectMany(result =>
            result.Diagnostics.Where(diagnostic => !embedded.Contains(result.Name) || !incomplete.Contains(diagnostic.Descriptor))
        );
        foreach (var same in diagnostics.GroupBy(diagnostic => (diagnostic.Id, diagnostic.Location)))
            output.ReportDiagnostic(same.First());

        foreach (var (type, _, failure) in failures)
            output.ReportDiagnostic(
                Diagnostic.Create(failure!.Fault, results.First(result => result.Name == type.FullName).Location, type.Name, failure.Detail)
            );
    }

    private sealed record Emitted(TypeDefinition Type, string Source, Failure? Failure);
}
