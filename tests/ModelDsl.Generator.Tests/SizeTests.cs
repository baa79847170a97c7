using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

public sealed class SizeTests
{
    [Fact]
    public void AnExpressionOfFiveThousandTermsIsRead()
    {
        string sum = string.Join(" + ", Enumerable.Range(1, 5000).Select(term => $"X * {term}.5"));
        var model = (IModel)
            Compiler
                .Generate($"[Model] partial class Long {{ [Control] double X = 2; [Output] double Sum => {sum}; }}")
                .Load()
                .CreateInstance("Long")!;
        var run = KernelRun.Of(model, 1, [new([0, 2], [1], [0, 1])]).Single();
        Assert.Equal((double)Paths.Get(model, "Sum"), run.Values[0]);
        Assert.Equal((5000 * 5001 / 2) + 2500, run.Jacobian.Single());
    }

    [Fact]
    public void HelpersThatShareHelpersAreReadOnceEach()
    {
        // As trees, these would have 2^1000 nodes.
        string chain = string.Concat(
            Enumerable.Range(1, 1000).Select(level => $"double P{level} => Math.Sin(P{level - 1}) * P{level - 1};\n")
        );
        Assert.Empty(
            Compiler.Generate($"[Model] partial class Deep {{ [Control] double P0; {chain} [Output] double Last => P1000; }}").Diagnostics
        );
    }

    [Fact]
    public void AnIndexedModelHasTheSameCodeAtEverySize()
    {
        static Generated Rod(int cells) =>
            Compiler.Generate(FeatureTests.Source("HeatedRod").Replace("Cells = 20", $"Cells = {cells}", StringComparison.Ordinal));
        static int Statements(Generated generated) =>
            generated.Output.SyntaxTrees.Last().GetRoot().DescendantNodes().OfType<StatementSyntax>().Count();

        var large = Rod(2000);
        Assert.InRange(Statements(large), 1, 1.5 * Statements(Rod(500)));
        Agreement.Check(large, widths: [1, 4]);
    }

    [Fact]
    public void AnArrayOfPartsBecomesLoops()
    {
        var generated = Compiler.Generate(
            FeatureTests
                .Source("Parts")
                .Replace("[Part(Length = 2)]", "[Part]", StringComparison.Ordinal)
                .Replace("[new(), new()]", "[.. Enumerable.Range(0, 150).Select(_ => new Tray())]", StringComparison.Ordinal)
        );
        Assert.Contains("for (nint i", generated.Source, StringComparison.Ordinal);
        Assert.Equal(150, Agreement.Check(generated, widths: [2]).Single().Count(QuantityKind.State));
    }

    [Theory]
    [InlineData("[Parameter(Length = 2_000_000_000)] double[] X = [];", "100,000 quantities")]
    [InlineData("[Output] double Y { get { for (int i = 0; i < int.MaxValue; i++) { } return 0; } }", "1,000,000")]
    [InlineData("[Output] double Y => new double[2_000_000_000].Sum();", "30,000,000 steps of reading")]
    [InlineData("[Control(Length = 20_000)] double[] X = []; [Output] double Y => Math.Exp(X.Sum());", "1,000,000 entries of a Hessian")]
    public void PastALimitTheBuildStopsWithADiagnostic(string members, string limit) =>
        Assert.Contains(limit, DiagnosticTests.Expect($"[Model] partial class «19:M» {{ {members} }}").Single(), StringComparison.Ordinal);
}
