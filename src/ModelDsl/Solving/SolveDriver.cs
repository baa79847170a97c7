using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// Solves a problem in rounds. Steps and scales are fixed within a round, so that the solver sees a smooth program.
/// After each, they are checked against its result, and the solver goes on from there until nothing needs to change.
/// </summary>
internal sealed class SolveDriver<T>(ProblemSpec spec, SolveSettings settings, Team<T> team, SolveRecord record)
    where T : unmanaged, ILanes<T>
{
    private const int MaxRounds = 30;

    /// <summary>How often a failed round is followed by another, because its steps or its scales did not suit its last point.</summary>
    private const int MaxRepairs = 3;

    /// <summary>Variables that outgrow their scales more often than this are taken to grow without limit.</summary>
    private const int MaxGrowths = 9;

    /// <summary>An exact zero looks small after every solve, so sizes are lowered only this often.</summary>
    private const int MaxDescents = 3;

    private readonly SolverRun run = new(settings.Tolerance, settings.MaxIterations, settings.Progress, settings.Cancellation)
    {
        History = record.History,
    };
    private readonly InitialGuess<T> initialGuess = new(spec, settings, team);
    private readonly Refiner<T> refiner = new(spec, settings, team);
    private NlpStructure? structure;

    public SolveDriver(ProblemSpec spec, SolveSettings settings, Team<T> team)
        : this(spec, settings, team, new()) { }

    /// <summary>Solves from an earlier result if there is one, with its multipliers if they fit.</summary>
    public SolveResult Solve(SolveResult? earlier) =>
        earlier is not null && Resume(earlier) is { } resumed
            ? Solve(resumed, null, default)
            : Solve(
                null,
                earlier?.Last.Trajectories,
                earlier?.Last.Trajectories.Spec.ScenarioCount == spec.ScenarioCount ? StateGuess.Earlier : StateGuess.Simulated
            );

    /// <summary>Tries the starts in turn, until one leads to an optimum. Otherwise the most telling failure is returned.</summary>
    /// <param name="warm">The first start, with multipliers.</param>
    /// <param name="earlier">The decisions of the next.</param>
    /// <param name="source">Where that one's states come from.</param>
    public SolveResult Solve(Candidate? warm, Trajectories? earlier, StateGuess source)
    {
        SolveResult? result = null;
        foreach (var attempt in Attempts(warm, earlier, source))
        {
            if (
                result is null
                || attempt.Status == SolveStatus.Optimal
                || (attempt.Status == SolveStatus.Infeasible && result.Status != SolveStatus.Infeasible)
            )
                result = attempt;
            if (attempt.Status == SolveStatus.Cancelled)
                result = attempt;
            if (attempt.Status is SolveStatus.Optimal or SolveStatus.Cancelled or SolveStatus.IterationLimit or SolveStatus.Unbounded)
                break;
        }

        if (result!.Status == SolveStatus.Optimal)
            result = Descend(result);
        record.Book(Phase.Checking);
        return result with
        {
            SolveRecord = record,
            Discretization = settings.Discretization,
            Iterations = run.Iterations,
            SubproblemIterations = run.SubproblemIterations,
            ForeignTime = run.ForeignTime,
        };
    }

    private IEnumerable<SolveResult> Attempts(Candidate? warm, Trajectories? earlier, StateGuess source)
    {
        if (warm is not null)
            yield return Converge(warm);
        if (earlier is not null)
            yield return FromGuess(earlier, source);
        if (warm is null && earlier is null && MeanOptimum() is { } mean)
            yield return FromGuess(mean, StateGuess.Earlier);
        if (spec.Fit?.Misfits.Any(misfit => spec.Model.Quantities[misfit.Quantity].Kind == QuantityKind.State) == true)
            yield return FromGuess(null, StateGuess.Measured);
        int before = run.Iterations;
        var simulated = FromGuess(null, StateGuess.Simulated);
        yield return simulated;
        if (simulated.Status == SolveStatus.NotFinite && run.Iterations == before)
            yield return FromGuess(null, StateGuess.Precise);

        // The simulation of an unstable model can be a worse guess than none, and a gradient can vanish at a guess by symmetry.
        yield return FromGuess(null, StateGuess.Held);
    }

    /// <summary>
    /// Far from the optimum, the worst case follows whichever scenario is worst there, and tends to poorer local optima than the
    /// mean, which all scenarios shape. So it starts from a rough optimum of the mean, unless the user has a guess.
    /// </summary>
    private Trajectories? MeanOptimum()
    {
        if (spec.Goal!.Risk.Kind != RiskKind.WorstCase || spec.ScenarioCount == 1 || !spec.Guesses.IsEmpty || settings.Ipopt is not null)
            return null;
        var rough = settings with
        {
            Tolerance = Math.Max(settings.Tolerance, 1e-4),
            PathTolerance = null,
            MaxIterations = Math.Min(100, settings.MaxIterations / 3),
        };
        var driver = new SolveDriver<T>(spec with { Goal = spec.Goal with { Risk = Risk.Expected } }, rough, team, record);
        var result = driver.FromGuess(null, StateGuess.Simulated);
        run.Iterations += driver.run.Iterations;
        return result.Status == SolveStatus.Optimal ? result.Last.Trajectories : null;
    }

    /// <summary>An earlier optimum with its multipliers, if it has the same variables and rows as this problem.</summary>
    private Candidate? Resume(SolveResult earlier)
    {
        var last = earlier.Last;
        var old = last.Trajectories.Spec;
        if (
            earlier.Status != SolveStatus.Optimal
            || earlier.Discretization != settings.Discretization
            || !spec.Guesses.IsEmpty
            || !old.NodeTimes.SequenceEqual(spec.NodeTimes)
            || old.MovesPerInterval != spec.MovesPerInterval
            || old.Constraints.Count != spec.Constraints.Count
            || !old.Recourse.SetEquals(spec.Recourse)
            || !last.Trajectories.Timeline.Contains(Timeline.Of(spec))
            || !last.Multipliers!.Fits(Transcribe(last))
        )
        {
            return null;
        }

        return last with
        {
            Trajectories = TrajectoryTransfer.Copy(last.Trajectories, spec),
            Scales = last.Scales.Carried,
        };
    }

    /// <summary>
    /// The optimum with <see cref="NearZeroCheck">lower sizes</see>, if they show a small quantity and change the objective; otherwise
    /// the given one.
    /// </summary>
    private SolveResult Descend(SolveResult optimum)
    {
        var lowest = optimum;
        for (
            int count = 0;
            count < MaxDescents
                && NearZeroCheck.Lower(lowest.Last.Scales, Transcribe(lowest.Last), lowest.Last.Trajectories, lowest.Objective)
                    is { } scales;
            count++
        )
        {
            var next = Converge(lowest.Last with { Scales = scales, HasRowScales = false });
            if (next.Status == SolveStatus.Cancelled)
                return next;
            if (next.Status != SolveStatus.Optimal)
                break;
            lowest = next;
        }

        bool differs =
            Math.Abs(lowest.Objective - optimum.Objective) > NearZeroCheck.NotableShare * settings.Tolerance * Math.Abs(optimum.Objective);
        return differs && NearZeroCheck.AnyStays(lowest.Last.Scales, lowest.Last.Trajectories.Magnitudes()) ? lowest : optimum;
    }

    private SolveResult FromGuess(Trajectories? earlier, StateGuess source)
    {
        var (guess, failure) = initialGuess.Make(earlier, source);
        record.Book(Phase.Guessing);
        return failure is not null
            ? new(SolveStatus.IntegrationFailed, failure, guess, double.NaN)
            : Converge(refiner.RefineForIteration(guess));
    }

    private SolveResult Converge(Candidate candidate)
    {
        SolveResult? saddle = null;
        Round? telling = null;
        for (int count = 1, repairs = 0, growths = 0; ; count++)
        {
            var round = Run(candidate);
            if (round.Outcome.IsPaused && (round.Outcome.Status != SolveStatus.Unbounded || ++growths <= MaxGrowths))
            {
                candidate = refiner.RefineForIteration(
                    round.Outcome.Status == SolveStatus.Unbounded ? round.Last with { Scales = round.Revised } : round.Last
                );
                count--;
                continue;
            }

            telling = Explainer.MoreTelling(telling, round);
            var status = round.Outcome.Status;
            var last = round.Last;
            var result = new SolveResult(status, "", last, round.Objective);
            bool optimal = status == SolveStatus.Optimal;
            if (status is SolveStatus.Cancelled or SolveStatus.IterationLimit or SolveStatus.Unbounded)
                return Explainer.Failure(telling, run);

            // Steps are judged by sizes that suit the trajectories, so those come first.
            string? failure = null;
            var next = round.Revised.IsFarFrom(last.Scales) ? last with { Scales = round.Revised } : last;
            if (!optimal || ReferenceEquals(next, last))
                (next, failure) = optimal ? refiner.RefineToTolerance(next) : (refiner.RefineForIteration(next), null);
            if (optimal && ReferenceEquals(next, last) && failure is null)
                next = refiner.AddPathNodes(last);
            if (run.IsCancelled)
                return result with { Status = SolveStatus.Cancelled, Message = Explainer.Cancelled(run) };
            if (!optimal && (ReferenceEquals(next, last) || ++repairs > MaxRepairs))
                return saddle ?? Explainer.Failure(telling, run);
            if (count == MaxRounds)
                return result with { Status = SolveStatus.Stalled, Message = Explainer.Unsettled(MaxRounds) };
            if (!ReferenceEquals(next, last))
            {
                candidate = optimal ? next : next with { Multipliers = null };
                continue;
            }

            if (failure is not null)
                return result with { Status = SolveStatus.IntegrationFailed, Message = failure };
            if (round.Coarse.Any(unit => unit.Error > Math.Sqrt(settings.Tolerance)))
                return Explainer.Failure(round, run);
            result = result with { Message = Explainer.Explain(round, run) };
            if (!round.Outcome.IsSaddle || saddle is not null)
                return result;

            // A guess that is symmetric can lead to a saddle point, and only a push breaks the symmetry.
            saddle = result with { Status = SolveStatus.Stalled, Message = Explainer.Saddle };
            var pushed = TrajectoryTransfer.Copy(last.Trajectories, spec);
            InitialGuess<T>.MoveInside(pushed, last.Scales, InitialGuess<T>.Push);
            candidate = last with { Trajectories = pushed, Multipliers = null };
        }
    }

    private Round Run(Candidate candidate)
    {
        record.Book(Phase.Checking);
        using var nlp = new NlpInstance<T>(Transcribe(candidate), candidate, settings.Tolerance, team, run);
        record.Book(Phase.Transcribing);
        var outcome = nlp.Solve(settings, refiner.IsActive ? refiner.IsStale : null);
        record.Book(Phase.Iterating);
        return nlp.Conclude(outcome);
    }

    public NlpStructure Transcribe(Candidate candidate) =>
        structure =
            structure?.Timeline == candidate.Trajectories.Timeline && structure.Scheme == candidate.Integration.Scheme
                ? structure
                : new(
                    spec,
                    candidate.Trajectories.Timeline,
                    candidate.Integration.Scheme,
                    settings.Discretization.Collocates,
                    settings.Factoring
                );
}
