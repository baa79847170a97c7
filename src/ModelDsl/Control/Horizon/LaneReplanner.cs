using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Control;

/// <summary>
/// While the problem keeps its structure, one session serves every step. Whatever that session cannot finish, or finishes on steps
/// or scales that no longer suit, goes to the full driver, whose result becomes the next session.
/// </summary>
internal sealed class Replanner<T>(Team<T> team, SolveSettings settings, Func<int, int, double> between) : Replanner where T : unmanaged, ILanes<T>
{
    /// <summary>A warm start that needs more iterations is no better than a cold one.</summary>
    private const int MostWarmIterations = 60;

    /// <summary>The last optimum may be a trap, so it gets no more iterations than this before the model's own guess has the rest.</summary>
    private const int MostGuidedIterations = 500;

    private readonly SolverRun run = new(settings.Tolerance, 0, settings.Progress, default);
    private Kept? kept;
    private Corrector<T>? corrector;

    /// <summary>The last optimum, unless the kept session has a later one.</summary>
    private SolveResult? last;

    /// <summary>Whether a session can judge its own result: it cannot add nodes, and it is the interior-point method.</summary>
    private bool SessionSuffices => settings is { Ipopt: null, Sqp: null, PathTolerance: null, Discretization: not { Collocates: true, Steps: null } };

    public override bool Solve(ProblemSpec spec, int step, Succession succession, bool lasts, CancellationToken cancellation)
    {
        (run.Iterations, run.IterationLimit, run.Cancellation, Failure) = (0, Math.Min(MostWarmIterations, settings.MaxIterations), cancellation, null);
        if (!SessionSuffices || succession != Succession.Warm || !ReferenceEquals(kept?.Session.Transcript.Spec, spec)) return Drive(spec, step, succession, null, lasts);
        var (session, shift, sizes, steps) = kept!;
        session.Program.ReadData();
        shift.Restore(step - PlanStep);
        var outcome = session.Solve();
        if (outcome.Status != SolveStatus.Optimal || outcome.IsSaddle) return Drive(spec, step, Succession.Renewed, null, lasts);
        if (!sizes.Passes() || steps?.Passes() == false) return Drive(spec, step, Succession.Renewed, session.Candidate(session.Unload()), lasts);
        shift.Keep();
        session.Store(Plan!);
        (PlanStep, Iterations, last) = (step, run.Iterations, null);
        return true;
    }

    public override SolveResult Result(ProblemSpec frozen)
    {
        var result = Failure ?? last;
        if (result is null)
        {
            var round = kept!.Session.Conclude(new(SolveStatus.Optimal));
            result = new(SolveStatus.Optimal, Explainer.Explain(round, run), round.Last, round.Objective) { Discretization = settings.Discretization };
        }

        return result with { Last = result.Last with { Paths = PathTransfer.Copy(result.Last.Paths, frozen) }, Iterations = Iterations };
    }

    public override bool Prepare(double[] made, bool isShifted) => kept is not null && (corrector ??= new(kept.Session, isShifted)).Prepare(made);

    public override bool Correct(double[] measured, double[] move) => corrector!.Correct(measured, move);

    public override void Dispose()
    {
        kept?.Session.Dispose();
        team.Dispose();
    }

