using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

public sealed class IncrementalityTests
{
    private static readonly string[] Files =
    [
        "[Model] partial class Tank { [State] double h = 1; [Derivative(nameof(h))] double Rise => -Laws.Outflow(h) / Laws.Area; "
            + "void Log() { } }",
        "static class Laws { public const double Area = 2; public static double Outflow(double h) => Math.Sqrt(h); "
            + "public static double Unused => 1; }",
        "[Model] partial class Other { [Parameter] double k; [Output] double Twice => 2 * k; }",
        "class Program { int Count => 1; }",
        "[Model] partial class Amplifier { [Parameter] double k; [Output] double Y => Settings.Gain * Settings.Shape(k); }",
        "partial class Settings { public static double Shape(double x, double unused = 0) => x; }",
        "partial class Settings { public const double Gain = 1; }",
        "partial class Settings { }",
    ];

    [Theory]
    [InlineData(3, "=> 1", "=> 2")]
    [InlineData(1, "Unused => 1", "Unused => 2")]
    [InlineData(1, "static class", "// A comment moves every position.\nstatic class")]
    [InlineData(0, "void Log() { }", "void Log() { Console.WriteLine(h); }")]
    [InlineData(0, "h = 1", "h = 3")]
    public void AnEditThatChangesNoModelRegeneratesNothing(int file, string before, string after) =>
        Assert.Empty(Regenerated(file, before, after));

    [Theory]
    [InlineData(1, "Math.Sqrt(h)", "Math.Cbrt(h)", "Tank.g.cs")]
    [InlineData(1, "Area = 2", "Area = 3", "Tank.g.cs")]
    [InlineData(0, "[State]", "[State(Min = 0)]", "Tank.g.cs")]
    [InlineData(2, "2 * k", "3 * k", "Other.g.cs")]
    [InlineData(6, "Gain = 1", "Gain = 2", "Amplifier.g.cs")]
    [InlineData(7, "{ }", "{ public static double Shape(double x) => -x; }", "Amplifier.g.cs")]
    public void AnEditToWhatAModelUsesRegeneratesThatModelAlone(int file, string before, string after, string expected) =>
        Assert.Equal([expected], Regenerated(file, before, after));

    [Theory]
    [InlineData(3, "=> 1", "=> 2", 0)]
    [InlineData(1, "Unused => 1", "Unused => 2", 1)]
    [InlineData(3, "int Count", "int Total", 3)]
    public void AModelIsReadAgainOnlyIfItsFilesOrADeclarationChanged(int file, string before, string after, int readings)
    {
        var outputs = Edited(Compiler.Generate(Files), file, before, after).TrackedSteps["Reading"].SelectMany(step => step.Outputs);
        Assert.Equal(readings, outputs.Count(output => output.Reason is IncrementalStepRunReason.Modified or IncrementalStepRunReason.New));
    }

    [Fact]
    public void AnEditorGetsHandlesAndDiagnosticsButNoKernels()
    {
        string Generate(string law, out int diagnostics)
        {
            string model = $"[Model] partial class M {{ [Parameter] double k; [Output] double Y => {law}; object Use => Vars.Y.AtEnd; }}";
            var input = Compiler.Create(model);
            var driver = Compiler.Driver(forEditor: true).RunGeneratorsAndUpdateCompilation(input, out var output, out var found);
            Assert.Empty(Compiler.Complaints(output.GetDiagnostics()));
            diagnostics = found.Length;
            return driver.GetRunResult().GeneratedTrees.Single().ToString();
        }

        string first = Generate("2 * k", out int none);
        Generate("Environment.TickCount", out int one);
        Assert.Equal((0, 1), (none, one));
        Assert.DoesNotContain("Jacobian", first, StringComparison.Ordinal);

        // Hot reload must see that the equations have changed.
        Assert.NotEqual(first, Generate("3 * k", out _));
    }

    private static GeneratorRunResult Edited(Generated first, int file, string before, string after)
    {
        var edited = first.Input.ReplaceSyntaxTree(
            first.Input.SyntaxTrees.ElementAt(file + 1),
            Compiler.Parse(Files[file].Replace(before, after, StringComparison.Ordinal))
        );
        return first.Driver.RunGenerators(edited).GetRunResult().Results.Single();
    }

    private static string[] Regenerated(int file, string before, string after)
    {
        var first = Compiler.Generate(Files);
        var second = Edited(first, file, before, after);
        var emissions = second.TrackedSteps["Emission"].SelectMany(step => step.Outputs).ToList();
        Assert.Equal(3, emissions.Count);

        string[] changed =
        [
            .. second
                .GeneratedSources.Where(source => !first.Source.Contains(source.SourceText.ToString(), StringComparison.Ordinal))
                .Select(source => source.HintName),
        ];
        Assert.Equal(changed.Length, emissions.Count(output => output.Reason != IncrementalStepRunReason.Cached));
        return changed;
    }
}
