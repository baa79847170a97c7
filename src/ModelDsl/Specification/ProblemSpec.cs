using System.Collections.Immutable;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Optimization;
using ModelDsl.Uncertainty;

namespace ModelDsl.Specification;

/// <summary>Everything that a user has said about a problem. Variables are named by their input slots.</summary>
/// <param name="Model">The model class.</param>
/// <param name="Instance">Supplies what is not a number. Its numbers are in the scenarios.</param>
/// <param name="Scenarios">The inputs of each scenario.</param>
internal sealed record ProblemSpec(ModelDescriptor Model, IModel Instance, ScenarioTable Scenarios)
{
    /// <summary>The times of the nodes, or their guesses. A static problem has the one node 0.</summary>
    public double[] NodeTimes { get; init; } = [0];

    public Limits? FinalTime { get; init; }

    public Limits? IntervalLengths { get; init; }

    public int MovesPerInterval { get; init; } = 1;

    public ImmutableHashSet<int> Recourse { get; init; } = [];

    public ImmutableHashSet<int> LinearControls { get; init; } = [];

    public ImmutableSortedDictionary<int, InputProfile> Profiles { get; init; } = ImmutableSortedDictionary<int, InputProfile>.Empty;

    public ImmutableSortedDictionary<int, double> RateLimits { get; init; } = ImmutableSortedDictionary<int, double>.Empty;

    public ImmutableSortedDictionary<int, double> MovePenalties { get; init; } = ImmutableSortedDictionary<int, double>.Empty;

    /// <summary>The states whose start is not their given value.</summary>
    public ImmutableSortedDictionary<int, StartRule> Starts { get; init; } = ImmutableSortedDictionary<int, StartRule>.Empty;

    public ImmutableSortedDictionary<int, Func<double, double>> Guesses { get; init; } = ImmutableSortedDictionary<int, Func<double, double>>.Empty;

    public Goal? Goal { get; init; }

    public ImmutableList<Limit> Constraints { get; init; } = [];

    public bool IsStatic => NodeTimes.Length == 1;

    public bool HasFreeTimes => FinalTime is { IsEquality: false } || IntervalLengths is not null;

    /// <summary>The objective and the constraints.</summary>
    public IEnumerable<LinearForm> Forms => Constraints.Select(limit => limit.Form).Concat(Goal is null ? [] : [Goal.Form]);

    public IEnumerable<Sample> Samples => Forms.SelectMany(form => form.Parts).Select(part => part.Sample);

    /// <summary>The quantities whose integrals are needed.</summary>
    public int[] Integrands => [.. Samples.Where(sample => sample.Moment == Moment.Integral).Select(sample => sample.Quantity).Distinct().Order()];

    /// <summary>The controls that may change within a piece of the horizon.</summary>
    public IEnumerable<int> RampedControls => LinearControls.Where(slot => !Profiles.ContainsKey(slot)).Concat(Profiles.Where(given => given.Value.Ramps).Select(given => given.Key));

    /// <summary>The controls and parameters that a solver decides.</summary>
    public IEnumerable<int> Decided => Model.All(QuantityKind.Control).Concat(Model.All(QuantityKind.Parameter)).Where(IsDecided);

    public int[] StartsOf(StartKind kind) => [.. Starts.Where(start => start.Value.Kind == kind).Select(start => start.Key)];

    /// <summary>Whether a slot is a control or a free parameter that neither a profile nor equal bounds fix.</summary>
    public bool IsDecided(int slot) => Model.Quantities[slot] is var info && (info.Free || info.Kind == QuantityKind.Control) && info.Min < info.Max && !Profiles.ContainsKey(slot);

    /// <summary>A variable's own bounds, narrowed by the path constraints on it alone.</summary>
    public Limits BoundsOf(int slot) => Constraints.Select(AsBound).Where(bound => bound?.Slot == slot).Aggregate(OwnBounds(slot), (all, bound) => Narrowed(all, bound!.Value.Limits));

    /// <summary>Whether <see cref="BoundsOf"/> already stands for a constraint.</summary>
    public bool IsBound(Limit limit) => AsBound(limit) is var (slot, limits) && BoundsOf(slot) is var bounds && bounds.Within(limits) == bounds;

    public Limits OwnBounds(int slot) => new(Model.Quantities[slot].Min, Model.Quantities[slot].Max);

    /// <summary>Bounds must keep an interior. A constraint that would leave none stays a constraint.</summary>
    private static Limits Narrowed(Limits bounds, Limits by) => bounds.Within(by) is var both && both.Lower < both.Upper ? both : bounds;

    private (int Slot, Limits Limits)? AsBound(Limit limit)
    {
        if (!limit.IsPath || limit.Form.Parts is not [var (sample, factor)] || factor == 0) return null;
        if (sample.Info.Kind is not (QuantityKind.State or QuantityKind.Algebraic) && !IsDecided(sample.Quantity)) return null;
        double first = (limit.Min - limit.Form.Constant) / factor, second = (limit.Max - limit.Form.Constant) / factor;
        return (sample.Quantity, new(Math.Min(first, second), Math.Max(first, second)));
    }
}

/// <summary>The objective. Sign * Form is the cost, which is minimized.</summary>
internal sealed record Goal(LinearForm Form, double Sign, Risk Risk);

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
