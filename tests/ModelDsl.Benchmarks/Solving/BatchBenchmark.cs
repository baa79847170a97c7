using MathNet.Numerics.Distributions;
using ModelDsl.Numerics;
using ModelDsl.Samples;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>The batch reactor with recourse, RK4 with 4 steps: what lanes gain, and its memory.</summary>
internal static class BatchBenchmark
{
    public static SolveOptions Options { get; } = new() { Method = Method.MultipleShooting(Integrator.RungeKutta4(steps: 4)), Threads = 2 };

    public static Problem<BatchReactor> Problem(int scenarios) =>
        BatchReactor.Batch().Under(ScenarioFiles.Read("batch-reactor").Take(scenarios)).Recourse(BatchReactor.Vars.Rate);

    /// <summary>For more scenarios than the file has, from the same ranges.</summary>
    public static Problem<BatchReactor> Sampled(int scenarios) =>
        BatchReactor
            .Batch()
            .Under(
                Scenarios.MonteCarlo(
                    scenarios,
                    seed: 1,
                    (BatchReactor.Vars.Theta1, new ContinuousUniform(0.45, 0.55)),
                    (BatchReactor.Vars.Theta2, new ContinuousUniform(2.15, 2.25))
                )
            )
            .Recourse(BatchReactor.Vars.Rate);

    public static void RunHundredThousand() =>
        Contest.Verdict(
            "Peak MB of a process that solves 100,000 scenarios",
            Isolated.PeakMegabytes("100,000 scenarios", new(Study.SampledBatch, 100_000)),
            most: 5000
        );

    public static void Run()
    {
        Console.WriteLine($"Batch reactor, whole Solve calls, {64 * LaneWidth.Widest}-bit vectors, {Environment.ProcessorCount} cores");
        var (problem, small) = (Problem(800), Problem(16));

        // The runtime compiles a method again in the background after 30 calls, and once more after 30 more.
        for (int i = 0; i < 150; i++)
            small.Solve(Options with { Lanes = i % 2 == 0 ? LaneWidth.For(800, operations: 0) : 1 });
        var (vector, scalar) = (
            Contestant.Of("800 scenarios, one thread", problem, Options with { Threads = 1 }),
            Contestant.Of("The same, scalar", problem, Options with { Threads = 1, Lanes = 1 })
        );
        Contest.Run(warmUps: 1, rounds: 9, vector, scalar);
        Contest.Ratio("Scalar over SIMD", scalar, vector, run => run.Seconds, least: 2.5);
        Contest.Verdict("Bytes allocated from the first iteration to the last", Allocated(problem), most: 0);
        Contest.Verdict(
            "Peak MB of a process that solves 10,000 scenarios",
            Isolated.PeakMegabytes("10,000 scenarios", new(Study.Batch, 10_000)),
            most: 500
        );
    }

    /// <summary>On all threads, from the start that the pilot gives.</summary>
    private static long Allocated(Problem<BatchReactor> problem)
    {
        long first = 0,
            last = 0;
        problem.Solve(
            Options with
            {
                Progress = progress =>
                {
                    last = GC.GetTotalAllocatedBytes(precise: true);
                    first = progress.StepLength == 0 ? last : first;
                },
            }
        );
        return last - first;
    }
}
