using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Emission;
using ModelDsl.Generator.Libraries;
using ModelDsl.Generator.Reading;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator;

/// <summary>Generates the handles, the descriptor and the kernels of each <c>[Model]</c> class.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class ModelGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        // A helper may be in any file, so every edit asks for the reading. What follows runs only when its result has changed.
        var linker = context.MetadataReferencesProvider.Collect().Select(static (_, _) => new Linker());
        var cache = linker.Select(static (_, _) => new ReadingCache());
        var project = context.CompilationProvider.Combine(linker).Select(static (pair, _) => pair.Right.Link(pair.Left));
        var read = context
            .SyntaxProvider.ForAttributeWithMetadataName(
                "ModelDsl.ModelAttribute",
                static (node, _) => node is ClassDeclarationSyntax or RecordDeclarationSyntax,
                static (syntax, _) => IsFirstMark(syntax) ? syntax.TargetNode : null
            )
            .Where(static declaration => declaration is not null)
            .Combine(project.Combine(cache))
            .Select(static (pair, cancellation) => pair.Right.Right.Read(pair.Right.Left, pair.Left!, cancellation))
            .WithTrackingName("Reading");
        var emitted = read.Select(static (result, _) => result.Model)
            .Where(static model => model is not null)
            .WithTrackingName("Definition")
            .Combine(context.ParseOptionsProvider.Select(static (options, _) => EditorWriter.IsAskedFor(options)))
            .Select(static (pair, cancellation) => Emit(pair.Left!, forEditor: pair.Right, cancellation))
            .WithTrackingName("Emission");

        // Only a model that calls an external function has lines of the user's in its code, and only this step runs again when they move.
        var callSites = read.Where(static result => result.CallSites.Count > 0)
            .Select(static (result, _) => (result.Name, Lines: result.CallSites))
            .Collect();
        var files = emitted.Combine(callSites).Select(static (pair, _) => WithLines(pair.Left, pair.Right));

        context.RegisterSourceOutput(files, static (output, file) => output.AddSource(file.Type.FileName, file.Source));
        var failures = emitted.Where(static file => file.Failure is not null).Collect();
        context.RegisterSourceOutput(read.Collect().Combine(failures), static (output, all) => Report(output, all.Left, all.Right));

        var withHiddenMembers = context
            .SyntaxProvider.CreateSyntaxProvider(static (node, _) => HiddenMembers.MayBeIn(node), NameIfMembersAreHidden)
            .Where(static name => name is not null)
            .Collect();
        var notes = project
            .Combine(withHiddenMembers)
            .SelectMany(static (pair, cancellation) => Notes(pair.Left, pair.Right!, cancellation));
        context.RegisterSourceOutput(notes, static (output, source) => output.AddSource("ModelDsl.Assembly.g.cs", source));
    }

    private static string? NameIfMembersAreHidden(GeneratorSyntaxContext syntax, CancellationToken cancellation) =>
        syntax.SemanticModel.GetDeclaredSymbol(syntax.Node, cancellation) is INamedTypeSymbol type && HiddenMembers.AreIn(type)
            ? type.RuntimeName()
            : null;

    /// <summary>What the models of other projects must know of this one, as code, if there is anything.</summary>
    private static ImmutableArray<string> Notes(
        LinkedProject project,
        ImmutableArray<string> withHiddenMembers,
        CancellationToken cancellation
    )
    {
        var assembly = project.Compilation.Assembly;
        if (assembly.GetAttributes().Any(attribute => attribute.AttributeClass.IsNamed("ModelDsl", "ModelLibraryAttribute")))
        {
            var libraries = project.Libraries.Select(library => library.Name);
            return [AssemblyNotes.OfLibrary(LibrarySource.Of((CSharpCompilation)project.Compilation, libraries, cancellation))];
        }

        return withHiddenMembers.IsEmpty ? [] : [AssemblyNotes.OfHiddenMembers(withHiddenMembers.Distinct())];
    }

    // The attribute on two parts of one class is the compiler's error, and must not give the same file twice.
    private static bool IsFirstMark(GeneratorAttributeSyntaxContext syntax) =>
        syntax.TargetSymbol.GetAttributes().First(attribute => attribute.AttributeClass.Is(syntax.Attributes[0].AttributeClass))
        == syntax.Attributes[0];

    private static Emitted Emit(ModelDefinition model, bool forEditor, CancellationToken cancellation)
    {
        string source = "";
        var failure = Isolation.Run(() =>
            source = forEditor ? EditorWriter.Write(model, cancellation) : ModelWriter.Write(model, cancellation)
        );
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
        string[] incomplete = [Faults.NoDerivative.Id, Faults.Unbalanced.Id, Faults.Singular.Id, Faults.UnusedControl.Id];
        var diagnostics = results.SelectMany(result =>
            result.Diagnostics.Where(diagnostic => !embedded.Contains(result.Name) || !incomplete.Contains(diagnostic.Id))
        );
        foreach (var same in diagnostics.GroupBy(diagnostic => (diagnostic.Id, diagnostic.Location, Reporter.PlaceInLibrary(diagnostic))))
            output.ReportDiagnostic(same.First());

        foreach (var (type, _, failure) in failures)
            output.ReportDiagnostic(
                Diagnostic.Create(failure!.Fault, results.First(result => result.Name == type.FullName).Location, type.Name, failure.Detail)
            );
    }

    private sealed record Emitted(TypeDefinition Type, string Source, Failure? Failure);
}
