using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Control;

/// <summary>
/// While the problem keeps its structure, one NLP instance serves every step. Whatever that NLP instance cannot finish, or finishes on
/// steps or scales that no longer suit, goes to the full driver, whose result becomes the next NLP instance.
/// </summary>
internal sealed class Replanner<T>(Team<T> team, SolveSettings settings, Func<int, int, double> between) : Replanner
    where T : unmanaged, ILanes<T>
{
    /// <summary>A warm start that needs more iterations is no better than a cold one.</summary>
    private const int MaxWarmIterations = 60;

    /// <summary>
    /// The last optimum may be a trap, so it gets no more iterations than this before the model's own guess has the rest.
    /// </summary>
    private const int MaxGuidedIterations = 500;

    private readonly SolverRun run = new(settings.Tolerance, 0, settings.Progress, default);
    private Kept? kept;
    private Corrector<T>? corrector;

    /// <summary>The last optimum, unless the kept NLP instance has a later one.</summary>
    private SolveResult? last;

    /// <summary>Whether an NLP instance can judge its own result: it cannot add nodes, and it is the interior-point method.</summary>
    private bool CanKeepNlp =>
        settings is { Ipopt: null, Sqp: null, PathTolerance: null, Discretization: not { Collocates: true, Steps: null } };

    public override bool Solve(ProblemSpec spec, int step, WarmStartKind warmStartKind, bool lasts, CancellationToken cancellation)
    {
        run.Iterations = 0;
        run.IterationLimit = Math.Min(MaxWarmIterations, settings.MaxIterations);
        run.Cancellation = cancellation;
        Failure = null;
        if (!CanKeepNlp || warmStartKind != WarmStartKind.Warm || !ReferenceEquals(kept?.Nlp.Structure.Spec, spec))
            return Drive(spec, step, warmStartKind, null, lasts);
        var (nlp, shift, sizes, steps) = kept!;
        nlp.Program.ReadData();
        shift.Restore(step - PlanStep);
        var outcome = nlp.Solve();
        if (outcome.Status != SolveStatus.Optimal || outcome.IsSaddle)
            return Drive(spec, step, WarmStartKind.Renewed, null, lasts);
        if (!sizes.Passes() || steps?.Passes() == false)
            return Drive(spec, step, WarmStartKind.Renewed, nlp.Candidate(nlp.Unload()), lasts);
        shift.Keep();
        nlp.Store(Plan!);
        PlanStep = step;
        Iterations = run.Iterations;
        last = null;
        return true;
    }

    public override SolveResult Result(ProblemSpec frozen)
    {
        var result = Failure ?? last;
        if (result is null)
        {
            var round = kept!.Nlp.Conclude(new(SolveStatus.Optimal));
            result = new(SolveStatus.Optimal, Explainer.Explain(round, run), round.Last, round.Objective)
            {
                Discretization = settings.Discretization,
            };
        }

        return result with
        {
            Last = result.Last with { Trajectories = TrajectoryTransfer.Copy(result.Last.Trajectories, frozen) },
            Iterations = Iterations,
        };
    }

    public override bool Prepare(double[] made, bool isShifted) =>
        kept is not null && (corrector ??= new(kept.Nlp, isShifted)).Prepare(made);

    public override bool Correct(double[] measured, double[] move) => corrector!.Correct(measured, move);

    public override void Dispose()
    {
        kept?.Nlp.Dispose();
        team.Dispose();
    }

    private bool Drive(ProblemSpec spec, int step, WarmStartKind warmStartKind, Candidate? warm, bool lasts)
    {
        double later = between(PlanStep, step);
        var remaining = settings with { MaxIterations = settings.MaxIterations - run.Iterations, Cancellation = run.Cancellation };
        int allowed = Plan is null ? remaining.MaxIterations : Math.Min(remaining.MaxIterations, MaxGuidedIterations);
        var driver = new SolveDriver<T>(spec, remaining with { MaxIterations = allowed }, team);
        Trajectories? guess = null;
        if (Plan is not null)
        {
            guess = new(spec, settings.Discretization.TimelineOf(spec), spec.NodeTimes);
            TrajectoryTransfer.CopyDecisions(Plan, guess, paired: Plan.Count == guess.Count, later);
            if (warmStartKind != WarmStartKind.Renewed && Integration is not null)
                warm = Shifted(guess, later, warmStartKind, new(spec, remaining, team));
        }

        var result = Plan is null
            ? driver.Solve(Guess)
            : driver.Solve(
                warm,
                guess,
                warmStartKind == WarmStartKind.Grown && Integration is not null ? StateGuess.Earlier : StateGuess.Simulated
            );
        Iterations = run.Iterations + result.Iterations;
        if (
            result.Status is not (SolveStatus.Optimal or SolveStatus.Cancelled)
            && result.Iterations >= allowed
            && Iterations < settings.MaxIterations
        )
        {
            var cold = (driver = new(spec, remaining with { MaxIterations = settings.MaxIterations - Iterations }, team)).Solve(null);
            Iterations = Iterations + cold.Iterations;
            result = cold.Status == SolveStatus.IterationLimit && result.Status != cold.Status ? result : cold;
        }

        if (result.Status != SolveStatus.Optimal)
        {
            Failure = result;
            return false;
        }

        kept?.Nlp.Dispose();
        last = result;
        Plan = result.Last.Trajectories;
        Integration = result.Last.Integration;
        PlanStep = step;
        kept = null;
        corrector = null;

        // Sizes that were lowered for this result may not suit the next step's, which an NLP instance would not notice.
        if (lasts && result.Last.Scales.Lasting is null)
            Keep(driver.Transcribe(result.Last), result.Last);
        return true;
    }

    /// <summary>
    /// Fills the guess's states from the last optimum, and integrates those beyond its end. With its multipliers, that is a warm start.
    /// </summary>
    private Candidate? Shifted(Trajectories guess, double later, WarmStartKind warmStartKind, Refiner<T> refiner)
    {
        bool[] known = TrajectoryTransfer.CopyPoints(Plan!, guess, later);
        if (warmStartKind == WarmStartKind.Resampled)
            Array.Clear(known);
        var automatic = IntegratorSettings.Automatic(guess.Spec.Model, 1e-4, Integration!.ErrorScales) with { MaxSteps = 2000 };
        if (known.Contains(false))
            Simulator<T>.Run(
                team,
                guess,
                automatic,
                new()
                {
                    IsGuess = true,
                    Kept = known,
                    Cancellation = run.Cancellation,
                }
            );

        // Sizes and multipliers are those of the last optimum, which may be from before limits were made soft.
        if (warmStartKind == WarmStartKind.Grown || Plan!.Spec.Constraints.Count != guess.Spec.Constraints.Count)
            return null;

        if (last is null)
            kept!.Shift.Restore(0);
        var old = last?.Last ?? kept!.Nlp.Candidate(Plan);
        var timeline = guess.Timeline;
        var before = Plan.Timeline;
        bool isAlike = before.Segments == timeline.Segments && before.Contains(timeline),
            isCut = false;
        Mesh MeshOf(int segment)
        {
            int source = isAlike ? segment : Math.Min(before.IndexOf(timeline.TimeIn(segment, 0.5) + later), before.Segments - 1);
            if (source >= 0 && Math.Abs(Plan.Share(source) * before.Duration / (guess.Share(segment) * timeline.Duration) - 1) < 1e-9)
                return old.Integration.Meshes![source];
            isCut = true;
            return settings.Discretization.MeshOf(timeline, segment);
        }

        var shifted = old with
        {
            Trajectories = guess,
            Later = later,
            Scales = old.Scales.Carried,
            Integration = old.Integration with { Meshes = [.. Enumerable.Range(0, timeline.Segments).Select(MeshOf)] },
        };
        return isCut ? refiner.RefineForIteration(shifted) : shifted;
    }

    private void Keep(NlpStructure structure, Candidate optimum)
    {
        var nlp = new NlpInstance<T>(structure, optimum, settings.Tolerance, team, run);
        run.Iterations = 0;
        run.IterationLimit = MaxWarmIterations;
        if (nlp.Solve().Status != SolveStatus.Optimal)
        {
            nlp.Dispose();
            return;
        }

        kept = new(
            nlp,
            new(nlp, between(0, 1)),
            new(nlp),
            settings.Discretization is { Collocates: false, Steps: null } ? new(nlp, settings.Tolerance) : null
        );
        kept.Shift.Keep();
    }

    private sealed record Kept(NlpInstance<T> Nlp, PointShift<T> Shift, ScaleDriftCheck<T> Sizes, MeshDriftCheck<T>? Steps);
}
