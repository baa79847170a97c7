using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;

namespace ModelDsl.Generator.Tests.Harness;

/// <summary>How a project sees those that it references.</summary>
public enum Linkage
{
    /// <summary>As in the editor.</summary>
    Compilation,

    /// <summary>As with a project reference on the command line.</summary>
    ReferenceAssembly,

    /// <summary>As with a package.</summary>
    Assembly,
}

/// <summary>Projects of which each references all before it.</summary>
internal sealed class Projects(Linkage linkage)
{
    private readonly List<MetadataReference> references = [];
    private readonly Dictionary<string, byte[]> images = [];

    /// <summary>Builds a project for later ones to reference.</summary>
    public Projects Add(string name, string source, bool runsGenerator = true)
    {
        var input = Input(name, source);
        Compilation compilation = runsGenerator ? Generate(input).Output : input;
        images[name] = Emit(compilation, new());
        var withoutCode = new EmitOptions(metadataOnly: true, includePrivateMembers: false);
        references.Add(
            linkage switch
            {
                Linkage.Compilation => compilation.ToMetadataReference(),
                Linkage.ReferenceAssembly => MetadataReference.CreateFromImage(Emit(compilation, withoutCode)),
                _ => MetadataReference.CreateFromImage(images[name]),
            }
        );
        return this;
    }

    public Generated Generate(string source) => Generate(Input("User", source));

    /// <summary>Loads a project that runs with these.</summary>
    public Assembly Load(Generated project)
    {
        Assert.DoesNotContain(project.Diagnostics, diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
        var context = new AssemblyLoadContext(null);
        foreach (byte[] image in images.Values)
            context.LoadFromStream(new MemoryStream(image));
        return context.LoadFromStream(new MemoryStream(Emit(project.Output, new())));
    }

    private static Generated Generate(CSharpCompilation input)
    {
        var driver = Compiler.Driver().RunGeneratorsAndUpdateCompilation(input, out var output, out var diagnostics);
        return new(input, output, driver, diagnostics);
    }

    private static byte[] Emit(Compilation compilation, EmitOptions options)
    {
        using var image = new MemoryStream();
        Assert.Empty(Compiler.Complaints(compilation.Emit(image, options: options).Diagnostics));
        return image.ToArray();
    }

    private CSharpCompilation Input(string name, string source) =>
        Compiler.Create(source).WithAssemblyName(name).AddReferences(references);
}
