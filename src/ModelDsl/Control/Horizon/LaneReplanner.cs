using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>Holds a loop's last optimum, and makes from it the starts that the driver tries at the next step.</summary>
internal sealed partial class Replanner<T>(Team<T> team, SolveSettings settings, Func<long, long, double> between) : Replanner
    where T : unmanaged, ILanes<T>
{
    /// <summary>The driver that found the last optimum.</summary>
    private SolveDriver<T>? owner;
    private Corrector<T>? corrector;
    private ReadingCorrector<T>? readingCorrector;
    private bool hasFailed;

    /// <summary>The last optimum, unless the driver's kept instance has a later one.</summary>
    private SolveResult? last;

    public override bool Solve(ProblemSpec spec, long step, WarmStartKind kind, bool lasts, CancellationToken cancellation)
    {
        Failure = null;
        hasFailed = false;
        var driver = owner is not null && ReferenceEquals(owner.Spec, spec) ? owner : new(spec, settings, team);
        driver.Begin(cancellation);
        if (kind != WarmStartKind.Warm || !driver.CanStep)
            return Drive(driver, step, kind, null, lasts, cancellation);

        var repair = driver.Step(PeriodsUntil(step));
        var nlp = driver.Kept!.Nlp;
        if (repair != Repair.None)
            return Drive(
                driver,
                step,
                WarmStartKind.Renewed,
                repair == Repair.ColdStart ? null : nlp.Candidate(nlp.Unload()),
                lasts,
                cancellation
            );

        Adopt(step);
        return true;
    }

    public override bool Linearize(ProblemSpec spec, long step) =>
        !hasFailed && owner is { CanStep: true } && ReferenceEquals(owner.Spec, spec) && owner.Kept!.Prepare(PeriodsUntil(step));

    public override bool Feedback(long step, CancellationToken cancellation)
    {
        owner!.Begin(cancellation);
        if (!owner.Kept!.Feedback())
            return false;
        Adopt(step);
        return true;
    }

    public override void Withdraw() => owner?.Kept?.Withdraw();

    public override SolveResult Result(ProblemSpec frozen)
    {
        var result = Failure ?? last ?? owner!.StepResult();
        return result with { Last = result.Last with { Trajectories = TrajectoryTransfer.Copy(result.Last.Trajectories, frozen) } };
    }

    public override bool Prepare(double[] made, bool isShifted) =>
        owner?.Kept is { } kept && (corrector ??= new(kept.Nlp, isShifted)).Prepare(made);

    public override bool Correct(double[] measured, double[] move) => corrector!.Correct(measured, move);

    public override bool PrepareReadings(double[] sample, (int Quantity, double Deviation)[] sensors) =>
        owner?.Kept is { } kept && (readingCorrector ??= new(kept.Nlp, sensors)).Prepare(sample);

    public override bool CorrectReadings(double[] sample) => readingCorrector!.Correct(sample, Plan!);

    public override void Dispose()
    {
        owner?.Dispose();
        team.Dispose();
    }

    private int PeriodsUntil(long step) => int.CreateSaturating(step - PlanStep);

    /// <summary>Makes the kept instance's point the plan.</summary>
    private void Adopt(long step)
    {
        owner!.Kept!.Nlp.Store(Plan!);
        PlanStep = step;
        Iterations = owner.Iterations;
        last = null;
    }

    private bool Drive(SolveDriver<T> driver, long step, WarmStartKind kind, Candidate? warm, bool lasts, CancellationToken cancellation)
    {
        var result = Plan is null
            ? driver.Solve(Guess)
            : driver.Solve(StartFromPlan(driver.Spec, between(PlanStep, step), kind, warm, cancellation));
        Iterations = result.Iterations;
        if (result.Status != SolveStatus.Optimal)
        {
            Failure = result;
            hasFailed = true;
            return false;
        }

        if (owner != driver)
            owner?.Dispose();
        owner = driver;
        corrector = null;
        readingCorrector = null;
        last = result;
        Plan = result.Last.Trajectories;
        Integration = result.Last.Integration;
        PlanStep = step;

        driver.Keep(lasts ? result.Last : null, between(0, 1));
        return true;
    }

    private Start StartFromPlan(ProblemSpec spec, double later, WarmStartKind kind, Candidate? warm, CancellationToken cancellation)
    {
        var guess = new Trajectories(spec, settings.Discretization.TimelineOf(spec), spec.NodeTimes);
        TrajectoryTransfer.CopyDecisions(Plan!, guess, paired: Plan!.Count == guess.Count, later);
        guess = DelaySteps.Centred(guess);
        if (kind != WarmStartKind.Renewed && Integration is not null)
            warm = Shifted(guess, later, kind, cancellation);
        var source = kind == WarmStartKind.Grown && Integration is not null ? StateGuess.Earlier : StateGuess.Simulated;
        return new(warm, guess, source) { Budget = SolveTuning.MaxGuidedIterations };
    }

    /// <summary>
    /// Fills the guess's states from the last optimum, and integrates those beyond its end. With multipliers, that is a warm start.
    /// </summary>
    private Candidate? Shifted(Trajectories guess, double later, WarmStartKind kind, CancellationToken cancellation)
    {
        bool[] known = TrajectoryTransfer.CopyPoints(Plan!, guess, later);
        if (kind == WarmStartKind.Resampled)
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
                    Cancellation = cancellation,
                }
            );

        // Scales and multipliers are those of the last optimum, which may be from before limits were made soft.
        if (kind == WarmStartKind.Grown || Plan!.Spec.Constraints.Count != guess.Spec.Constraints.Count)
            return null;
        if (last is null)
            owner!.Kept!.Shift.Restore(0);
        var old = last?.Last ?? owner!.Kept!.Nlp.Candidate(Plan);

        Mesh?[] inherited = [.. Enumerable.Range(0, guess.Timeline.Segments).Select(segment => InheritedMesh(old, guess, segment, later))];
        Mesh[] meshes = [.. inherited.Select((mesh, segment) => mesh ?? settings.Discretization.MeshOf(guess.Timeline, segment))];
        var shifted = old with
        {
            Trajectories = guess,
            Later = later,
            Scales = old.Scales.Carried,
            Integration = old.Integration with { Meshes = meshes },
        };
        if (!inherited.Contains(null))
            return shifted;
        return new Refiner<T>(guess.Spec, settings with { Cancellation = cancellation }, team).RefineForIteration(shifted) ?? shifted;
    }

    /// <summary>The steps of the last optimum's segment that a new one lies on, if the two are equally long.</summary>
    private Mesh? InheritedMesh(Candidate old, Trajectories guess, int segment, double later)
    {
        var timeline = guess.Timeline;
        var before = Plan!.Timeline;
        bool isAlike = before.Segments == timeline.Segments && before.Contains(timeline);
        int source = isAlike ? segment : Math.Min(before.IndexOf(timeline.TimeIn(segment, 0.5) + later), before.Segments - 1);
        if (source < 0)
            return null;
        double ratio = Plan.Share(source) * before.Duration / (guess.Share(segment) * timeline.Duration);
        return Math.Abs(ratio - 1) < 1e-9 ? old.Integration.Meshes![source] : null;
    }
}
