using System.Collections.Immutable;
using MathNet.Numerics.Distributions;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>
/// The parts that have the same form in a <see cref="ProblemStatement"/> and in the <see cref="ProblemSpec"/> that is resolved from it.
/// Variables are named by their input slots.
/// </summary>
/// <param name="Model">The model class.</param>
/// <param name="Instance">Supplies what is not a number. Its numbers are in the scenarios.</param>
/// <param name="Scenarios">The inputs of each scenario that this process holds.</param>
internal abstract record ProblemParts(ModelDescriptor Model, IModel Instance, ScenarioTable Scenarios)
{
    /// <summary>The times of the nodes, or their guesses. A static problem has the one node 0.</summary>
    public double[] NodeTimes { get; init; } = [0];

    public Bounds? FinalTime { get; init; }

    public Bounds? IntervalLengths { get; init; }

    public int MovesPerInterval { get; init; } = 1;

    public ImmutableHashSet<int> Recourse { get; init; } = [];

    public ImmutableHashSet<int> LinearControls { get; init; } = [];

    public ImmutableSortedDictionary<int, Profile> Profiles { get; init; } = ImmutableSortedDictionary<int, Profile>.Empty;

    public ImmutableSortedDictionary<int, double> RateLimits { get; init; } = ImmutableSortedDictionary<int, double>.Empty;

    public ImmutableSortedDictionary<int, double> MovePenalties { get; init; } = ImmutableSortedDictionary<int, double>.Empty;

    /// <summary>The rules of integer controls. They steer the search for whole numbers, and no program reads them.</summary>
    public ImmutableSortedDictionary<int, SwitchRule> Switching { get; init; } = ImmutableSortedDictionary<int, SwitchRule>.Empty;

    /// <summary>The number of moves after which a control stays as it is.</summary>
    public ImmutableSortedDictionary<int, int> ControlHorizons { get; init; } = ImmutableSortedDictionary<int, int>.Empty;

    /// <summary>The decisions that an earlier solution has made for all scenarios. A resolved problem has them as data.</summary>
    public HeldPlan? Plan { get; init; }

    /// <summary>The states whose start is not their given value.</summary>
    public ImmutableSortedDictionary<int, StartRule> Starts { get; init; } = ImmutableSortedDictionary<int, StartRule>.Empty;

    public ImmutableSortedDictionary<int, Func<double, double>> Guesses { get; init; } =
        ImmutableSortedDictionary<int, Func<double, double>>.Empty;

    public ImmutableList<JumpSpec> Jumps { get; init; } = [];

    /// <summary>Empty unless the problem is composed of phases, whose rules for times and moves then stand for its own.</summary>
    public PhaseSpec[] Phases { get; init; } = [];

    /// <summary>The parameters that some phase declares free. They are free in the others too.</summary>
    public ImmutableHashSet<int> Freed { get; init; } = [];

    public Goal? Goal { get; init; }

    public ImmutableList<ConstraintSpec> Constraints { get; init; } = [];

    /// <summary>What is known of parameters and starts before any measurement. Only an estimate reads it.</summary>
    public ImmutableSortedDictionary<int, IContinuousDistribution> Priors { get; init; } =
        ImmutableSortedDictionary<int, IContinuousDistribution>.Empty;

    /// <summary>The standard deviation of what is added to a state or a parameter at the end of each interval.</summary>
    public ImmutableSortedDictionary<int, double> Noise { get; init; } = ImmutableSortedDictionary<int, double>.Empty;

    /// <summary>By quantity.</summary>
    public ImmutableSortedDictionary<int, Sensor> Sensors { get; init; } = ImmutableSortedDictionary<int, Sensor>.Empty;

    /// <inheritdoc cref="ModelDescriptor.Shelf"/>
    public Shelf Shelf { get; } = Model.Shelf;

    public VariableLayout Layout => Model.Layout;

    public bool IsStatic => NodeTimes.Length == 1;

    public bool HasFreeTimes =>
        FinalTime is { IsEquality: false } || IntervalLengths is not null || Array.Exists(Phases, phase => phase.HasFreeTimes);

    /// <summary>Whether some free times are decided for each scenario.</summary>
    public bool HasOwnTimes => HasFreeTimes && Recourse.Contains(VariableLayout.Time);

    /// <summary>The phases, or the whole problem as one.</summary>
    public PhaseSpec[] EachPhase =>
        Phases.Length > 0
            ? Phases
            :
            [
                new(0, NodeTimes.Length - 1, MovesPerInterval)
                {
                    FinalTime = FinalTime,
                    IntervalLengths = IntervalLengths,
                    HasOwnTimes = HasOwnTimes,
                },
            ];

    /// <summary>Whether only other phases have a slot.</summary>
    public bool IsAbsent(int slot, int phase) => Phases.Length > 0 && Phases[phase].Absent.Contains(slot);

    public bool HasChances => Constraints.Exists(constraint => constraint.Chance is not null);

    /// <summary>The objective and the constraints.</summary>
    public IEnumerable<LinearForm> Forms => Constraints.Select(constraint => constraint.Form).Concat(Goal is null ? [] : [Goal.Form]);

    public IEnumerable<Sample> Samples
    {
        get
        {
            foreach (var form in Forms)
            foreach (var part in form.Parts)
                yield return part.Sample;
        }
    }

    /// <summary>The quantities whose integrals are needed.</summary>
    public int[] Integrands =>
        [.. Samples.Where(sample => sample.Moment == Moment.Integral).Select(sample => sample.Quantity).Distinct().Order()];
}

/// <summary>The objective. Sign * Form is the cost, which is minimized.</summary>
internal sealed record Goal(LinearForm Form, double Sign, Risk Risk)
{
    /// <summary>What the form's constant adds to the objective.</summary>
    public double Offset => Risk.Total * Form.Constant;
}

internal enum StartKind
{
    /// <summary>The solver decides it, for each scenario.</summary>
    Free,

    /// <summary>The state's derivative is zero there.</summary>
    Steady,

    /// <summary>It equals a term that is constant in time.</summary>
    Tied,
}

internal sealed record StartRule(StartKind Kind, LinearForm? Value = null);
