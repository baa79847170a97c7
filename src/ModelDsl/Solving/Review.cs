using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;

namespace ModelDsl.Solving;

/// <summary>What a review makes of a round: a named repair with the point to go on from, or the result.</summary>
internal readonly record struct Revision(Repair Repair, Candidate? Next, SolveResult? Result = null)
{
    public static Revision Final(SolveResult result) => new(Repair.None, null, result);
}

/// <summary>Judges the rounds that follow from one start. The first check that objects to a round decides what happens next.</summary>
internal sealed class Review<T>(Refiner<T> refiner, SolverRun run)
    where T : unmanaged, ILanes<T>
{
    private int rounds;
    private int retries;
    private int growths;

    /// <summary>The round to report if the solve fails.</summary>
    private Round? telling;

    /// <summary>The result to report if the solve does not get away from a saddle point.</summary>
    private SolveResult? saddle;

    public Revision Of(Round round)
    {
        if (OfPause(round) is { } resumed)
            return resumed;

        telling = Explainer.MoreTelling(telling, round);
        if (round.Outcome.Status is SolveStatus.Cancelled or SolveStatus.IterationLimit or SolveStatus.Unbounded)
            return Revision.Final(Explainer.Failure(telling, run));

        var revision = round.Outcome.Status == SolveStatus.Optimal ? OfOptimum(round) : OfFailure(round);
        if (run.IsCancelled)
            return End(round, SolveStatus.Cancelled, Explainer.Cancelled(run));
        if (revision.Next is not null && ++rounds == SolveTuning.MaxRounds)
            return End(round, SolveStatus.Stalled, Explainer.Unsettled(rounds));
        return revision;
    }

    private static Revision End(Round round, SolveStatus status, string message) =>
        Revision.Final(new(status, message, round.Last, round.Objective));

    private static Candidate? Rescaled(Round round) =>
        round.Revised.IsFarFrom(round.Last.Scales) ? round.Last with { Scales = round.Revised } : null;

    private Revision? OfPause(Round round)
    {
        if (round.Outcome.Pause == Pause.NeedsRefinement)
            return new(Repair.RefineStale, refiner.RefineForIteration(round.Last) ?? round.Last);
        if (round.Outcome.Pause != Pause.NeedsRescaling || ++growths > SolveTuning.MaxGrowths)
            return null;

        var grown = round.Last with { Scales = round.Revised };
        return new(Repair.RescaleGrown, refiner.RefineForIteration(grown) ?? grown);
    }

    /// <summary>A failure counts only if the scales and the steps suited its last point.</summary>
    private Revision OfFailure(Round round)
    {
        var rescaled = Rescaled(round);
        var next = refiner.RefineForIteration(rescaled ?? round.Last) ?? rescaled;
        return next is not null && ++retries <= SolveTuning.MaxRetries && run.Allows(Repair.RetryRevised)
            ? new(Repair.RetryRevised, next with { Multipliers = null })
            : Revision.Final(saddle ?? Explainer.Failure(telling!, run));
    }

    /// <summary>Finds the first reason why an optimum of the program cannot be reported yet.</summary>
    private Revision OfOptimum(Round round)
    {
        // Integration errors are relative to the scales, so the scales are checked first.
        if (run.Allows(Repair.Rescale) && Rescaled(round) is { } rescaled)
            return new(Repair.Rescale, rescaled);

        var (refined, failure) = run.Allows(Repair.RefineMesh) ? refiner.RefineToTolerance(round.Last) : default;
        if (refined is not null)
            return new(Repair.RefineMesh, refined);
        if (failure is not null)
            return End(round, SolveStatus.IntegrationFailed, failure);

        if (run.Allows(Repair.AddPathNodes) && refiner.AddPathNodes(round.Last) is { } withNodes)
            return new(Repair.AddPathNodes, withNodes);

        if (round.Coarse.Any(rows => rows.Error > Math.Sqrt(run.Tolerance)))
            return Revision.Final(Explainer.Failure(round, run));

        if (round.Outcome.IsSaddle && saddle is null && run.Allows(Repair.LeaveSaddle))
            return LeaveSaddle(round);

        return End(round, SolveStatus.Optimal, Explainer.Explain(round, run));
    }

    /// <summary>A guess that is symmetric can lead to a saddle point, and only a push breaks the symmetry.</summary>
    private Revision LeaveSaddle(Round round)
    {
        var last = round.Last;
        saddle = new(SolveStatus.Stalled, Explainer.Saddle, last, round.Objective);
        var pushed = TrajectoryTransfer.Copy(last.Trajectories, last.Trajectories.Spec);
        InitialGuess<T>.MoveInside(pushed, last.Scales, InitialGuess<T>.Push);
        return new(Repair.LeaveSaddle, last with { Trajectories = pushed, Multipliers = null });
    }
}
