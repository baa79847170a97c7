using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

/// <summary>Generated code and a library that is too old for it. That library is this one with its marker renamed.</summary>
public sealed class ContractTests
{
    private const string Model = "[Model] public partial class Tank { [Parameter] double k; [Output] double Y => k; }";

    [Fact]
    public void TheCompilerNamesAnOlderLibrary()
    {
        var input = Compiler.Create(Model);
        var older = input.ReplaceReference(input.ExternalReferences[^1], MetadataReference.CreateFromImage(Older()));
        Compiler.Driver().RunGeneratorsAndUpdateCompilation(older, out _, out var diagnostics);
        Assert.Equal("MDSL024", Assert.Single(diagnostics).Id);
    }

    [Fact]
    public void AProgramNamesAnOlderLibrary()
    {
        using var image = new MemoryStream();
        Assert.True(((CSharpCompilation)Compiler.Generate(Model).Output).Emit(image).Success);
        image.Position = 0;
        var context = new AssemblyLoadContext(null);
        context.LoadFromStream(new MemoryStream(Older()));
        var handle = context.LoadFromStream(image).GetType("Tank+Vars")!.GetProperty("Y")!;
        var error = Assert.Throws<TargetInvocationException>(() => handle.GetValue(null)).GetBaseException();
        Assert.StartsWith("Tank was compiled with a later release of ModelDsl", error.Message, StringComparison.Ordinal);
    }

    private static byte[] Older()
    {
        byte[] library = File.ReadAllBytes(typeof(ModelAttribute).Assembly.Location);
        "Contract1"u8.CopyTo(library.AsSpan(library.AsSpan().IndexOf("Contract2\0"u8)));
        return library;
    }
}
