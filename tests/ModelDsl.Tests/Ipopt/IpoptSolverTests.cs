using ModelDsl.Nlp.Ipopt;

namespace ModelDsl.Tests.Ipopt;

public class IpoptSolverTests
{
    private static readonly string[] Parts = ["Objective", "Gradient", "Rows", "Jacobian", "Hessian"];

    [IpoptFact]
    public void FindsThePointAndItsMultipliers()
    {
        double[] point = [1, 1];
        var program = new CircleProgram();
        var result = IpoptSolver.Solve(program, point, new());

        Assert.Equal(IpoptStatus.SolveSucceeded, result.Status);
        Assert.Equal(0.6, point[0], 1e-7);
        Assert.Equal(0.8, point[1], 1e-7);
        Assert.Equal(4, result.Multipliers.Rows[0], 1e-6);
        Assert.InRange(result.Iterations, 1, 15);
        Assert.InRange(result.CallbackTime, TimeSpan.FromTicks(1), result.Time);
        Assert.DoesNotContain(program.Visited.Zip(program.Visited.Skip(1)), moves => moves.First == moves.Second);
    }

    [IpoptFact]
    public void StaysWithinBoundsFromAGuessOutsideThem()
    {
        double[] point = [7, 1];
        var program = new CircleProgram { Upper = [0.28, 9] };
        var result = IpoptSolver.Solve(program, point, new() { Tolerance = 1e-12 });

        Assert.Equal(0.96, point[1], 1e-9);
        Assert.All(program.Visited.Append((X: point[0], Y: 0)), visit => Assert.InRange(visit.X, 0, 0.28));
        Assert.Equal(2 * (3 - 0.28) - 2 * 0.28 * result.Multipliers.Rows[0], result.Multipliers.Upper[0], 1e-7);
    }

    [IpoptFact]
    public void LimitedMemoryNeverAsksForTheHessian()
    {
        double[] point = [1, 1];
        var result = IpoptSolver.Solve(
            new CircleProgram { Tamper = (part, _) => Assert.NotEqual("Hessian", part) },
            point,
            new() { LimitedMemory = true }
        );
        Assert.Equal(IpoptStatus.SolveSucceeded, result.Status);
        Assert.Equal(0.6, point[0], 1e-6);
    }

    [IpoptFact]
    public void AWarmStartFromTheSolutionEndsAtOnce()
    {
        CircleProgram[] programs =
        [
            new() { Upper = [0.28, 9] },
            new()
            {
                Upper = [1, 9],
                RowLower = [],
                RowUpper = [],
                JacobianPattern = ([], []),
            },
        ];
        foreach (var program in programs)
        {
            double[] point = [0.1, 1];
            var cold = IpoptSolver.Solve(program, point, new());
            var warm = IpoptSolver.Solve(program, point, new() { WarmStart = cold.Multipliers });
            Assert.Equal(IpoptStatus.SolveSucceeded, warm.Status);
            Assert.InRange(warm.Iterations, 0, 3);
        }
    }

    [IpoptFact]
    public void ProgressSeesEachIterationAndStopsTheSolve()
    {
        List<IpoptIteration> log = [];
        double[] point = [1, 1];
        var result = IpoptSolver.Solve(
            new CircleProgram(),
            point,
            new()
            {
                Progress = iteration =>
                {
                    log.Add(iteration);
                    return iteration.Iteration < 2;
                },
            }
        );

        Assert.Equal((IpoptStatus.UserRequestedStop, 2), (result.Status, result.Iterations));
        Assert.Equal([0, 1, 2], log.Select(iteration => iteration.Iteration));
        Assert.Equal((13, 1, 0.1, false), (log[0].Objective, log[0].PrimalInfeasibility, log[0].Barrier, log[0].Restoration));
        Assert.Equal(log[2].Objective, Math.Pow(point[0] - 3, 2) + Math.Pow(point[1] - 4, 2), 1e-12);
    }

    [IpoptFact]
    public void AnInfeasibleProgramEndsInRestoration()
    {
        var program = new CircleProgram { Lower = [2, 0] };
        Assert.Equal(IpoptStatus.InfeasibleProblemDetected, IpoptSolver.Solve(program, [3, 1], new()).Status);
        Assert.Equal(
            IpoptStatus.UserRequestedStop,
            IpoptSolver.Solve(program, [3, 1], new() { Progress = iteration => !iteration.Restoration }).Status
        );
    }

    [IpoptFact]
    public void OptionsOverruleSettings()
    {
        var options = new Dictionary<string, object>
        {
            ["max_iter"] = 1,
            ["mu_init"] = 1,
            ["mu_strategy"] = "monotone",
            ["bound_push"] = 0.1,
        };
        var result = IpoptSolver.Solve(new CircleProgram(), [1, 1], new() { MaxIterations = 100, Options = options });
        Assert.Equal((IpoptStatus.MaximumIterationsExceeded, 1), (result.Status, result.Iterations));
    }

    [IpoptFact]
    public void AnOptionFileInTheWorkingFolderIsIgnored()
    {
        File.WriteAllText("ipopt.opt", "max_iter 0\n");
        try
        {
            Assert.Equal(IpoptStatus.SolveSucceeded, IpoptSolver.Solve(new CircleProgram(), [1, 1], new()).Status);
        }
        finally
        {
            File.Delete("ipopt.opt");
        }
    }

