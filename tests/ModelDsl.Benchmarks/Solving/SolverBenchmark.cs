using ModelDsl.Nlp;
using ModelDsl.Samples;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>
/// Washington's chapter 4: the static problems against Ipopt, the two Schur complements, and exact Hessians against BFGS.
/// </summary>
internal static class SolverBenchmark
{
    private static readonly SolveOptions Options = new() { Threads = 2 };

    public static void Run()
    {
        Console.WriteLine(
            $"E.4.1: 16 data sets of {DataSets.Size:N0} parameters, {DataSets.Shared:N0} of them shared; whole Solve calls, two threads"
        );
        var sets = DataSets.Estimation(16);
        var implicitSchur = Contestant.Of("Implicit Schur complement (chosen)", sets, Options);
        Contest.Run(
            warmUps: 1,
            rounds: 3,
            implicitSchur,
            Contestant.Of("Explicit Schur complement", sets, Options with { Factoring = Factoring.Sparse })
        );
        if (Solver.Ipopt.IsAvailable)
            Contest.Run(warmUps: 0, rounds: 1, Contestant.Of("Ipopt", sets, Options with { Solver = Solver.Ipopt }));

        DesignBenchmark.Compare("E.4.2, 8,000 scenarios", Design.Summed(8000).Under(ScenarioFiles.Read("design")));

        Console.WriteLine("Batch reactor, 320 scenarios with recourse, 4 steps of RK4");
        (string Name, Solver Solver)[] solvers =
        [
            ("Interior point", Solver.InteriorPoint),
            ("SQP, exact Hessian", Solver.Sqp),
            ("SQP, BFGS", Solver.Sqp.WithBfgs()),
            ("Feasible SQP, exact Hessian", Solver.FeasibleSqp),
            ("Feasible SQP, BFGS", Solver.FeasibleSqp.WithBfgs()),
        ];
        Contest.Run(
            warmUps: 1,
            rounds: 5,
            [
                .. solvers.Select(solver =>
                    Contestant.Of(solver.Name, BatchBenchmark.Problem(320), BatchBenchmark.Options with { Solver = solver.Solver })
                ),
            ]
        );
    }
}
