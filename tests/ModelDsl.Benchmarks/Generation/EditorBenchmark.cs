using System.Diagnostics;
using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Tests.Harness;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Generation;

/// <summary>What a keystroke costs the generator in an editor, beside a full generation.</summary>
internal static class EditorBenchmark
{
    private const int Rounds = 7;

    public static void Run()
    {
        Console.WriteLine($"The generator alone, the least of {Rounds} runs");
        Compare("Air separation, 39 trays", ColumnBuild.Input(), "Draw = 0.2");
        Compare("Rod, 20,000 states", Compiler.Create(GeneratedModels.Rod(20_000)), "1 + 0.05");
    }

    /// <param name="name">Of the model.</param>
    /// <param name="input">Its project.</param>
    /// <param name="number">A piece of an equation that ends in a number, to which the edit adds a digit.</param>
    private static void Compare(string name, Compilation input, string number)
    {
        input = input.AddSyntaxTrees(Compiler.Parse("class Unrelated { double Count => 0.123456; }"));
        var full = Enumerable.Range(0, Rounds).Min(_ => Cost(() => Compiler.Driver().RunGenerators(input)));
        Console.WriteLine(Invariant($"  {name}: a full generation takes {full.Seconds:F2} s and {full.Megabytes:F0} MB"));
        void Report(string what, (double Seconds, double Megabytes) cost, double target) =>
            Console.WriteLine(
                Invariant($"    {what,-30}{cost.Seconds,8:F4} s{cost.Megabytes,8:F1} MB{cost.Seconds / full.Seconds,8:F4} of that")
                    + Invariant($"   target: at most {target}")
            );
        Report("An unrelated keystroke", Keystrokes(input, "0.123456"), 0.05);
        Report("An edit of the model", Keystrokes(input, number), 0.2);
    }

    private static (double Seconds, double Megabytes) Keystrokes(Compilation input, string number)
    {
        var driver = Compiler.Driver(forEditor: true).RunGenerators(input);
        return Enumerable.Range(0, Rounds).Min(_ =>
        {
            var tree = input.SyntaxTrees.Single(tree => tree.ToString().Contains(number, StringComparison.Ordinal));
            string edited = tree.ToString().Replace(number, number + "1", StringComparison.Ordinal);
            input = input.ReplaceSyntaxTree(tree, Compiler.Parse(edited, tree.FilePath));
            return Cost(() => driver = driver.RunGenerators(input));
        });
    }

    private static (double Seconds, double Megabytes) Cost(Action work)
    {
        var (clock, before) = (Stopwatch.StartNew(), GC.GetTotalAllocatedBytes());
        work();
        return (clock.Elapsed.TotalSeconds, (GC.GetTotalAllocatedBytes() - before) / 1e6);
    }
}
