using System.Diagnostics;
using ModelDsl.CompilerServices;
using ModelDsl.Generator.Tests.Harness;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.Generation;

/// <summary>How build time and the speed of kernels scale with the size of a model.</summary>
internal static class GenerationBenchmark
{
    public static void Run()
    {
        // The first builds pay for compiling the compiler.
        Build(GeneratedModels.Rod(100));
        Console.WriteLine(
            "Generating and compiling, in this process; the ratios are of processor time, which other work on the machine hardly changes"
        );
        var (small, large, huge) = (
            Timed("Rod, 200 states", GeneratedModels.Rod(200)),
            Timed("Rod, 2,000 states", GeneratedModels.Rod(2000)),
            Timed("Rod, 20,000 states", GeneratedModels.Rod(20_000))
        );
        var tangle = Timed("Tangle, 300 equations", GeneratedModels.Tangle(300));
        Timed("Dense Hessian, 500 variables", GeneratedModels.Dense(500));
        Console.WriteLine(Invariant($"  2,000 states take {large.Seconds:F1} s (target: at most 20)"));
        Console.WriteLine(
            Invariant($"  Ten times the size costs {large.Seconds / small.Seconds:F1} times, and ")
                + Invariant($"{huge.Seconds / large.Seconds:F1} times again (target: at most 15)")
        );
        Console.WriteLine(Invariant($"  The air separation column with 39 trays takes {ColumnBuild.Seconds():F1} s (target: at most 30)"));

        Console.WriteLine(
            "Nanoseconds for each operation of Values, Jacobian and Hessian together (target: at most 3 times the small model's)"
        );
        Compare(
            ("Rod, 4 states", Build(GeneratedModels.Rod(4))),
            ("Rod, 30 states", Build(GeneratedModels.Rod(30))),
            ("Rod, 2,000 states", large.Model)
        );
        Compare(
            ("Tangle, 3 equations", Build(GeneratedModels.Tangle(3))),
            ("Tangle, 30 equations", Build(GeneratedModels.Tangle(30))),
            ("Tangle, 300 equations", tangle.Model)
        );
    }

    private static IModel Build(string source) => (IModel)Compiler.Generate(source).Load().CreateInstance("Subject")!;

    private static (IModel Model, double Seconds) Timed(string name, string source)
    {
        var (clock, before) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        var model = Build(source);
        double processor = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
        Console.WriteLine(Invariant($"  {name,-30}{processor,8:F2} s of processor time, {clock.Elapsed.TotalSeconds:F2} s elapsed"));
        return (model, processor);
    }

    // The models take turns, and each counts with its best round, since other work on the machine only ever adds time.
    private static void Compare(params (string Name, IModel Model)[] models)
    {
        var timers = Array.ConvertAll(models, entry => KernelTimer.AtEachWidth(entry.Model));
        for (int round = 0; round < 200; round++)
        {
            foreach (var timer in timers.SelectMany(widths => widths))
                timer.Round();
        }

        foreach (var (entry, widths) in models.Zip(timers))
            Console.WriteLine(
                $"  {entry.Name,-24}"
                    + string.Concat(
                        widths.Zip(timers[0], (timer, small) =>
                            Invariant($"  {timer.Lanes} lanes {timer.Best:F3} ({timer.Best / small.Best:F2}x)")
                        )
                    )
            );
    }
}
