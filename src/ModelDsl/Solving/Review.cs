using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Specification;
using ModelDsl.Transcription;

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
    private int delayMoves;
    private int retries;
    private int growths;
    private int shrinks;
    private double? costAtFirstGrowth;

    /// <summary>The round to report if the solve fails.</summary>
    private Round? telling;

    public Revision Of(Round round)
    {
        if (OfPause(round) is { } resumed)
            return resumed;

        telling = Explainer.MoreTelling(telling, round);
        if (round.Outcome.Status is SolveStatus.Cancelled or SolveStatus.IterationLimit or SolveStatus.Unbounded)
            return Failed(telling);

        if (OfDelays(round) is { } moved)
            return moved;

        var revision = round.Outcome.Status == SolveStatus.Optimal ? OfOptimum(round) : OfFailure(round);
        if (run.IsCancelled)
            return End(round, SolveStatus.Cancelled, Explainer.Cancelled(run));
        if (revision.Next is not null && ++rounds == SolveTuning.MaxRounds)
            return End(round, SolveStatus.Stalled, Explainer.Unsettled(rounds));
        return revision;
    }

    private static Revision End(Round round, SolveStatus status, string message) => Revision.Final(round.ToResult(status, message));

    private static Candidate? Rescaled(Round round) =>
        round.Revised.IsFarFrom(round.Last.Scales) ? round.Last with { Scales = round.Revised } : null;

    /// <summary>
    /// Whether a state that was guessed positive is at rest at zero, as in a reactor that is washed out. No decision brings it back, so
    /// that is a plateau. The certificate cannot see it, since the state's bound and its equation make the multipliers arbitrary.
    /// </summary>
    private static bool HasDiedOut(Trajectories last)
    {
        int[] resting = last.Spec.StartsOf(StartKind.Steady);
        var all = resting.Length == 0 ? last : last.Gathered();
        bool IsWipedOut(int scenario, int slot) =>
            Math.Abs(all[scenario][all.Place(0, slot)]) < SimulatorRules.WipedOut * all.Spec.Scenarios.Value(scenario, slot);
        return resting.Any(slot => Enumerable.Range(0, all.Count).Any(scenario => IsWipedOut(scenario, slot)));
    }

    private Revision Failed(Round round) =>
        Revision.Final(refiner.MayChaseEvents ? Explainer.FailureAmongEvents(round, run) : Explainer.Failure(round, run));

    private Revision? OfPause(Round round)
    {
        if (round.Outcome.Pause == Pause.NeedsRefinement)
            return new(Repair.RefineStale, refiner.RefineForIteration(round.Last) ?? round.Last);
        if (round.Outcome.Pause != Pause.NeedsRescaling)
            return null;

        // A variable may also run off after a constraint that it never meets, at the objective's expense.
        double cost = round.Last.Trajectories.Spec.Goal!.Sign * round.Objective;
        costAtFirstGrowth ??= cost;
        if (++growths > SolveTuning.MaxGrowths)
            return round.Outcome.Status == SolveStatus.Unbounded && cost < costAtFirstGrowth
                ? null
                : End(round, SolveStatus.Stalled, Explainer.Runaway);

        var grown = round.Last with { Scales = round.Revised };
        return new(Repair.RescaleGrown, refiner.RefineForIteration(grown) ?? grown);
    }

    /// <summary>A round says nothing of the problem until its decided delays stay where its timeline was cut for.</summary>
    private Revision? OfDelays(Round round)
    {
        bool isOptimal = round.Outcome.Status == SolveStatus.Optimal;
        if (!isOptimal && round.Outcome.Status != SolveStatus.Infeasible && retries == SolveTuning.MaxRetries)
            return null;
        if (refiner.MoveDelays(Rescaled(round) ?? round.Last) is not { } moved)
            return null;
        if (++delayMoves > SolveTuning.MaxDelayMoves)
            return End(round, SolveStatus.Stalled, Explainer.Unsettled(delayMoves));
        if (!isOptimal && round.Outcome.Status != SolveStatus.Infeasible)
            retries++;
        return new(Repair.MoveDelay, isOptimal ? moved : moved with { Multipliers = null });
    }

    /// <summary>A failure counts only if the scales and the steps suited its last point.</summary>
    private Revision OfFailure(Round round)
    {
        var rescaled = Rescaled(round);
        var next = refiner.RefineForIteration(rescaled ?? round.Last) ?? rescaled;
        return next is not null && ++retries <= SolveTuning.MaxRetries && run.Allows(Repair.RetryRevised)
            ? new(Repair.RetryRevised, next with { Multipliers = null })
            : Failed(telling!);
    }

    /// <summary>Finds the first reason why an optimum of the program cannot be reported yet.</summary>
    private Revision OfOptimum(Round round)
    {
        // What is left of such a state is no scale for a second look.
        if (round.Certificate is { Vanishes: true } zero && HasDiedOut(round.Last.Trajectories))
            round = round with { Certificate = zero with { IsOnPlateau = true }, Shrunk = null };

        // Integration errors are relative to the scales, so the scales are checked first.
        if (shrinks == 0 && run.Allows(Repair.Rescale) && Rescaled(round) is { } rescaled)
            return new(Repair.Rescale, rescaled);
        if (Shrink(round) is { } shrunk)
            return new(Repair.ShrinkScales, shrunk);

        var (refined, failure) = run.Allows(Repair.RefineMesh) ? refiner.RefineToTolerance(round.Last) : default;
        if (refined is not null)
            return new(Repair.RefineMesh, refined);
        if (failure is not null)
            return End(round, SolveStatus.IntegrationFailed, failure);

        if (run.Allows(Repair.AddPathNodes) && refiner.AddPathNodes(round.Last) is { } withNodes)
            return new(Repair.AddPathNodes, shrinks == 0 ? withNodes : withNodes with { Scales = withNodes.Scales.Carried });

        if (refiner.ResetOnNode(round.Last) is { } doubt)
            return End(round, SolveStatus.Stalled, $"{doubt} {Explainer.StateEvents(round.Last.Trajectories.Spec)}");

        // A yield may be at its best on a plateau. Estimates there mean nothing.
        if (round.Certificate is { IsOnPlateau: true } && round.Last.Trajectories.Spec is { Fit: not null, Loop: null })
            return End(round, SolveStatus.Stalled, Explainer.FitOnPlateau);
        return End(round, SolveStatus.Optimal, Explainer.Explain(round, run));
    }

    /// <summary>
    /// A cost of zero has no size of its own, so its certificate rests on the scales. After a guess that was far too large, a small
    /// optimum looks the same. A second look, at the scales of the result, tells them apart.
    /// </summary>
    private Candidate? Shrink(Round round)
    {
        if (round.Shrunk is not { } shrunk || !run.Allows(Repair.ShrinkScales))
            return null;
        int cost = new ScaleGroups(round.Last.Trajectories.Spec).Cost;
        double[] before = round.Last.Scales.Values;
        bool isZero = round.Certificate is { Vanishes: true, MeetsAims: true };
        if (shrunk.Values[cost] >= (isZero ? ScaleTuning.Dwarfed : 1 / ScaleTuning.Margin) * before[cost])
            return null;

        // Variables that fall to zero would look the same at every scale, so they get one more look only.
        bool variablesFall = shrunk.Values.Take(cost).Zip(before).Any(pair => pair.First * ScaleTuning.Margin < pair.Second);
        if (variablesFall && ++shrinks > 1 && isZero)
            return null;
        return round.Last with { Scales = shrunk };
    }
}