    [IpoptFact]
    public void ARefusedOptionIsNamed()
    {
        (string, object)[] refused =
        [
            ("max_itr", 1),
            ("max_iter", 1.5),
            ("max_iter", "many"),
            ("tol", -1.0),
            ("tol", double.NaN),
            ("mu_strategy", "fast"),
            ("sb", true),
            ("tol\0x", 1.0),
            ("", 1),
            ("tol", null!),
        ];
        foreach (var (name, value) in refused)
        {
            var settings = new IpoptSettings { Options = new Dictionary<string, object> { [name] = value } };
            Assert.Contains(
                $"'{name}'",
                Assert.Throws<ProblemException>(() => IpoptSolver.Solve(new CircleProgram(), [1, 1], settings)).Message
            );
        }
    }

    [IpoptFact]
    public void NaNInAnyResultIsAnInvalidNumber()
    {
        foreach (string spoiled in Parts)
        {
            var program = new CircleProgram { Tamper = (part, values) => values[0] = part == spoiled ? double.NaN : values[0] };
            Assert.Equal((spoiled, IpoptStatus.InvalidNumberDetected), (spoiled, IpoptSolver.Solve(program, [1, 1], new()).Status));
        }

        Assert.Equal(IpoptStatus.InvalidNumberDetected, IpoptSolver.Solve(new CircleProgram(), [double.NaN, 1], new()).Status);
    }

    [IpoptFact]
    public void NaNAtATrialPointShortensTheStep()
    {
        int calls = 0;
        var program = new CircleProgram
        {
            Tamper = (part, values) => values[0] = part == "Objective" && ++calls == 2 ? double.NaN : values[0],
        };
        Assert.Equal(IpoptStatus.SolveSucceeded, IpoptSolver.Solve(program, [1, 1], new()).Status);
    }

    [IpoptFact]
    public void AnExceptionComesOutAfterTheSolve()
    {
        foreach (var (failing, call) in Parts.SelectMany(part => new[] { (part, 1), (part, 3) }))
        {
            int calls = 0;
            var program = new CircleProgram
            {
                Tamper = (part, _) =>
                {
                    if (part == failing && ++calls == call)
                        throw new TimeoutException(part);
                },
            };
            Assert.Equal(failing, Assert.Throws<TimeoutException>(() => IpoptSolver.Solve(program, [1, 1], new())).Message);
            Assert.Equal(call, calls);
        }

        Assert.Throws<TimeoutException>(() =>
            IpoptSolver.Solve(new CircleProgram(), [1, 1], new() { Progress = _ => throw new TimeoutException() })
        );
    }

    [IpoptFact]
    public void DegenerateProgramsGetAStatus()
    {
        static IpoptStatus Solve(CircleProgram program) => IpoptSolver.Solve(program, [1, 1], new()).Status;

        Assert.Equal(
            IpoptStatus.SolveSucceeded,
            Solve(
                new()
                {
                    JacobianPattern = ([], []),
                    RowLower = [0],
                    Tamper = (part, values) =>
                    {
                        if (part == "Rows")
                            values[0] = 0.5;
                    },
                }
            )
        );
        Assert.Equal(IpoptStatus.InvalidProblemDefinition, Solve(new() { Upper = [-1, 1] }));
        Assert.Equal(IpoptStatus.SolveSucceeded, Solve(new() { Lower = [0, 1], Upper = [0, 1] }));
        Assert.Equal(IpoptStatus.InfeasibleProblemDetected, Solve(new() { Lower = [1, 1], Upper = [1, 1] }));
        Assert.Equal(
            IpoptStatus.InvalidNumberDetected,
            Solve(
                new()
                {
                    Lower = [0, 1],
                    Upper = [0, 1],
                    Tamper = (_, values) => values[0] = double.NaN,
                }
            )
        );
        Assert.Throws<ArgumentException>(() => Solve(new() { JacobianPattern = ([0, 0], [0, 2]) }));
    }

    [IpoptFact]
    public void SolvesOnSeveralThreadsEachGetTheirOwnAnswer() =>
        Parallel.For(1, 13, new ParallelOptions { MaxDegreeOfParallelism = 4 }, scale =>
            Assert.Equal(5 * scale - 1, IpoptSolver.Solve(new CircleProgram(scale), [1, 1], new()).Multipliers.Rows[0], 1e-5)
        );

    [Fact]
    public void AMissingLibrarySaysHowToInstallIt()
    {
        string message = Assert
            .Throws<DllNotFoundException>(() => IpoptLibrary.Load(Path.Combine(AppContext.BaseDirectory, "no-ipopt.so")))
            .Message;
        Assert.Contains("no-ipopt.so", message);
        Assert.Contains("apt-get install coinor-libipopt-dev", message);
    }

    [Fact]
    public void ALibraryThatIsThereButDoesNotLoadGetsTheCause()
    {
        string message = Assert.Throws<DllNotFoundException>(() => IpoptLibrary.Load(typeof(Solver).Assembly.Location)).Message;
        Assert.Contains("but cannot be loaded", message);
        Assert.DoesNotContain("apt-get", message);
    }

    [IpoptFact]
    public void ALinearSolverThatIpoptLacksIsNamed()
    {
        var options = new SolveOptions { Solver = Solver.Ipopt.WithOption("linear_solver", "ma57") };
        var problem = Problem.For(new Problems.Oversized()).Minimize(Problems.Oversized.Vars.Cost);
        string message = Assert.Throws<ProblemException>(() => problem.Solve(options)).Message;
        Assert.Contains("linear_solver", message);
        Assert.Contains("ma57", message);
    }
}
