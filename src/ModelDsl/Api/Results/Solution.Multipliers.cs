using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

// What each limit costs.
public sealed partial class Solution<TModel>
{
    /// <summary>
    /// The derivative of <see cref="Objective"/> by the limit of a constraint: by the number that its term is compared with, or that is
    /// added to its right side. It is about 0 where the constraint has room.
    /// </summary>
    /// <param name="constraint">One of the problem's, or one side of it or of a variable's bounds. It may be written anew.</param>
    /// <param name="scenario">The only scenario in which the limit moves. The parts of all scenarios add up to the whole.</param>
    /// <param name="time">The only node at which the limit of a path constraint moves.</param>
    public double Multiplier(Constraint<TModel> constraint, int? scenario = null, double? time = null)
    {
        if (constraint.Limits is not [var asked])
            throw new ProblemException($"{constraint} has a multiplier for each of its parts. Ask for one at a time.");
        if (Phased is var (whole, view))
            return whole.Multiplier(view.Whole(asked), scenario, time + Table.Origin(Checked(scenario ?? 0)));
        var prices = PricesOf(constraint.ToString(), asked.IsPath, scenario, time);
        int[] found = Find(asked, own => own) is [_, ..] same
            ? same
            : Find(asked, own => own with { Penalty = null, Chance = null, Risk = null });
        if (found.Length > 0)
            return found.Sum(index => prices.OfConstraint(index, asked));
        return IsOwnBound(asked) ? prices.OfBounds(asked) : throw new ProblemException($"The problem has no constraint {constraint}.");
    }

    /// <summary>
    /// The derivative of <see cref="Objective"/> as a variable's <c>Min</c> and <c>Max</c> rise together. Where it rests on both at
    /// different times, ask for each as a constraint.
    /// </summary>
    /// <param name="bounded">A state, an algebraic variable, a decision, or the time for the bounds of a free final time.</param>
    /// <param name="scenario">The only scenario in which the bound moves. The parts of all scenarios add up to the whole.</param>
    /// <param name="time">The only node at which the bound moves.</param>
    public double Multiplier(Quantity<TModel> bounded, int? scenario = null, double? time = null)
    {
        var spec = Trajectories.Spec;
        int slot = bounded.Index;
        if (slot == VariableLayout.Time && spec.FinalTime is { IsEquality: false } final)
            return PriceOfBounds("the final time", slot, final, scenario, time);
        if (!spec.Layout.Unknowns.Contains(slot) && !spec.Decided.Contains(slot))
            throw new ProblemException(
                $"The solver does not move {bounded.Name}, so it has no bound with a multiplier. For a parameter, use ObjectiveSensitivity."
            );
        if (spec.OwnBounds(slot) == Bounds.None)
            throw new ProblemException($"{bounded.Name} has neither a Min nor a Max. For a constraint on it, pass that constraint.");
        return PriceOfBounds(bounded.Name, slot, spec.OwnBounds(slot), scenario, time);
    }

    private double PriceOfBounds(string subject, int slot, Bounds bounds, int? scenario, double? time)
    {
        bool isPath = Trajectories.Spec.Layout.Varying.Contains(slot);
        if (Phased is not var (whole, view))
            return PricesOf(subject, isPath, scenario, time).OfBounds(slot, bounds);

        var prices = whole.PricesOf(subject, isPath, scenario, time + Table.Origin(Checked(scenario ?? 0)));
        return prices.OfBounds(view.Whole(slot).Index, bounds, view.NodesOf(slot, whole.Table.Trajectories.Timeline));
    }

    /// <summary>Whether some limits are both of another's, or the one side of them that they state.</summary>
    private static bool AreAmong(Bounds asked, Bounds own) =>
        asked == own
        || (!own.IsEquality && (asked == own with { Lower = Bounds.None.Lower } || asked == own with { Upper = Bounds.None.Upper }));

    private bool IsOwnBound(ConstraintSpec asked) =>
        asked is { IsStrict: true, Form.Parts: [({ IsRate: false, Moment: Moment.Always or Moment.Timeless } sample, not 0)] }
        && (Trajectories.Spec.Layout.Unknowns.Contains(sample.Quantity) || Trajectories.Spec.Decided.Contains(sample.Quantity))
        && AreAmong(ShadowPrices.BoundsOf(asked), Trajectories.Spec.OwnBounds(sample.Quantity));

    /// <summary>The numbers of the problem's constraints that are the asked one, in some view of them.</summary>
    private int[] Find(ConstraintSpec asked, Func<ConstraintSpec, ConstraintSpec> view)
    {
        bool IsAsked(ConstraintSpec own) =>
            own.Form.Constant == asked.Form.Constant
            && own.Form.Parts.SequenceEqual(asked.Form.Parts)
            && AreAmong(new(asked.Min, asked.Max), new(own.Min, own.Max))
            && view(own with { Min = asked.Min, Max = asked.Max }).Numbers.SequenceEqual(asked.Numbers);
        return [.. Trajectories.Spec.Constraints.Index().Where(own => IsAsked(own.Item)).Select(own => own.Index)];
    }

    private ShadowPrices PricesOf(string subject, bool isPath, int? scenario, double? time)
    {
        var optimum = EnsureOptimal().Result.Last;
        int? asked = scenario is { } one ? Checked(one) : null;
        if (time is not { } when)
            return new(optimum, asked, null);
        if (!isPath)
            throw new ProblemException($"The limit on {subject} does not hold along the path, so its multiplier has no time.");
        if (Trajectories.Spec.HasOwnTimes && scenario is null && ScenarioCount > 1)
            throw new ProblemException("Each scenario has times of its own, so a multiplier at a time needs a scenario too.");
        if (Array.FindIndex(Trajectories.TimesOf(asked ?? 0), node => Timeline.Coincide(node, when)) is >= 0 and int found)
            return new(optimum, asked, found);
        throw new ProblemException(Invariant($"Limits hold at the nodes, and the time {when} is none. Take one of the solution's Times."));
    }
}
