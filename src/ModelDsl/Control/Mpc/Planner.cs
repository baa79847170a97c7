using ModelDsl.Dynamics;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>How a controller plans.</summary>
/// <param name="Settings">For each solve.</param>
/// <param name="Shrinks">Whether the horizon keeps its end.</param>
/// <param name="Correction">The form of real-time iteration, if any.</param>
internal sealed record PlanRules(SolveSettings Settings, bool Shrinks, Correction Correction)
{
    /// <summary>Whether each plan is solved in the background, and prepared for a correction by back-solves.</summary>
    public bool Corrects => Correction is Correction.Direct or Correction.Shifted;

    public bool IsShifted => Correction == Correction.Shifted;

    public bool Linearizes => Correction == Correction.Linearized;

    /// <inheritdoc cref="Loop.IsAnchored"/>
    public bool IsAnchored => Correction is Correction.Direct or Correction.Linearized;
}

/// <summary>The solving half of a controller. It runs on any one thread at a time, and nothing else may touch it meanwhile.</summary>
internal sealed partial class Planner : IDisposable
{
    private readonly PlanRules rules;
    private readonly double[] nodeTimes;
    private readonly int[] controls;
    private readonly double[] made;

    /// <summary>What the last linearization was made for.</summary>
    private readonly Situation assumed;
    private Preparation preparation;
    private ControlHorizon horizon;
    private Replanner replanner;
    private bool isMade;
    private WarmStartKind warmStartKind;
    private SolveResult? relaxed;
    private Exception? thrown;

    /// <exception cref="ProblemException">The problem is malformed.</exception>
    public Planner(Situation first, PlanRules rules, SolveResult? guess)
    {
        this.rules = rules;
        nodeTimes = first.Problem.NodeTimes;
        Situation = new(first.Problem);
        assumed = new(first.Problem);
        made = [.. first.Inputs];
        Pose(first, null);
        horizon = NewHorizon();
        SpecCheck.ForSolve(horizon.Spec);
        controls = [.. horizon.Spec.Decided];
        replanner = Replanner.For(horizon.Spec, rules.Settings, Between);
        replanner.Guess = guess;
    }

    /// <summary>What has come of linearizing, since the last run.</summary>
    private enum Preparation
    {
        None,
        Ready,
        Failed,
    }

    /// <summary>What the last run was asked.</summary>
    public Situation Situation { get; }

    /// <summary>The trajectories that the last run found; null if it found none.</summary>
    public Trajectories? Plan { get; private set; }

    /// <summary>Why it found none, or why its plan breaks some limits.</summary>
    public string? Trouble { get; private set; }

    public int Iterations { get; private set; }

    /// <summary>The number of runs so far.</summary>
    public long Runs { get; private set; }

    public bool CanCorrect { get; private set; }

    /// <summary>Whether the plan comes from one linearization, and is no optimum.</summary>
    public bool IsLinearized { get; private set; }

    /// <summary>The time from one step to a later one.</summary>
    public double Between(long from, long to) =>
        rules.Shrinks
            ? nodeTimes[Math.Min(to, nodeTimes.Length - 1)] - nodeTimes[Math.Min(from, nodeTimes.Length - 1)]
            : (to - from) * nodeTimes[1];

    public double TimeOf(Situation situation) => situation.Origin + Between(0, situation.Step);

    /// <param name="situation">What the next run plans from.</param>
    /// <param name="move">By slot, the move that is already being made from there; null if the plan's first move will be.</param>
    public void Pose(Situation situation, double[]? move)
    {
        situation.CopyTo(Situation);
        isMade = move is not null;
        move?.CopyTo(made, 0);
    }

    /// <summary>Does not throw, since a controller must answer whatever a user's own functions do.</summary>
    public void Run(CancellationToken cancellation)
    {
        Runs++;
        Plan = null;
        Trouble = null;
        CanCorrect = IsLinearized = false;
        Iterations = 0;
        relaxed = null;
        thrown = null;
        try
        {
            IsLinearized = rules.Linearizes && Feedback(cancellation);
            if (!IsLinearized)
                Solve(cancellation);
        }
        catch (Exception error)
        {
            Plan = null;
            Trouble = $"The solve threw {error.GetType().Name}: {error.Message}";
            CanCorrect = false;
            thrown = error;
        }
    }

    /// <summary>Linearizes for a step whose states are still to come, unless that is done. Does not throw.</summary>
    public void Prepare(Situation coming)
    {
        if (IsPreparedFor(coming))
            return;
        coming.CopyTo(assumed);
        preparation = Preparation.Failed;
        if (!ReferenceEquals(horizon.Problem, coming.Problem) || !horizon.Suits(TimeOf(coming)) || !horizon.HasDelaysOf(coming))
            return;
        horizon.Load(assumed, TimeOf(assumed));
        try
        {
            if (replanner.Linearize(horizon.Spec, assumed.Step))
                preparation = Preparation.Ready;
        }
        catch (Exception)
        {
            // The step will solve in full, and report what is thrown there.
        }
    }

