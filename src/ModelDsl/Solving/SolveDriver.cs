using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// Solves one problem, once or at every step of a loop, in rounds. Integration steps and scales are fixed within a round, so that the
/// solver sees a smooth program. A <see cref="Review{T}"/> judges each, and the solver goes on from there until nothing needs to change.
/// </summary>
internal sealed class SolveDriver<T>(ProblemSpec spec, SolveSettings settings, Team<T> team) : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly SolverRun run = new(settings.Tolerance, settings.MaxIterations, settings.Progress, settings.Cancellation)
    {
        Disabled = settings.Disabled,
        PrefersGaussNewton = settings.PrefersGaussNewton,
    };
    private SolveSettings settings = settings;
    private SolveRecord record = null!;
    private NlpStructure? structure;
    private double[]? leastFirstScales;
    private bool listsScenarios;

    public ProblemSpec Spec => spec;

    /// <summary>The iterations since the solve began.</summary>
    public int Iterations => run.Iterations;

    /// <summary>The instance that serves a loop's steps, if there is one.</summary>
    public KeptNlp<T>? Kept { get; private set; }

    /// <summary>Whether a kept instance can judge its own result: it runs the interior-point method, and it cannot add nodes.</summary>
    public bool CanStep =>
        Kept is not null
        && settings.Algorithm == NlpAlgorithm.InteriorPoint
        && settings is { PathTolerance: null, Discretization: not { Collocates: true, Steps: null } };

    private Refiner<T> Refiner => new(spec, settings, team);

    /// <summary>Begins another solve, with the problem's data as they are now.</summary>
    public void Begin(CancellationToken cancellation) => run.Reset(cancellation);

    /// <summary>Solves on the kept instance, without allocating. Returns the repair that is needed beyond that, if any.</summary>
    public Repair Step(int periods)
    {
        run.IterationLimit = Math.Min(SolveTuning.MaxWarmIterations, settings.MaxIterations);
        var repair = Kept!.Step(periods);
        run.Use(repair);
        return repair;
    }

    /// <summary>The result of a <see cref="Step"/> that needed no repair.</summary>
    public SolveResult StepResult()
    {
        var round = Kept!.Nlp.Conclude(Kept.Outcome);
        var status = Kept.Outcome.Status;
        return Counted(round.ToResult(status, status == SolveStatus.Optimal ? Explainer.Explain(round, run) : Explainer.Linearized));
    }

    /// <summary>Keeps an instance at an optimum for later steps, in place of any other.</summary>
    /// <param name="optimum">Null to keep none.</param>
    /// <param name="period">The time from one step to the next.</param>
    public void Keep(Candidate? optimum, double period)
    {
        Kept?.Dispose();
        Kept = null;
        if (optimum is null || optimum.Trajectories.Timeline.Delays?.ServesLaterSteps(spec) == false)
            return;

        // A cold start after a wild measurement takes its scales from that. They must shrink again when the plant is back.
        double[] first = optimum.Scales.First ?? optimum.Scales.Values;
        leastFirstScales = [.. first.Zip(leastFirstScales ?? first, Math.Min)];
        var scales = optimum.Scales.Carried with { First = leastFirstScales };
        var nlp = new NlpInstance<T>(Transcribe(optimum), optimum with { Scales = scales }, settings.Tolerance, team, run);
        run.Reset(run.Cancellation);
        run.IterationLimit = SolveTuning.MaxWarmIterations;
        if (nlp.Solve().Status == SolveStatus.Optimal)
            Kept = new(nlp, settings, period);
        else
            nlp.Dispose();
    }

    /// <summary>Keeps an instance as another process had it.</summary>
    /// <param name="optimum">With that instance's scales.</param>
    /// <param name="period">The time from one step to the next.</param>
    /// <param name="memory">What that instance had learnt.</param>
    public void Keep(Candidate optimum, double period, KeptMemory memory)
    {
        leastFirstScales = optimum.Scales.First;
        Kept = new(new(Transcribe(optimum), optimum, settings.Tolerance, team, run), settings, period);
        Kept.Recall(memory);
    }

    /// <summary>Solves from an earlier result if there is one, with its multipliers if they fit.</summary>
    public SolveResult Solve(SolveResult? earlier) =>
        Solve(
            earlier is not null && Resume(earlier) is { } resumed
                ? new(resumed, null, default)
                : Start.From(earlier?.Last.Trajectories, spec)
        );

    /// <summary>Tries the starts in turn, until one leads to an optimum. Otherwise the most telling failure is returned.</summary>
    public SolveResult Solve(Start start)
    {
        settings = settings with { Cancellation = run.Cancellation };
        record = new();
        run.History = record.History;

        run.IterationLimit = (int)Math.Min(settings.MaxIterations, (long)run.Iterations + (start.Budget ?? settings.MaxIterations));
        var result = Best(Attempts(start));
        bool isOutOfBudget = run.IterationsLeft <= 0 && run.Iterations < settings.MaxIterations;
        if (isOutOfBudget && result.Status is not (SolveStatus.Optimal or SolveStatus.Cancelled) && run.Use(Repair.ColdStart))
        {
            run.IterationLimit = settings.MaxIterations;
            var cold = Best(Attempts(default));
            if (cold.Status != SolveStatus.IterationLimit || result.Status == cold.Status)
                result = cold;
        }

        record.Book(Phase.Checking);
        return Counted(result) with { SolveRecord = record };
    }

    /// <summary>Reviews a point that is optimal already, and mends what the review finds. No other start is tried.</summary>
    public SolveResult Certify(Candidate optimum)
    {
        record = new();
        listsScenarios = true;
        run.IterationLimit = Math.Min(SolveTuning.MaxWarmIterations, settings.MaxIterations);
        return Counted(Converge(optimum));
    }

    public void Dispose() => Kept?.Dispose();

    /// <summary>Goes through the attempts until one settles the matter, and returns the best of them or the most telling.</summary>
    private SolveResult Best(IEnumerable<SolveResult> attempts)
    {
        SolveResult? best = null;
        foreach (var attempt in attempts)
        {
            if (attempt.Status == SolveStatus.Cancelled)
                return attempt;
            if (best is null || IsBetter(attempt, best))
                best = attempt;
            if (attempt.EndsSearch)
                break;
        }

        return best!;
    }

    private bool IsBetter(SolveResult attempt, SolveResult best)
    {
        if (best.Status != SolveStatus.Optimal)
            return attempt.Status == SolveStatus.Optimal || (attempt.Status == SolveStatus.Infeasible && best.Status != attempt.Status);
        double gain = spec.Goal!.Sign * (best.Objective - attempt.Objective);
        return attempt.Status is SolveStatus.Optimal or SolveStatus.Unbounded && gain > best.Certificate?.Gain.Limit;
    }

    private SolveResult Counted(SolveResult result) =>
        result with
        {
            Discretization = settings.Discretization,
            Iterations = run.Iterations,
            Repairs = run.Repairs,
            SubproblemIterations = run.SubproblemIterations,
            ForeignTime = run.ForeignTime,
        };

    /// <summary>The solves from each start. The first of a fit that leaves doubt is followed by one from other decades.</summary>
    private IEnumerable<SolveResult> Attempts(Start start)
    {
        bool maySearch = DecadeSearch.Suits(spec);
        foreach (var attempt in FromStarts(start))
        {
            yield return attempt;
            foreach (var searched in maySearch ? FromOtherDecades(attempt) : [])
                yield return searched;
            maySearch = false;
            if (attempt is { Status: SolveStatus.Optimal, Certificate.IsOnPlateau: false })
                yield break;
        }
    }

    /// <summary>A search may lead to another ridge, so it is repeated for as long as it gains.</summary>
    private IEnumerable<SolveResult> FromOtherDecades(SolveResult last)
    {
        for (int search = 0; search < SolveTuning.MaxSearches && run.Use(Repair.FarStart); search++)
        {
            if (DecadeSearch.From(last, settings.Threads) is not { } move)
                yield break;
            var found = FromGuess(null, StateGuess.Simulated, move);
            yield return found;
            if (!IsBetter(found, last))
                yield break;
            last = found;
        }
    }

    private IEnumerable<SolveResult> FromStarts(Start start)
    {
        if (start.Warm is not null)
            yield return Converge(start.Warm);
        if (start.Earlier is not null)
            yield return FromGuess(start.Earlier, start.Source);

        // A failure from the user's own guess says more than one from a pilot's optimum.
        if (start is { Warm: null, Earlier: null } && FromPilot() is { EndsSearch: true } piloted)
            yield return piloted;

        bool measuresStates = spec.Fit?.Misfits.Any(misfit => spec.Model.Quantities[misfit.Quantity].Kind == QuantityKind.State) == true;
        if (measuresStates && run.Use(Repair.MeasuredStart))
            yield return FromGuess(null, StateGuess.Measured);

        int before = run.Iterations;
        var simulated = FromGuess(null, StateGuess.Simulated);
        yield return simulated;

        bool failsAtOnce = simulated.Status == SolveStatus.NotFinite && run.Iterations == before;
        if (failsAtOnce && run.Use(Repair.PreciseStart))
            yield return FromGuess(null, StateGuess.Precise);

        foreach (var nudged in spec.Model.Held?.AfterResets.Count > 0 ? PastNodes(simulated) : [])
            yield return nudged;

        // The simulation of an unstable model can be a worse guess than none, and a gradient can vanish at a guess by symmetry.
        double[] sizes = simulated.Last.Scales.First ?? simulated.Last.Scales.Values;
        if (run.Use(Repair.HeldStart))
            yield return FromGuess(null, StateGuess.Held, decisions => GuessMoves.Push(decisions, sizes));

        bool mayBeFlat = simulated.Status == SolveStatus.Stalled || simulated.Certificate is { IsOnPlateau: true };
        foreach (double share in mayBeFlat && spec.Decided.Any() && !DecadeSearch.Suits(spec) ? SolveTuning.FarShares : [])
            if (run.Use(Repair.FarStart))
                yield return FromGuess(null, StateGuess.Simulated, decisions => GuessMoves.Far(decisions, sizes, share));
    }

    /// <summary>
    /// A node's state jumps as a reset passes the node, which can stop the solver there. One of two nudges takes the reset past it, and
    /// that is repeated for as long as it gains.
    /// </summary>
    private IEnumerable<SolveResult> PastNodes(SolveResult stuck)
    {
        for (int passed = 0, way = 0; stuck.Status != SolveStatus.Optimal && way < 2 && passed < SolveTuning.MaxNudges; )
        {
            if (!run.Use(Repair.FarStart))
                yield break;
            double share = way == 0 ? SolveTuning.Nudge : -SolveTuning.Nudge;
            double[] sizes = stuck.Last.Scales.Values;
            var nudged = FromGuess(stuck.Last.Trajectories, StateGuess.Simulated, decisions => GuessMoves.Push(decisions, sizes, share));
            yield return nudged;
            bool gains = spec.Goal!.Sign * (stuck.Objective - nudged.Objective) > SolveTuning.Nudge * Math.Abs(stuck.Objective);
            (stuck, passed, way) = gains ? (nudged, passed + 1, 0) : (stuck, passed, way + 1);
        }
    }

    /// <summary>Solves from the optimum of the problem's <see cref="Pilot"/>. Null if there is none.</summary>
    private SolveResult? FromPilot()
    {
        if (Pilot.Of(spec, settings) is not { } pilot || !run.Use(Repair.PilotStart))
            return null;
        var rough = settings with
        {
            Tolerance = Math.Max(settings.Tolerance, SolveTuning.PilotTolerance),
            PathTolerance = null,
            MaxIterations = run.Iterations + Math.Min(SolveTuning.MaxPilotIterations, run.IterationsLeft / 3),
        };

        var result =
            pilot.ScenarioCount > 1 ? SolvePilot(pilot, rough, team)
            : Pilot.TakesOneLane(spec, T.Count) ? SolvePilot<Lanes1>(pilot, rough, sharedTeam: null)
            : SolvePilot<T>(pilot, rough, sharedTeam: null);
        if (result.Status != SolveStatus.Optimal)
            return null;

        // The multipliers of the mean do not suit a cost that has become a constraint.
        if (pilot.ScenarioCount > 1)
            return FromGuess(result.Last.Trajectories, StateGuess.Earlier);
        var start = Pilot.Spread(result.Last, spec);
        return Converge(Refiner.RefineForIteration(start) ?? start);
    }

    private SolveResult SolvePilot<TLanes>(ProblemSpec pilot, SolveSettings rough, Team<TLanes>? sharedTeam)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        using var ownTeam = sharedTeam is null ? SolveEntry.TeamFor<TLanes>(pilot, settings.Threads) : null;
        using var driver = new SolveDriver<TLanes>(pilot, rough, sharedTeam ?? ownTeam!);
        driver.record = record;
        driver.run.History = record.History;
        driver.run.Iterations = run.Iterations;
        var result = driver.Attempts(default).First();
        run.Absorb(driver.run);
        return result;
    }

    /// <summary>An earlier optimum with its multipliers, if it has the same variables and rows as this problem.</summary>
    private Candidate? Resume(SolveResult earlier)
    {
        var last = earlier.Last;
        var old = last.Trajectories.Spec;
        if (earlier.Status != SolveStatus.Optimal || earlier.Discretization != settings.Discretization || !spec.Guesses.IsEmpty)
            return null;

        bool hasSameTimes = old.NodeTimes.SequenceEqual(spec.NodeTimes) && old.MovesPerInterval == spec.MovesPerInterval;
        bool hasSameTerms = old.Constraints.Count == spec.Constraints.Count && old.Recourse.SetEquals(spec.Recourse);
        if (spec.Model.Delays.Length > 0)
            return null;
        if (!hasSameTimes || !hasSameTerms || !last.Trajectories.Timeline.Contains(Timeline.Of(spec)))
            return null;
        if (last.Multipliers?.Fits(Transcribe(last)) != true)
            return null;

        return last with
        {
            Trajectories = TrajectoryTransfer.Copy(last.Trajectories, spec),
            Scales = last.Scales.Carried,
        };
    }

    private SolveResult FromGuess(Trajectories? earlier, StateGuess source, Func<Trajectories, Trajectories>? move = null)
    {
        var (guess, failure) = new InitialGuess<T>(spec, settings, team).Make(earlier, source, move);
        record.Book(Phase.Guessing);
        if (failure is not null)
            return new(SolveStatus.IntegrationFailed, failure, guess, double.NaN);
        return Converge(Refiner.RefineForIteration(guess) ?? guess);
    }

    /// <summary>The one loop: solve, review, revise.</summary>
    private SolveResult Converge(Candidate candidate)
    {
        var review = new Review<T>(Refiner, run);
        var algorithm = settings.Algorithm;
        while (true)
        {
            var revision = review.Of(Run(candidate, algorithm));
            if (revision.Next is null)
                return revision.Result!;
            run.Use(revision.Repair);
            candidate = revision.Next;

            // A second look at a zero is part of the certificate, and the other solvers cannot tell when only rounding is left.
            if (revision.Repair == Repair.ShrinkScales)
                algorithm = NlpAlgorithm.InteriorPoint;
        }
    }

    private Round Run(Candidate candidate, NlpAlgorithm algorithm)
    {
        record.Book(Phase.Checking);
        using var nlp = new NlpInstance<T>(Transcribe(candidate), candidate, settings.Tolerance, team, run);
        record.Book(Phase.Transcribing);
        var refiner = Refiner;
        var outcome = nlp.Solve(algorithm, refiner.IsActive && run.Allows(Repair.RefineStale) ? refiner.IsStale : null);
        record.Book(Phase.Iterating);
        var round = nlp.Conclude(outcome);
        if (listsScenarios)
            round = round with { ScenarioObjectives = nlp.ScenarioObjectives() };
        bool isFitted = outcome.Status == SolveStatus.Optimal && DecadeSearch.Suits(spec);
        if (!isFitted)
            return round;

        // A model that can meet the mean of each set of replicates has no multipliers, so the certificate sees no effect of its
        // parameters. The Newton matrix does.
        var ridge = Ridge.Find(nlp, DecadeSearch.SlotsOf(spec));
        return round with
        {
            Ridge = ridge,
            Certificate = ridge is null && round.Certificate is { } found ? found with { IsOnPlateau = false } : round.Certificate,
        };
    }

    public NlpStructure Transcribe(Candidate candidate)
    {
        var timeline = candidate.Trajectories.Timeline;
        var scheme = candidate.Integration.Scheme;
        if (structure?.Timeline != timeline || structure.Scheme != scheme)
            structure = NlpStructure.Of(spec, timeline, scheme, settings.Discretization.Collocates, settings.Factoring);
        return structure;
    }
}
