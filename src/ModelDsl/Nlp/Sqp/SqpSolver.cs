using ModelDsl.CompilerServices;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Sqp;

/// <summary>
/// Sequential quadratic programming on a block program (Washington 2016, section 4.3.1), and its feasible variant (Styczeń and Drąg).
/// Each subproblem is solved by the interior-point method, from the solution of the one before.
/// </summary>
internal sealed unsafe class SqpSolver<T> : INlpSolver
    where T : unmanaged, ILanes<T>
{
    private readonly PrimalDual<T> point;
    private readonly SolverRun run;
    private readonly SolverRun inner;
    private readonly Iterate<T> iterate;
    private readonly QuadraticProgram<T> model;
    private readonly InteriorPointSolver<T> subproblem;
    private readonly PenaltySearch<T> search;
    private readonly QuasiNewton<T>? updates;
    private double length;
    private bool isRestoring;

    public SqpSolver(SolverContext<T> context, SqpSettings settings)
    {
        var (program, team, point, run, arena) = context;
        this.point = point;
        this.run = run;
        inner = new(run.Tolerance, 0, null, run.Cancellation) { Outer = run };
        iterate = new(program, team, arena);
        model = new(iterate, arena);
        subproblem = new(context with { Program = model, Run = inner });
        search = new(iterate, subproblem, settings.IsFeasible, run.Tolerance, arena);
        updates = settings.IsQuasiNewton ? new(iterate, arena) : null;
    }

    /// <inheritdoc/>
    public SolverOutcome Solve(Func<bool>? isStale)
    {
        model.PrimalRegularization = point.IsWarm && updates is null ? 0 : Tuning.Sqp.FirstRegularization;
        if (!Enter())
            return new(SolveStatus.NotFinite);
        var divergence = new DivergenceMonitor(iterate.Error);
        bool IsStale()
        {
            Leave();
            return isStale?.Invoke() == true;
        }

        for (int idleSteps = 0; ; )
        {
            var errors = iterate.Error;
            run.Report(
                new()
                {
                    Objective = iterate.Merit.Objective,
                    PrimalInfeasibility = errors.Primal,
                    DualInfeasibility = errors.Dual,
                    StepLength = length,
                    Regularization = model.PrimalRegularization,
                    IsRestoring = isRestoring,
                }
            );
            if (errors.At(0, run.Tolerance) <= run.Tolerance)
                return End(new(SolveStatus.Optimal));
            if (run.Interruption is { } interruption)
                return End(new(interruption));
            if (divergence.Check(iterate.Merit, errors, run) is { } runaway)
                return End(runaway);
            if (divergence.HasTravelled(1) && IsStale())
                return SolverOutcome.NeedsRefinement;

            updates?.Remember();
            var failure = Step();
            if (failure == SolveStatus.Infeasible)
                return new(SolveStatus.Infeasible);
            if (failure == SolveStatus.Stalled && divergence.HasTravelled(0) && IsStale())
                return SolverOutcome.NeedsRefinement;
            if (failure is { } status)
                return End(new(status));
            run.Iterations++;
            divergence.Travelled += length * search.RelativeSize;
            double before = iterate.Merit.Objective;
            if (!iterate.Linearize(withHessian: updates is null))
                return End(new(SolveStatus.NotFinite));
            if (isRestoring)
                search.ChooseSides();
            else
                updates?.Update();

            // Along an optimum that is not unique, steps stay long and gain nothing. The interior-point method can settle there.
            bool isLevel = Math.Abs(iterate.Merit.Objective - before) <= run.Tolerance * Math.Max(1, Math.Abs(before));
            bool isIdle = search.RelativeSize < Tuning.Step.TinyStep || (isLevel && iterate.Error.Primal <= Tuning.Stall.NearlyFeasible);
            if ((idleSteps = isIdle ? idleSteps + 1 : 0) > Tuning.Sqp.MaxIdleSteps)
                return End(new(SolveStatus.Stalled));
        }
    }

    /// <summary>Takes a step, with a larger shift until there is one. Otherwise returns why there is none.</summary>
    private SolveStatus? Step()
    {
        for (
            ;
            model.PrimalRegularization <= Tuning.Sqp.MaxRegularization;
            model.PrimalRegularization = Math.Max(1e4 * Tuning.Sqp.MinRegularization, 10 * model.PrimalRegularization)
        )
        {
            var status = Run(Tuning.Sqp.MaxSubproblemIterations).Status;
            if (status == SolveStatus.Cancelled)
                return status;
            isRestoring = subproblem.Last.Form.IsElastic;

            // With an objective that is badly scaled, rounding stalls a subproblem that is as good as solved. Only a step can show the
            // right scale.
            bool isSolved =
                status == SolveStatus.Optimal || (status == SolveStatus.Stalled && subproblem.Iterate.Error.Primal <= run.Tolerance);
            length =
                isRestoring ? search.Restore()
                : isSolved ? search.Descend()
                : 0;
            if (length == 0 && status == SolveStatus.Infeasible)
                return status;
            if (length == 0)
                continue;
            model.PrimalRegularization =
                length < 0.5 ? Math.Max(1e4 * Tuning.Sqp.MinRegularization, model.PrimalRegularization / length)
                : length < 1 ? model.PrimalRegularization
                : model.PrimalRegularization < 10 * Tuning.Sqp.MinRegularization ? 0
                : model.PrimalRegularization / 10;
            return null;
        }

        return SolveStatus.Stalled;
    }

    private SolverOutcome Run(int iterations)
    {
        Leave();
        inner.Iterations = 0;
        inner.IterationLimit = iterations;
        model.IsExact = false;
        point.Barrier = 0;
        var outcome = subproblem.Solve();
        run.SubproblemIterations += inner.Iterations;
        point.IsWarm = true;
        return outcome;
    }

    /// <summary>
    /// The interior-point method moves the point off its bounds and finds its first multipliers. Slacks then take their rows' values,
    /// as far as they can.
    /// </summary>
    private bool Enter()
    {
        bool isWarm = point.IsWarm;
        inner.IterationLimit = 0;
        model.IsExact = true;
        if (subproblem.Solve().Status == SolveStatus.NotFinite)
            return false;
        var first = subproblem.Iterate;
        var form = iterate.Form;
        int variables = iterate.Layout.Variables;
        iterate.Team.Run(
            (in group) =>
            {
                int g = group.Index;
                T* primals = iterate.Primals[g],
                    rows = iterate.Residuals[g];
                Vectors.Copy(primals, first.Primals[g], variables);
                Vectors.Copy(iterate.Multipliers[g], first.Multipliers[g], iterate.Layout.Rows);
                Vectors.Copy(iterate.BoundMultipliers[g], first.BoundMultipliers[g], form.Bounds.Length);
                iterate.Program.Evaluate(group.Worker, g, primals, rows);
                for (int j = 0, at = variables; j < form.Slacks.Length; j++, at++)
                    primals[at] = T.Min(
                        T.Max(rows[form.Slacks[j].Row], T.Broadcast(form.PrimalBounds[at].Lower)),
                        T.Broadcast(form.PrimalBounds[at].Upper)
                    );
            }
        );
        point.IsWarm = isWarm;
        point.LacksMultipliers = false;
        if (!iterate.Linearize(withHessian: updates is null))
            return false;
        search.ChooseSides();
        return true;
    }

    private void Leave()
    {
        subproblem.Leave(iterate);
        point.Barrier = 0;
        point.Infeasibility = iterate.Error.Primal;
    }

    private SolverOutcome End(SolverOutcome outcome)
    {
        Leave();
        return outcome;
    }
}
