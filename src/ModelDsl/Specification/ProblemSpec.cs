using System.Collections.Immutable;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>A resolved problem: its scenarios are those that are solved or simulated. <see cref="Resolver"/> makes it.</summary>
internal sealed record ProblemSpec : ProblemParts
{
    public ProblemSpec(ModelDescriptor model, IModel instance, ScenarioTable scenarios)
        : base(model, instance, scenarios) { }

    /// <summary>Takes over the parts as they are.</summary>
    public ProblemSpec(ProblemParts parts)
        : base(parts) { }

    /// <summary>The sum of squares, if the problem is an estimate.</summary>
    public LeastSquares? Fit { get; init; }

    /// <summary>The real times of the nodes, if the experiments of a fit have their own.</summary>
    public TimeWarp? Warp { get; init; }

    /// <summary>Which scenarios share which moves, if they are the leaves of a tree.</summary>
    public ScenarioTree? Tree { get; init; }

    /// <summary>Null unless this is a continuous problem within a search for whole numbers, or the result of one.</summary>
    public BranchBounds? Branch { get; init; }

    /// <summary>Null outside a controller or an estimator.</summary>
    public Loop? Loop { get; init; }

    /// <summary>Whether all parameters keep their given values, the free ones too.</summary>
    public bool HoldsParameters { get; init; }

    /// <summary>Whether the states' own bounds are left to soft constraints.</summary>
    public bool DropsStateBounds { get; init; }

    /// <summary>The states whose own bounds are left to the model to keep.</summary>
    public int[] Unbounded { get; init; } = [];

    /// <summary>Whether this is a later phase by itself. The scenarios then give the time at its start, in the time's slot.</summary>
    public bool FollowsPhase { get; init; }

    /// <summary>Null unless this is one rank's part of a problem.</summary>
    public RankPart? Part { get; init; }

    public Cluster? Cluster => Part?.Slice.Cluster;

    /// <summary>The number of scenarios on all ranks.</summary>
    public int ScenarioCount => Part?.Slice.Total ?? Scenarios.Count;

    /// <summary>The user's number of the first scenario that this process holds.</summary>
    public int FirstScenario => Part?.Slice.First ?? 0;

    /// <summary>The first limit on a risk measure across several scenarios, if there is one.</summary>
    public ConstraintSpec? RiskLimit => ScenarioCount > 1 ? Constraints.Find(constraint => constraint.Risk is not null) : null;

    /// <summary>The controls that may change within a segment of the horizon.</summary>
    public IEnumerable<int> RampedControls =>
        LinearControls
            .Where(slot => !Profiles.ContainsKey(slot))
            .Concat(Profiles.Where(given => given.Value.Ramps).Select(given => given.Key));

    /// <summary>The controls and parameters that a solver decides.</summary>
    public IEnumerable<int> Decided => Model.Layout.Controls.Concat(Model.Layout.Parameters).Where(IsDecided);

    /// <summary>The problem of one scenario alone, for a simulation.</summary>
    public ProblemSpec Only(int scenario) => With(Scenarios.Only(scenario), _ => scenario);

    /// <summary>With other scenarios, each of which has the given profiles of one of these.</summary>
    public ProblemSpec With(ScenarioTable scenarios, Func<int, int> source) =>
        this with
        {
            Scenarios = scenarios,
            Part = null,
            Branch = Branch?.For(source),
            Warp = Warp?.For(scenarios.Count, source),
            Jumps = Jumps.ConvertAll(jump => jump.For(source)),
            Profiles = Profiles.ToImmutableSortedDictionary(
                given => given.Key,
                given => given.Value with { Across = (scenario, from, to) => given.Value.Across(source(scenario), from, to) }
            ),
        };

    /// <summary>One rank's part of a resolved problem. The weights stay those of the whole.</summary>
    public ProblemSpec Sliced(Slice slice)
    {
        int first = slice.First;
        return With(Scenarios.Rows(first, slice.Count), scenario => first + scenario) with
        {
            Part = new(slice, this),
            Tree = Tree is null ? null : Tree with { FirstLeaf = first },
            Fit = Fit is null ? null : Fit with { Misfits = [.. Fit.Misfits.Select(misfit => misfit.From(first))] },
        };
    }

    /// <summary>Changes a problem and, if it is a rank's part, the whole in the same way.</summary>
    public ProblemSpec Changed(Func<ProblemSpec, ProblemSpec> change) =>
        change(this) with
        {
            Part = Part is null ? null : Part with { Whole = change(Part.Whole) },
        };