    /// <inheritdoc cref="Corrector{T}.Correct"/>
    public bool Correct(double[] measured, double[] move) => replanner.Correct(measured, move);

    /// <summary>The result of the last run, which later ones leave alone.</summary>
    public SolveResult Result()
    {
        if (thrown is not null)
            throw new InvalidOperationException(Trouble, thrown);
        if (preparation != Preparation.None)
        {
            preparation = Preparation.None;
            horizon.Load(Situation, TimeOf(Situation));
            replanner.Withdraw();
        }

        var frozen = NewHorizon().Spec;
        if (relaxed is null)
            return replanner.Result(frozen);
        var soft = relaxed.Last.Trajectories.Spec;
        return relaxed with
        {
            Last = relaxed.Last with
            {
                Trajectories = TrajectoryTransfer.Copy(
                    relaxed.Last.Trajectories,
                    frozen with
                    {
                        Constraints = soft.Constraints,
                        DropsStateBounds = soft.DropsStateBounds,
                    }
                ),
            },
        };
    }

    public void Dispose() => replanner.Dispose();

    private bool IsPreparedFor(Situation coming) =>
        preparation != Preparation.None && assumed.Step == coming.Step && assumed.Revision == coming.Revision;

    private ControlHorizon NewHorizon()
    {
        int past = rules.Shrinks ? (int)Math.Min(Situation.Step, nodeTimes.Length - 2) : 0;
        var fresh = new ControlHorizon(Situation, past, rules.IsAnchored, TimeOf(Situation), rules.Shrinks);
        fresh.Load(Situation, TimeOf(Situation));
        return fresh;
    }

    /// <summary>Makes the plan from one linearization, whose parameters stay. Returns false if a full solve is needed.</summary>
    private bool Feedback(CancellationToken cancellation)
    {
        Prepare(Situation);
        bool isReady = preparation == Preparation.Ready;
        preparation = Preparation.None;
        if (!isReady)
            return false;
        Array.Copy(Situation.Inputs, assumed.Inputs, horizon.Spec.Layout.Varying.End);
        horizon.Load(assumed, TimeOf(assumed));
        if (!replanner.Feedback(assumed.Step, cancellation))
            return false;
        assumed.CopyTo(Situation);
        Plan = replanner.Plan;
        Iterations = replanner.Iterations;
        return true;
    }

    private void Solve(CancellationToken cancellation)
    {
        long step = Situation.Step;
        if (
            !ReferenceEquals(horizon.Problem, Situation.Problem)
            || (rules.Shrinks && horizon.Past != step)
            || !horizon.Suits(TimeOf(Situation))
            || !horizon.HasDelaysOf(Situation)
        )
            Rebuild();
        horizon.Load(Situation, TimeOf(Situation));
        bool isOptimal = replanner.Solve(horizon.Spec, step, warmStartKind, lasts: rules.Corrects || !rules.Shrinks, cancellation);
        Iterations = replanner.Iterations;
        if (!isOptimal)
        {
            Relax(replanner.Failure!, cancellation);
            return;
        }

        Plan = replanner.Plan!;
        warmStartKind = WarmStartKind.Warm;
        if (!rules.Corrects || horizon.Spec.NodeTimes.Length <= (rules.IsShifted ? 2 : 1))
            return;
        foreach (int slot in controls)
            made[slot] = isMade ? made[slot] : Plan[0][Plan.Place(0, slot)];
        CanCorrect = replanner.Prepare(made, rules.IsShifted);
    }

    private void Rebuild()
    {
        var model = Situation.Problem.Model;
        foreach (var delay in model.Delays)
            DelayCheck.ForValue(model, delay.By, Situation.LongestOf(delay.By), Situation.Past);
        var fresh = NewHorizon();
        if (fresh.Spec.Scenarios.Count != horizon.Spec.Scenarios.Count)
        {
            using var old = replanner;
            replanner = Replanner.For(fresh.Spec, rules.Settings, Between, old);
        }

        if (!ReferenceEquals(fresh.Problem.Scenarios, horizon.Problem.Scenarios))
            warmStartKind = WarmStartKind.Resampled;
        if (!fresh.Limits.SequenceEqual(horizon.Limits) || fresh.Past < horizon.Past || !horizon.HasDelaysOf(Situation))
            warmStartKind = WarmStartKind.Renewed;
        horizon = fresh;
    }

    private void Relax(SolveResult failure, CancellationToken cancellation)
    {
        Trouble = failure.Message;
        foreach (var spec in Relaxation.Of(horizon.Spec, failure))
        {
            using var once = Replanner.For(spec, rules.Settings, Between, replanner);
            bool isOptimal = once.Solve(spec, Situation.Step, WarmStartKind.Renewed, lasts: false, cancellation);
            Iterations += once.Iterations;
            if (!isOptimal)
                continue;
            Plan = once.Plan;
            relaxed = once.Result(spec);
            Trouble = $"The limits cannot all be kept, so the plan breaks them as little as it can. {failure.Message}";
            return;
        }
    }
}
