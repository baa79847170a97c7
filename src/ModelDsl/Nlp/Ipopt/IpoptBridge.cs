using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Ipopt;

/// <summary>Solves a block program with Ipopt.</summary>
internal sealed class IpoptBridge<T>(SolverContext<T> context, IpoptSettings settings) : INlpSolver
    where T : unmanaged, ILanes<T>
{
    /// <inheritdoc/>
    /// <remarks>Ipopt cannot be paused, so its steps are reviewed only between its runs.</remarks>
    public SolverOutcome Solve(Func<bool>? isStale)
    {
        var (program, team, point, run, _) = context;
        using var arena = new Arena();
        var flat = new FlatProgram<T>(program, team, arena);
        double[] variables = flat.CollectVariables(point.Variables, summed: false);
        int before = run.Iterations;
        var result = IpoptSolver.Solve(
            flat,
            variables,
            settings with
            {
                Tolerance = run.Tolerance,
                MaxIterations = Math.Max(0, run.IterationsLeft),
                WarmStart = point.IsWarm && !point.LacksMultipliers ? Multipliers(flat, point) : null,
                Progress = iteration =>
                {
                    run.Iterations = before + iteration.Iteration;
                    run.Report(
                        new SolveProgress
                        {
                            Objective = iteration.Objective / team.Scenarios,
                            PrimalInfeasibility = iteration.PrimalInfeasibility,
                            DualInfeasibility = iteration.DualInfeasibility,
                            Barrier = iteration.Barrier,
                            StepLength = iteration.StepLength,
                            Regularization = iteration.Regularization,
                            IsRestoring = iteration.Restoration,
                        }
                    );
                    return !run.IsCancelled;
                },
            }
        );

        // Ipopt accepts the name of a linear solver before it finds that it cannot load it.
        if (result.Status == IpoptStatus.InvalidOption)
            throw new ProblemException(
                $"Ipopt cannot run with the options {string.Join(", ", settings.Options?.Select(Describe) ?? [])}. "
                    + "They do not fit together, or need a library that it lacks, as the linear solvers of HSL do."
            );
        run.Iterations = before + result.Iterations;
        run.ForeignTime += result.Time - result.CallbackTime;
        flat.SpreadVariables(variables, point.Variables, summed: false);
        flat.SpreadMultipliers(result.Multipliers.Rows, point.Multipliers);
        flat.SpreadVariables(
            [.. result.Multipliers.Lower.Zip(result.Multipliers.Upper, (lower, upper) => lower - upper)],
            point.BoundMultipliers,
            summed: true
        );
        return new(StatusOf(result.Status), result.Status == IpoptStatus.SolveSucceeded ? null : $"Ipopt returned {result.Status}.");
    }

    private static string Describe(KeyValuePair<string, object> option) => FormattableString.Invariant($"{option.Key}={option.Value}");

    private static IpoptMultipliers Multipliers(FlatProgram<T> flat, PrimalDual<T> point)
    {
        double[] rows = new double[flat.RowLower.Length],
            net = flat.CollectVariables(point.BoundMultipliers, summed: true);
        flat.CollectRows(point.Multipliers, rows, summed: true);
        return new(rows, [.. net.Select(z => Math.Max(z, 0))], [.. net.Select(z => Math.Max(-z, 0))]);
    }

    private static SolveStatus StatusOf(IpoptStatus status) =>
        status switch
        {
            IpoptStatus.SolveSucceeded => SolveStatus.Optimal,
            IpoptStatus.InfeasibleProblemDetected => SolveStatus.Infeasible,
            IpoptStatus.DivergingIterates => SolveStatus.Unbounded,
            IpoptStatus.UserRequestedStop => SolveStatus.Cancelled,
            IpoptStatus.MaximumIterationsExceeded or IpoptStatus.MaximumCpuTimeExceeded or IpoptStatus.MaximumWallTimeExceeded =>
                SolveStatus.IterationLimit,
            IpoptStatus.InvalidNumberDetected => SolveStatus.NotFinite,
            _ => SolveStatus.Stalled,
        };
}
