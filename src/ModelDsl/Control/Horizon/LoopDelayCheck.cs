using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Control;

/// <summary>Refuses loops whose history or whose discrete time could not be followed.</summary>
internal static class LoopDelayCheck
{
    public static void ForController(ProblemSpec spec)
    {
        foreach (int slot in spec.Scenarios.Slots.Where(spec.Layout.Delayed.Contains))
            throw new ProblemException($"The scenarios differ in the history of {spec.Model.Name(slot)}, but a controller has one past.");
    }

    public static void ForEstimator(ProblemSpec spec)
    {
        var model = spec.Model;
        foreach (var (_, _, by) in model.Delays)
            if ((model.Quantities[by].Free || spec.Priors.ContainsKey(by)) && double.IsInfinity(model.Quantities[by].Max))
                throw new ProblemException($"The delay {model.Name(by)} is estimated, so it needs a Max: that much history is kept.");
        if (model.NextValues is not [var (state, _), ..])
            return;

        double[] nodes = spec.NodeTimes;
        bool IsNode(double time) =>
            time <= nodes[^1]
                ? Timeline.Locate(nodes, time).Fraction == 0
                : Math.Abs(Math.IEEERemainder(time - nodes[^1], nodes[^1] - nodes[^2])) < LoopJumps.Rounding * nodes[1];
        var changes = spec
            .Profiles.SelectMany(given => given.Value.Times.Select(time => (Slot: given.Key, Time: time)))
            .Concat(spec.Jumps.Select(jump => (Slot: jump.State, jump.Time)));
        foreach (var (slot, time) in changes.Where(change => !IsNode(change.Time)))
            throw new ProblemException(
                Invariant($"{model.Name(state)} steps once in each interval, so an estimator cannot cut one at time {time}, where ")
                    + $"{model.Name(slot)} changes."
            );
    }
}
