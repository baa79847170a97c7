using System.Runtime.ExceptionServices;
using ModelDsl.Modeling;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>
/// The solving half of an estimator. It has a window of its own, runs on any one thread at a time, and nothing else may touch it meanwhile.
/// </summary>
/// <param name="given">The user's problem.</param>
/// <param name="settings">For each solve.</param>
internal sealed class WindowSolver(ProblemSpec given, SolveSettings settings) : IDisposable
{
    private readonly Window window = new(given.Model);
    private readonly (int Quantity, double Deviation)[] sensors = [.. given.Sensors.Select(sensor => (sensor.Key, sensor.Value.Deviation))];
    private Replanner? replanner;
    private ProblemSpec? spec;
    private int[] estimated = [];
    private bool hasGrown;
    private bool canCorrect;
    private ExceptionDispatchInfo? thrown;

    /// <summary>The user's problem, whose bounds may have become soft.</summary>
    public ProblemSpec Given { get; private set; } = given;

    /// <summary>Whether the readings at the last node are predicted, for a correction.</summary>
    public bool IsAhead { get; private set; }

    /// <summary>Whether the window that was posed last has been solved, with or without success.</summary>
    public bool HasRun { get; private set; }

    public int Iterations { get; private set; }

    /// <summary>Why the last run found no optimum; null if it did.</summary>
    public SolveResult? Failure => replanner!.Failure;

    /// <summary>The price of leaving each variable's own bounds, by name; null while they are hard.</summary>
    public Dictionary<string, double>? SoftBounds =>
        Given is { DropsStateBounds: true } soft
            ? soft.Constraints.ToDictionary(bound => soft.Model.Name(bound.Form.Parts[0].Sample.Quantity), bound => bound.Penalty!.Value)
            : null;

    /// <summary>Copies the window of the next run.</summary>
    public void Pose(Window source, bool isAhead)
    {
        bool isSameFit = spec is not null && window.HasShapeOf(source);
        hasGrown = source.Nodes.Count > window.Nodes.Count;
        window.Load(source);
        IsAhead = isAhead;
        HasRun = canCorrect = false;
        thrown = null;
        if (!isSameFit)
            spec = window.Spec(Given);
        if (replanner is not null)
            return;
        replanner = Replanner.For(spec!, settings, Between);
        estimated = [.. spec!.Layout.Unknowns, .. spec.Decided];
    }

    /// <summary>Does not throw, since it may run on a thread of its own. <see cref="Rethrow"/> does.</summary>
    public void Run(CancellationToken cancellation)
    {
        try
        {
            bool lasts = IsAhead || (window.Arrival is not null && window.IsEven);
            bool isOptimal = replanner!.Solve(
                spec!,
                window.First,
                hasGrown ? WarmStartKind.Grown : WarmStartKind.Warm,
                lasts,
                cancellation
            );
            Iterations = replanner.Iterations;
            if (!isOptimal && SoftenBounds())
            {
                isOptimal = replanner.Solve(spec!, window.First, WarmStartKind.Grown, lasts, cancellation);
                Iterations += replanner.Iterations;
            }

            canCorrect = isOptimal && IsAhead && replanner.PrepareReadings(window.Nodes[^1].Sample, sensors);
            HasRun = true;
        }
        catch (Exception error)
        {
            thrown = ExceptionDispatchInfo.Capture(error);
        }
    }

    /// <summary>Throws, once, what a user's own function threw in the last run.</summary>
    public void Rethrow()
    {
        var error = thrown;
        thrown = null;
        error?.Throw();
    }

    /// <summary>Whether the last run was of this very window, with its true readings.</summary>
    public bool HasSolved(Window other) => HasRun && !IsAhead && IsAt(other);

    /// <summary>Corrects a run that was ahead for the readings that have come. Returns false if they need a solve.</summary>
    public bool Correct(Window actual)
    {
        if (!canCorrect || !IsAt(actual) || actual.Nodes[^1].NoiseFactor != window.Nodes[^1].NoiseFactor)
            return false;
        canCorrect = false;
        return replanner!.CorrectReadings(actual.Nodes[^1].Sample);
    }

    /// <summary>Writes the optimum to the estimates of a window with the same nodes.</summary>
    public void Store(WindowTracker target)
    {
        var plan = replanner!.Plan!;
        for (int k = 0; k < window.Nodes.Count; k++)
        {
            int node = plan.Timeline.IndexOf(spec!.NodeTimes[k]);
            foreach (int slot in estimated)
                target.Window.Nodes[k].Estimate[slot] = plan[0][plan.Place(node, slot)];
        }

        target.NoteErrorScales(replanner.Integration!.ErrorScales);
    }

    /// <summary>The result of the last run, which later ones leave alone.</summary>
    public SolveResult Result() => replanner!.Result(window.Frozen().Spec(Given));

    /// <summary>Solves another window, and leaves this solver as it is.</summary>
    public SolveResult SolveAside(Window other)
    {
        using var once = new WindowSolver(Given, settings);
        once.Pose(other, isAhead: false);
        once.replanner!.Dispose();
        once.replanner = Replanner.For(once.spec!, settings, once.Between, replanner);
        once.Run(settings.Cancellation);
        once.Rethrow();
        return once.Result();
    }

    public SavedOptimum? Memory() => replanner?.Memory(spec!);

    /// <summary>Takes up a saved state, before any run.</summary>
    public void Recall(SavedEstimator saved, Window source, bool isAhead)
    {
        if (saved.SoftBounds is { } prices)
        {
            var model = Given.Model;
            var bounds =
                from price in prices
                let slot = model.Named(price.Key)
                let own = Given.OwnBounds(slot)
                select new ConstraintSpec(LinearForm.Of(new(model, slot, Moment.Always)), own.Lower, own.Upper) { Penalty = price.Value };
            Given = Given with { Constraints = [.. bounds], DropsStateBounds = true };
        }

        if (source.Nodes.Count == 0)
            return;
        Pose(source, isAhead);
        bool isAtOptimum = saved.Optimum is { } optimum && replanner!.Recall(optimum, spec!, isAhead && !optimum.HasFailed);
        canCorrect = isAtOptimum && replanner!.PlanStep == window.First && replanner.PrepareReadings(window.Nodes[^1].Sample, sensors);
    }

    public void Dispose() => replanner?.Dispose();

    private bool IsAt(Window other) => other.First == window.First && other.HasShapeOf(window);

    /// <summary>The time from the first node of the last optimum to a later one. Beyond its end, the horizon's period stands in.</summary>
    private double Between(long from, long to)
    {
        double[] times = replanner!.Plan!.Timeline.UserTimes;
        long node = Math.Clamp(to - from, 0, times.Length - 1);
        return times[node] + (to - from - node) * Given.NodeTimes[1];
    }

    /// <summary>
    /// A state that the unknowns cannot move may touch or pass its bounds. Once that has stopped a solve, the bounds are soft for good.
    /// </summary>
    private bool SoftenBounds()
    {
        if (Given.DropsStateBounds || Relaxation.Of(Given, Failure!).FirstOrDefault() is not { } soft)
            return false;
        Given = soft;
        spec = window.Spec(Given);
        return true;
    }
}