    public int[] StartsOf(StartKind kind) => [.. Starts.Where(start => start.Value.Kind == kind).Select(start => start.Key)];

    /// <summary>Whether some parameter has a profile.</summary>
    public bool ParametersChange => Profiles.Keys.Any(Model.Layout.Timeless.Contains);

    /// <summary>Whether a slot is a parameter that is free or has a prior in an estimate, and that the scenarios do not set.</summary>
    public bool IsFree(int slot) =>
        Model.Quantities[slot] is { Kind: QuantityKind.Parameter } info
        && (info.Free || Freed.Contains(slot) || (Fit is not null && Priors.ContainsKey(slot)))
        && !HoldsParameters
        && !Scenarios.Slots.Contains(slot);

    /// <summary>Whether a slot is a free parameter that the <see cref="Branch"/> holds in every scenario.</summary>
    public bool IsHeld(int slot) => Branch?.Holds(slot, 0) == true && IsFree(slot);

    /// <summary>Whether a slot is a control or a free parameter that neither a profile nor equal bounds fix.</summary>
    public bool IsDecided(int slot)
    {
        var info = Model.Quantities[slot];
        bool mayVary = (IsFree(slot) && !IsHeld(slot)) || info.Kind == QuantityKind.Control;
        return mayVary && info.Min < info.Max && !Profiles.ContainsKey(slot);
    }

    /// <summary>A variable's own bounds, narrowed by the path constraints on it alone.</summary>
    public Bounds BoundsOf(int slot)
    {
        var bounds = BaseBounds(slot);
        foreach (var constraint in Constraints)
            if (AsBound(constraint) is var (bounded, limits) && bounded == slot)
                bounds = Narrowed(bounds, limits);
        return bounds;
    }

    /// <summary>Those of each slot below a count.</summary>
    public Bounds[] BoundsOfFirst(int slots)
    {
        var bounds = new Bounds[slots];
        for (int slot = 0; slot < slots; slot++)
            bounds[slot] = BoundsOf(slot);
        return bounds;
    }

    /// <summary>Whether <see cref="BoundsOf"/> already stands for a constraint.</summary>
    public bool IsBound(ConstraintSpec constraint)
    {
        if (AsBound(constraint) is not { } asked)
            return false;
        var bounds = BoundsOf(asked.Slot);
        return bounds.Within(asked.Limits) == bounds;
    }

    public Bounds OwnBounds(int slot) => new(Model.Quantities[slot].Min, Model.Quantities[slot].Max);

    /// <summary>Where an estimate's prior and a log scale allow a parameter or a start to be.</summary>
    public Bounds Support(int slot) =>
        (Fit is not null && Priors.TryGetValue(slot, out var prior) ? new(prior.Minimum, prior.Maximum) : Bounds.None).Within(
            Fit?.LogScaled.Contains(slot) == true ? new(0, double.PositiveInfinity) : Bounds.None
        );

    private Bounds BaseBounds(int slot) =>
        Model.Quantities[slot].Kind switch
        {
            QuantityKind.Parameter => Narrowed(OwnBounds(slot), Support(slot)),
            QuantityKind.State or QuantityKind.Algebraic when DropsStateBounds || Unbounded.Contains(slot) => Bounds.None,
            _ => OwnBounds(slot),
        };

    /// <summary>Bounds must keep an interior. A constraint that would leave none stays a constraint.</summary>
    private static Bounds Narrowed(Bounds bounds, Bounds by)
    {
        var both = bounds.Within(by);
        return both.Lower < both.Upper ? both : bounds;
    }

    /// <summary>The bounds that a constraint puts on one variable, if it does no more.</summary>
    public (int Slot, Bounds Limits)? AsBound(ConstraintSpec constraint) => constraint.IsWindowed ? null : AsLocalBound(constraint);

    /// <summary>The same, also where they hold in a window or a phase only.</summary>
    public (int Slot, Bounds Limits)? AsLocalBound(ConstraintSpec constraint)
    {
        if (!constraint.IsPath || !constraint.IsStrict || constraint.Form.Parts is not [({ IsRate: false } sample, not 0 and var factor)])
            return null;
        if (sample.Info.Kind is not (QuantityKind.State or QuantityKind.Algebraic) && !IsDecided(sample.Quantity))
            return null;
        double first = (constraint.Min - constraint.Form.Constant) / factor,
            second = (constraint.Max - constraint.Form.Constant) / factor;
        return (sample.Quantity, new(Math.Min(first, second), Math.Max(first, second)));
    }
}