    private bool Drive(ProblemSpec spec, int step, Succession succession, Candidate? warm, bool lasts)
    {
        double later = between(PlanStep, step);
        var remaining = settings with { MaxIterations = settings.MaxIterations - run.Iterations, Cancellation = run.Cancellation };
        int allowed = Plan is null ? remaining.MaxIterations : Math.Min(remaining.MaxIterations, MostGuidedIterations);
        var driver = new SolveDriver<T>(spec, remaining with { MaxIterations = allowed }, team);
        Paths? guess = null;
        if (Plan is not null)
        {
            guess = new(spec, settings.Discretization.TimelineOf(spec), spec.NodeTimes);
            PathTransfer.CopyDecisions(Plan, guess, paired: Plan.Count == guess.Count, later);
            if (succession != Succession.Renewed && Stepping is not null) warm = Shifted(guess, later, succession, new(spec, remaining, team));
        }

        var result = Plan is null ? driver.Solve(Guess) : driver.Solve(warm, guess, succession == Succession.Grown && Stepping is not null ? StateGuess.Earlier : StateGuess.Simulated);
        Iterations = run.Iterations + result.Iterations;
        if (result.Status is not (SolveStatus.Optimal or SolveStatus.Cancelled) && result.Iterations >= allowed && Iterations < settings.MaxIterations)
        {
            var cold = (driver = new(spec, remaining with { MaxIterations = settings.MaxIterations - Iterations }, team)).Solve(null);
            (Iterations, result) = (Iterations + cold.Iterations, cold.Status == SolveStatus.IterationLimit && result.Status != cold.Status ? result : cold);
        }

        if (result.Status != SolveStatus.Optimal)
        {
            Failure = result;
            return false;
        }

        kept?.Session.Dispose();
        (last, Plan, Stepping, PlanStep, kept, corrector) = (result, result.Last.Paths, result.Last.Stepping, step, null, null);

        // Sizes that were lowered for this result may not suit the next step's, which a session would not notice.
        if (lasts && result.Last.Sizes.Lasting is null) Keep(driver.Transcribe(result.Last), result.Last);
        return true;
    }

    /// <summary>Fills the guess's states from the last optimum, and integrates those beyond its end. With its multipliers, that is a warm start.</summary>
    private Candidate? Shifted(Paths guess, double later, Succession succession, Refiner<T> refiner)
    {
        bool[] known = PathTransfer.CopyPoints(Plan!, guess, later);
        if (succession == Succession.Resampled) Array.Clear(known);
        var automatic = Stepping.Automatic(guess.Spec.Model, 1e-4, Stepping!.Floors) with { MostSteps = 2000 };
        if (known.Contains(false)) Marcher<T>.Run(team, guess, automatic, new() { IsGuess = true, Kept = known, Cancellation = run.Cancellation });

        // Sizes and multipliers are those of the last optimum, which may be from before limits were made soft.
        if (succession == Succession.Grown || Plan!.Spec.Constraints.Count != guess.Spec.Constraints.Count) return null;

        if (last is null) kept!.Shift.Restore(0);
        var old = last?.Last ?? kept!.Session.Candidate(Plan);
        var (timeline, before) = (guess.Timeline, Plan.Timeline);
        bool isAlike = before.Pieces == timeline.Pieces && before.Contains(timeline), isCut = false;
        Mesh MeshOf(int piece)
        {
            int source = isAlike ? piece : Math.Min(before.IndexOf(timeline.TimeIn(piece, 0.5) + later), before.Pieces - 1);
            if (source >= 0 && Math.Abs(Plan.Share(source) * before.Duration / (guess.Share(piece) * timeline.Duration) - 1) < 1e-9) return old.Stepping.Meshes![source];
            isCut = true;
            return settings.Discretization.MeshOf(timeline, piece);
        }

        var shifted = old with { Paths = guess, Later = later, Sizes = old.Sizes.Carried, Stepping = old.Stepping with { Meshes = [.. Enumerable.Range(0, timeline.Pieces).Select(MeshOf)] } };
        return isCut ? refiner.Roughly(shifted) : shifted;
    }

    private void Keep(Transcript transcript, Candidate optimum)
    {
        var session = new Session<T>(transcript, optimum, settings.Tolerance, team, run);
        (run.Iterations, run.IterationLimit) = (0, MostWarmIterations);
        if (session.Solve().Status != SolveStatus.Optimal)
        {
            session.Dispose();
            return;
        }

        kept = new(session, new(session, between(0, 1)), new(session), settings.Discretization is { Collocates: false, Steps: null } ? new(session, settings.Tolerance) : null);
        kept.Shift.Keep();
    }

    private sealed record Kept(Session<T> Session, PointShift<T> Shift, SizeAudit<T> Sizes, StepAudit<T>? Steps);
}
