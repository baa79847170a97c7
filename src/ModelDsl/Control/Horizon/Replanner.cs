using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>How a solve follows from the last good one.</summary>
internal enum WarmStartKind
{
    /// <summary>The same scenarios, so that states and multipliers carry over.</summary>
    Warm,

    /// <summary>The same scenarios on a longer horizon, whose sizes are not known yet.</summary>
    Grown,

    /// <summary>As many scenarios with other values, so that decisions and multipliers carry over, and the states are simulated.</summary>
    Resampled,

    /// <summary>Another problem, so that only the decisions carry over.</summary>
    Renewed,
}

/// <summary>Solves a problem again and again as its horizon moves on, each time from the last optimum.</summary>
internal abstract class Replanner : IDisposable
{
    /// <summary>The trajectories of the last optimum. The next solve may overwrite them.</summary>
    public Trajectories? Plan { get; protected set; }

    /// <summary>A solution to start from while there is no optimum.</summary>
    public SolveResult? Guess { get; set; }

    /// <summary>The steps and the sizes of the last optimum.</summary>
    public IntegratorSettings? Integration { get; protected set; }

    /// <summary>The iterations of the last solve.</summary>
    public int Iterations { get; protected set; }

    /// <summary>Why the last solve found no optimum; null if it did.</summary>
    public SolveResult? Failure { get; protected set; }

    /// <param name="spec">The first problem. All later ones have as many scenarios.</param>
    /// <param name="settings">The options.</param>
    /// <param name="between">The time from one step to another.</param>
    /// <param name="earlier">One whose last optimum serves as the first guess.</param>
    public static Replanner For(ProblemSpec spec, SolveSettings settings, Func<long, long, double> between, Replanner? earlier = null)
    {
        int lanes = SolveEntry.Check(spec, settings);
        var replanner =
            spec.NeedsIntegerSearch() || (spec.HasChances && spec.ScenarioCount > 1)
                ? new SearchReplanner(settings, between)
                : new Factory(spec, settings, between).RunOn(lanes);
        replanner.Plan = earlier?.Plan;
        replanner.PlanStep = earlier?.PlanStep ?? 0;
        return replanner;
    }

    /// <summary>The step at which the horizon of the last optimum begins.</summary>
    public long PlanStep { get; protected set; }

    /// <summary>Returns whether it found an optimum.</summary>
    /// <param name="spec">The problem. If it is the very one of the last optimum, with other data, the solve does not allocate.</param>
    /// <param name="step">The step at which its horizon begins.</param>
    /// <param name="kind">What carries over.</param>
    /// <param name="lasts">Whether the solver's memory is kept, for the next solve or for a correction.</param>
    /// <param name="cancellation">Ends the solve.</param>
    public abstract bool Solve(ProblemSpec spec, long step, WarmStartKind kind, bool lasts, CancellationToken cancellation);

    /// <summary>Linearizes at the last plan, shifted to a step. Returns whether <see cref="Feedback"/> can follow.</summary>
    /// <param name="spec">The problem, which must be the very one of the last plan, with other data.</param>
    /// <param name="step">The step at which its horizon begins.</param>
    public abstract bool Linearize(ProblemSpec spec, long step);

    /// <summary>Makes the plan from the linearization and the problem's starts as they are now, unless it could not be trusted.</summary>
    public abstract bool Feedback(long step, CancellationToken cancellation);

    /// <summary>Drops a linearization, once the problem has the data of the last plan again.</summary>
    public abstract void Withdraw();

    /// <summary>The result of the last solve, on a copy of its problem whose data no longer change.</summary>
    public abstract SolveResult Result(ProblemSpec frozen);

    /// <inheritdoc cref="Corrector{T}.Prepare"/>
    public abstract bool Prepare(double[] made, bool isShifted);

    /// <inheritdoc cref="Corrector{T}.Correct"/>
    public abstract bool Correct(double[] measured, double[] move);

    /// <summary>See <see cref="ReadingCorrector{T}.Prepare"/>.</summary>
    public virtual bool PrepareReadings(double[] sample, (int Quantity, double Deviation)[] sensors) => false;

    /// <summary>Corrects the plan for other readings at its last node, by quantity. Returns whether that could be done.</summary>
    public virtual bool CorrectReadings(double[] sample) => false;

    /// <summary>The last optimum for a saved state; null if there is none.</summary>
    /// <param name="spec">The problem of the next solve.</param>
    public virtual SavedOptimum? Memory(ProblemSpec spec) => null;

    /// <summary>Takes up a saved optimum as far as it fits, before any solve. Returns whether a correction can be prepared.</summary>
    /// <param name="saved">The optimum.</param>
    /// <param name="spec">Its problem.</param>
    /// <param name="isSolvedAgain">Whether the solver is brought to it, as a correction needs.</param>
    public virtual bool Recall(SavedOptimum saved, ProblemSpec spec, bool isSolvedAgain) => false;

    public abstract void Dispose();

    private sealed class Factory(ProblemSpec spec, SolveSettings settings, Func<long, long, double> between) : ILaneWork<Replanner>
    {
        public Replanner Run<T>()
            where T : unmanaged, ILanes<T> => new Replanner<T>(SolveEntry.TeamFor<T>(spec, settings.Threads), settings, between);
    }
}
