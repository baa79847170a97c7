using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Moves the decisions of a guess, before its states are found.</summary>
internal static class GuessMoves
{
    /// <summary>The share of their sizes by which decisions are moved to break a symmetry.</summary>
    private const double PushShare = 0.05;

    /// <summary>A bound that is missing counts as this many sizes away.</summary>
    private const double Unbounded = 30;

    /// <summary>
    /// A factor near 1 with the sign of the way to a value's farther bound. It differs by slot, which breaks symmetries.
    /// </summary>
    public static double Uneven(int slot, double value, Bounds bounds) =>
        (1 + 0.3 * Math.Sin(slot)) * (bounds.Upper - value >= value - bounds.Lower ? 1 : -1);

    /// <summary>Moves them off their bounds, as the solver would, so that the states are simulated for its first point.</summary>
    /// <param name="decisions">The trajectories to change.</param>
    /// <param name="scales">Those of the guess. A zero has none yet, and the solver moves it once it has one.</param>
    public static void Inside(Trajectories decisions, Scales scales)
    {
        foreach (int slot in decisions.DecisionSlots.Where(slot => scales.Guessed![slot] > 0))
        {
            double size = scales.Values[slot];
            var (lower, upper) = decisions.Spec.BoundsOf(slot).Over(size).Interior.Over(1 / size);
            Apply(decisions, slot, value => Math.Clamp(value, lower, upper));
        }
        if (decisions.Spec.Branch is { } branch)
            Into(branch, decisions);
    }

    /// <summary>Moves them inside the bounds of a branch.</summary>
    public static void Into(BranchBounds branch, Trajectories decisions)
    {
        foreach (int slot in branch.Slots.Where(decisions.Holds))
            for (int scenario = 0; scenario < decisions.Count; scenario++)
            for (int node = 0; node < decisions.Times.Length; node++)
            {
                var (lower, upper) = branch.At(slot, decisions.Timeline.Nodes[node].Move, scenario);
                ref double value = ref decisions[scenario][decisions.Place(node, slot)];
                value = Math.Clamp(value, lower, upper);
            }
    }

    /// <summary>Moves them a little, away from a symmetry or across an edge. A negative share goes the other way.</summary>
    public static Trajectories Push(Trajectories decisions, double[] sizes, double share = PushShare)
    {
        foreach (int slot in decisions.Spec.Decided)
        {
            var bounds = decisions.Spec.BoundsOf(slot);
            Apply(decisions, slot, value => value + share * sizes[slot] * Uneven(slot, value, bounds));
        }

        return decisions;
    }

    /// <summary>Moves them, and a free final time, a share of the way to their farther bounds.</summary>
    public static Trajectories Far(Trajectories decisions, double[] sizes, double share)
    {
        double Moved(int slot, double value, Bounds bounds)
        {
            double sense = Uneven(slot, value, bounds),
                way = (sense > 0 ? bounds.Upper : bounds.Lower) - value;
            return value + share * (double.IsFinite(way) ? way : Unbounded * sense * sizes[slot]);
        }

        var spec = decisions.Spec;
        double[] times = decisions.RealUserTimes;
        double Stretch(PhaseSpec phase)
        {
            double length = times[phase.Last] - times[phase.First];
            return phase.FinalTime is { } final ? Moved(Arguments.Time, length, final) / length : 1;
        }

        var moved = new Trajectories(spec, decisions.Timeline, Timeline.Stretched(times, spec.EachPhase, Stretch));
        TrajectoryTransfer.CopyDecisions(decisions, moved, paired: true);
        foreach (int slot in spec.Decided)
        {
            var bounds = spec.BoundsOf(slot);
            Apply(moved, slot, value => Moved(slot, value, bounds));
        }

        return moved;
    }

    private static void Apply(Trajectories trajectories, int slot, Func<double, double> move)
    {
        bool isControl = trajectories.Spec.Model.Quantities[slot].Kind == QuantityKind.Control;
        for (int node = 0; node < (isControl ? trajectories.Times.Length : 1); node++)
        {
            int value = trajectories.Place(node, slot),
                change = isControl ? trajectories.Place(node, trajectories.Arguments.ChangeOf(slot)) : -1;
            for (int scenario = 0; scenario < trajectories.Count; scenario++)
            {
                double[] row = trajectories[scenario];
                double start = move(row[value]);
                if (isControl && row[change] != 0)
                    row[change] = move(row[value] + row[change]) - start;
                row[value] = start;
            }
        }
    }
}
