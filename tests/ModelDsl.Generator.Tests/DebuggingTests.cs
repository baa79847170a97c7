using System.Runtime.Loader;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Emit;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

/// <summary>What a user sees who reads generated code, or gets a stack trace through it.</summary>
public sealed class DebuggingTests
{
    private const string Pump = """
        [Model] partial class Pump
        {
            static readonly ExternalFunction Head = new(x => x, x => throw new InvalidOperationException(), x => 0);
            [State] double A = 1;
            [State] double B = 2;
            [Derivative(nameof(A))] double DA => Head.Invoke(A);
            [Derivative(nameof(B))] double DB => Lift(B) * A;
            static double Lift(double x) => Head.Invoke(x);
        }
        """;

    [Fact]
    public void EachStoreHoldsWhatItsCommentSays()
    {
        var generated = Compiler.Generate(
            """
            [Model] partial class M
            {
                [State] double X;
                [Control] double U;
                [Algebraic] double Z;
                [Derivative(nameof(X))] double DX => 2 * X + 3 * U * Z;
                [Residual] double R => 5 * X * X + 7 * Z;
            }
            """
        );
        var model = (IModel)generated.Load().CreateInstance("M")!;

        // The inputs are the time, X, Z and U. No two results are equal, so no two comments can be exchanged.
        var run = KernelRun.Of(model, 0, [new([0, 11, 13, 17], [1, 10], [0, 1, 10, 100])]).Single();
        Dictionary<string, double> Named(string method, string buffer, double[] results) =>
            Regex
                .Matches(Method(generated, method), $@"Unsafe\.Add\(ref {buffer}, (\d+)\) = .*; // (.*)")
                .ToDictionary(match => match.Groups[2].Value, match => results[int.Parse(match.Groups[1].Value, null)]);

        Assert.Equal(new() { ["DX"] = 685, ["R"] = 696 }, Named("Values", "values", run.Values));
        Assert.Equal(
            new()
            {
                ["d(DX)/d(X)"] = 2,
                ["d(DX)/d(Z)"] = 51,
                ["d(DX)/d(U)"] = 39,
                ["d(R)/d(X)"] = 110,
                ["d(R)/d(Z)"] = 7,
            },
            Named("Jacobian", "jacobian", run.Jacobian)
        );
        Assert.Equal(
            new() { ["d2(weighted sum)/d(X)d(X)"] = 100, ["d2(weighted sum)/d(U)d(Z)"] = 3 },
            Named("Hessian", "hessian", run.Hessian)
        );
        Assert.Equal(121, Named("Reverse", "gradient", run.Reverse)["d(weighted sum)/d(Z)"]);
        Assert.Equal(180, Named("Forward", "product", run.Forward)["R, differentiated along the direction"]);
        Assert.Equal(
            300,
            Named("ForwardOverReverse", "product", run.ForwardOverReverse)["d(weighted sum)/d(Z), differentiated along the direction"]
        );
    }

    [Fact]
    public void AStackTraceThroughAnExternalFunctionNamesTheLineThatCallsIt()
    {
        // Symbols need the encoding of each file.
        var input = Compiler.Create(Pump);
        var encoded = input.SyntaxTrees.Select(tree =>
            CSharpSyntaxTree.ParseText(tree.ToString(), (CSharpParseOptions)tree.Options, tree.FilePath, Encoding.UTF8)
        );
        Compiler.Driver().RunGeneratorsAndUpdateCompilation(input.RemoveAllSyntaxTrees().AddSyntaxTrees(encoded), out var output, out _);
        using var image = new MemoryStream();
        using var symbols = new MemoryStream();
        var result = output.Emit(image, symbols, options: new(debugInformationFormat: DebugInformationFormat.PortablePdb));
        Assert.Empty(Compiler.Complaints(result.Diagnostics));
        image.Position = 0;
        symbols.Position = 0;
        var model = (IModel)new AssemblyLoadContext(null).LoadFromStream(image, symbols).CreateInstance("Pump")!;

        var error = Assert.Throws<InvalidOperationException>(() => KernelRun.Of(model, 0, [new([0, 1, 2], [1, 1], [0, 1, 1])]));
        Assert.Matches(@"\.Jacobian\(.*File0\.cs:line 6", error.StackTrace);
    }

    [Fact]
    public void MovingACallMovesItsLinesWithoutDifferentiatingAgain()
    {
        var first = Compiler.Generate(Pump);
        Assert.Equal(["6 \"File0.cs\"", "8 \"File0.cs\""], Lines(first.Source));

        var moved = first.Input.ReplaceSyntaxTree(first.Input.SyntaxTrees.Last(), Compiler.Parse("// A comment.\n" + Pump, "Moved.cs"));
        var second = first.Driver.RunGenerators(moved).GetRunResult().Results.Single();
        Assert.Equal(["7 \"Moved.cs\"", "9 \"Moved.cs\""], Lines(second.GeneratedSources.Single().SourceText.ToString()));
        Assert.Equal(IncrementalStepRunReason.Cached, second.TrackedSteps["Emission"].Single().Outputs.Single().Reason);
    }

    [Theory]
    [InlineData("")]
    [InlineData("a \"quoted\" name.cs")]
    public void APathThatNoDirectiveCanHoldIsLeftOut(string path)
    {
        var input = Compiler.Create().AddSyntaxTrees(Compiler.Parse(Pump, path));
        Compiler.Driver().RunGeneratorsAndUpdateCompilation(input, out var output, out _);
        Assert.Empty(Compiler.Complaints(output.GetParseDiagnostics()));
        Assert.Empty(Lines(output.SyntaxTrees.Last().ToString()));
    }

    private static string Method(Generated generated, string name) =>
        generated
            .Output.SyntaxTrees.Last()
            .GetRoot()
            .DescendantNodes()
            .OfType<MethodDeclarationSyntax>()
            .Single(method => method.Identifier.Text == name)
            .ToString();

    private static IEnumerable<string> Lines(string source) =>
        Regex.Matches(source, "#line (?!default)(.*)").Select(match => match.Groups[1].Value).Distinct().Order();
}
