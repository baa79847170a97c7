using ModelDsl.Dynamics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>Names the variables that have left their given values far behind, the decisions first: the others follow from them.</summary>
internal static class DivergingVariables
{
    /// <summary>Null if none has grown by the least factor.</summary>
    public static string? Describe(Trajectories trajectories, double least)
    {
        var spec = trajectories.Spec;
        (int Slot, double Value, int Node, int Scenario) Peak(int slot) =>
            slot == Arguments.Time
                ? (slot, trajectories.Times[^1], 0, 0)
                : Enumerable
                    .Range(0, trajectories.Count)
                    .SelectMany(scenario =>
                        trajectories.Times.Select(
                            (_, node) => (slot, Value: trajectories[scenario][trajectories.Place(node, slot)], node, scenario)
                        )
                    )
                    .MaxBy(peak => Math.Abs(peak.Value));
        double Growth(int slot, double value) =>
            Math.Abs(value) / Math.Max(1, Math.Abs(slot == Arguments.Time ? spec.NodeTimes[^1] : spec.Scenarios.Common[slot]));
        var peaks = spec.Layout.Point.Concat(spec.Decided).Select(Peak).OrderByDescending(peak => Growth(peak.Slot, peak.Value)).ToArray();
        least = Math.Max(least, Math.Cbrt(Growth(peaks[0].Slot, peaks[0].Value)));
        var grown = peaks
            .Where(peak => Growth(peak.Slot, peak.Value) > least)
            .OrderBy(peak => spec.Layout.Unknowns.Contains(peak.Slot) && spec.Starts.GetValueOrDefault(peak.Slot)?.Kind != StartKind.Free)
            .ToArray();
        if (grown.Length == 0)
            return null;

        var (first, value, at, where) = grown[0];
        bool isTimeless = first == Arguments.Time || spec.IsFree(first),
            isShared = first == Arguments.Time || (!spec.Layout.Point.Contains(first) && !spec.Recourse.Contains(first));
        string name = Faults.Variable(spec, first);
        return Invariant($"The problem seems unbounded: {name} grew to {value:G3}")
            + Invariant($"{Faults.Within(spec, isTimeless ? null : trajectories.Times[at], isShared ? null : where)}")
            + (grown.Length > 1 ? $", and with it {Wording.List([.. grown.Skip(1).Select(peak => Faults.Variable(spec, peak.Slot))])}" : "")
            + $". {(value > 0 ? "An upper" : "A lower")} bound on {name} may be missing, or a cost, or the objective may have the "
            + "wrong sign.";
    }
}
