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
    };
    private SolveSettings settings = settings;
    private SolveRecord record = null!;
    private NlpStructure? structure;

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
        return Counted(round.ToResult(SolveStatus.Optimal, Explainer.Explain(round, run)));
    }

    /// <summary>Keeps an instance at an optimum for later steps, in place of any other.</summary>
    /// <param name="optimum">Null to keep none.</param>
    /// <param name="period">The time from one step to the next.</param>
    public void Keep(Candidate? optimum, double period)
    {
        Kept?.Dispose();
        Kept = null;
        if (optimum is null)
            return;

        var nlp = new NlpInstance<T>(Transcribe(optimum), optimum with { Scales = optimum.Scales.Carried }, settings.Tolerance, team, run);
        run.Reset(run.Cancellation);
        run.IterationLimit = SolveTuning.MaxWarmIterations;
        if (nlp.Solve().Status == SolveStatus.Optimal)
            Kept = new(nlp, settings, period);
        else
            nlp.Dispose();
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
        var result = FirstSuccess(Attempts(start));
        bool isOutOfBudget = run.IterationsLeft <= 0 && run.Iterations < settings.MaxIterations;
        if (isOutOfBudget && result.Status is not (SolveStatus.Optimal or SolveStatus.Cancelled) && run.Use(Repair.ColdStart))
        {
            run.IterationLimit = settings.MaxIterations;
            var cold = FirstSuccess(Attempts(default));
            if (cold.Status != SolveStatus.IterationLimit || result.Status == cold.Status)
                result = cold;
        }

        record.Book(Phase.Checking);
        return Counted(result) with { SolveRecord = record };
    }

    public void Dispose() => Kept?.Dispose();

    private static SolveResult FirstSuccess(IEnumerable<SolveResult> attempts)
    {
        SolveResult? telling = null;
        foreach (var attempt in attempts)
        {
            if (attempt.Status is SolveStatus.Optimal or SolveStatus.Cancelled)
                return attempt;
            if (telling is null || (attempt.Status == SolveStatus.Infeasible && telling.Status != SolveStatus.Infeasible))
                telling = attempt;
            if (attempt.Status is SolveStatus.IterationLimit or SolveStatus.Unbounded)
                break;
        }
        return telling!;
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

    private IEnumerable<SolveResult> Attempts(Start start)
    {
        if (start.Warm is not null)
            yield return Converge(start.Warm);
        if (start.Earlier is not null)
            yield return FromGuess(start.Earlier, start.Source);
        if (start is { Warm: null, Earlier: null } && MeanOptimum() is { } mean)
            yield return FromGuess(mean, StateGuess.Earlier);

        bool measuresStates = spec.Fit?.Misfits.Any(misfit => spec.Model.Quantities[misfit.Quantity].Kind == QuantityKind.State) == true;
        if (measuresStates && run.Use(Repair.MeasuredStart))
            yield return FromGuess(null, StateGuess.Measured);

        int before = run.Iterations;
        var simulated = FromGuess(null, StateGuess.Simulated);
        yield return simulated;

        bool failsAtOnce = simulated.Status == SolveStatus.NotFinite && run.Iterations == before;
        if (failsAtOnce && run.Use(Repair.PreciseStart))
            yield return FromGuess(null, StateGuess.Precise);

        // The simulation of an unstable model can be a worse guess than none, and a gradient can vanish at a guess by symmetry.
        if (run.Use(Repair.HeldStart))
            yield return FromGuess(null, StateGuess.Held);
    }

    /// <summary>
    /// The worst case and CVaR turn the cost into a constraint. Far from the optimum its curvature keeps all steps short, and it follows
    /// whichever scenarios are worst there. So a dynamic problem starts from a rough optimum of the mean, unless the user has a guess.
    /// </summary>
    private Trajectories? MeanOptimum()
    {
        bool hasTail = spec.Goal!.Risk.Kind is RiskKind.WorstCase or RiskKind.ConditionalValue && spec.ScenarioCount > 1;
        bool isWanted = hasTail && !spec.IsStatic && spec.Guesses.IsEmpty && !settings.UsesIpopt;
        if (!isWanted || !run.Use(Repair.MeanStart))
            return null;

        var rough = settings with
        {
            Tolerance = Math.Max(settings.Tolerance, SolveTuning.MeanTolerance),
            PathTolerance = null,
            MaxIterations = Math.Min(SolveTuning.MaxMeanIterations, run.IterationsLeft / 3),
        };
        using var driver = new SolveDriver<T>(spec with { Goal = spec.Goal with { Risk = Risk.Expected } }, rough, team);
        driver.record = record;
        driver.run.History = record.History;
        var result = driver.FromGuess(null, StateGuess.Simulated);
        run.Iterations += driver.Iterations;
        return result.Status == SolveStatus.Optimal ? result.Last.Trajectories : null;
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
        if (!hasSameTimes || !hasSameTerms || !last.Trajectories.Timeline.Contains(Timeline.Of(spec)))
            return null;
        if (!last.Multipliers!.Fits(Transcribe(last)))
            return null;

        return last with
        {
            Trajectories = TrajectoryTransfer.Copy(last.Trajectories, spec),
            Scales = last.Scales.Carried,
        };
    }

    private SolveResult FromGuess(Trajectories? earlier, StateGuess source)
    {
        var (guess, failure) = new InitialGuess<T>(spec, settings, team).Make(earlier, source);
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
        return nlp.Conclude(outcome);
    }

    private NlpStructure Transcribe(Candidate candidate)
    {
        var timeline = candidate.Trajectories.Timeline;
        var scheme = candidate.Integration.Scheme;
        if (structure?.Timeline != timeline || structure.Scheme != scheme)
            structure = new(spec, timeline, scheme, settings.Discretization.Collocates, settings.Factoring);
        return structure;
    }
}
