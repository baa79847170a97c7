using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;

namespace ModelDsl.Solving;

/// <summary>A point to solve from, or one that a solve has reached, with the discretization and the scaling that go with it.</summary>
/// <param name="Trajectories">The decisions and the states.</param>
/// <param name="Integration">The scheme and its meshes.</param>
/// <param name="Scales">The scaling.</param>
internal sealed record Candidate(Trajectories Trajectories, IntegratorSettings Integration, Scales Scales)
{
    /// <summary>The multipliers, if it has been solved and they are worth starting from.</summary>
    public SavedMultipliers? Multipliers { get; init; }

    /// <summary>How far the horizon has moved on since the multipliers were found.</summary>
    public double Later { get; init; }

    /// <inheritdoc cref="Nlp.PrimalDual{T}.Barrier"/>
    public double Barrier { get; init; }

    /// <inheritdoc cref="Nlp.PrimalDual{T}.IsPaused"/>
    public bool IsPaused { get; init; }

    /// <inheritdoc cref="Nlp.PrimalDual{T}.Infeasibility"/>
    public double Infeasibility { get; init; }

    /// <summary>One rank's part.</summary>
    public Candidate Sliced(Slice slice) =>
        this with
        {
            Trajectories = Trajectories.Sliced(slice),
            Multipliers = Multipliers?.Sliced(slice),
        };

    /// <summary>With the scenarios of all ranks.</summary>
    public Candidate Gathered() =>
        Trajectories.Spec.Part is var (slice, _)
            ? this with
            {
                Trajectories = Trajectories.Gathered(),
                Multipliers = Multipliers?.Gathered(slice),
            }
            : this;
}

/// <summary>How a solve ended.</summary>
/// <param name="Status">The reason.</param>
/// <param name="Message">The reason, for the user.</param>
/// <param name="Last">The last point.</param>
/// <param name="Objective">The objective there, in the user's sign.</param>
internal sealed record SolveResult(SolveStatus Status, string Message, Candidate Last, double Objective)
{
    /// <summary>Whether no other start is worth trying after this one.</summary>
    public bool EndsSearch =>
        Status is SolveStatus.Cancelled or SolveStatus.IterationLimit or SolveStatus.Unbounded
        || (Status == SolveStatus.Optimal && Certificate is not { IsOnPlateau: true } && Ridge is null);

    /// <inheritdoc cref="Round.Ridge"/>
    public Ridge? Ridge { get; init; }

    /// <inheritdoc cref="Round.ScenarioObjectives"/>
    public double[]? ScenarioObjectives { get; init; }

    /// <summary>Null unless a search has found whole numbers.</summary>
    public IntegerBound? Integers { get; init; }

    public Discretization? Discretization { get; init; }

    public int Iterations { get; init; }

    /// <summary>In the user's units.</summary>
    public Nlp.Certificate? Certificate { get; init; }

    /// <inheritdoc cref="Nlp.SolverRun.Repairs"/>
    public Nlp.Repair Repairs { get; init; }

    /// <summary>Null for a step of a loop that kept its NLP instance.</summary>
    public SolveRecord? SolveRecord { get; init; }

    /// <inheritdoc cref="Nlp.SolverRun.SubproblemIterations"/>
    public int SubproblemIterations { get; init; }

    /// <inheritdoc cref="Nlp.SolverRun.ForeignTime"/>
    public TimeSpan ForeignTime { get; init; }
}
