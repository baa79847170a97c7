using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>Carries trajectories over to another timeline or other scenarios, by real time.</summary>
internal static class TrajectoryTransfer
{
    /// <summary>The value of a control or a free parameter at a time. Beyond the end it stays as it was.</summary>
    public static double ValueAt(Trajectories trajectories, int scenario, int slot, double time)
    {
        var (node, fraction) = Timeline.Locate(trajectories.Marks, time);
        double[] row = trajectories[scenario];
        bool ramps = fraction > 0 && trajectories.Spec.Layout.Controls.Contains(slot);
        double change = ramps ? fraction * row[trajectories.Place(node, trajectories.Arguments.ChangeOf(slot))] : 0;
        return row[trajectories.Place(node, slot)] + change;
    }

    /// <summary>
    /// The same decisions on a timeline with more nodes, for paired scenarios or, if they share all decisions, for others.
    /// </summary>
    public static Trajectories WithDecisions(Trajectories source, ProblemSpec spec, Timeline timeline, bool paired)
    {
        var target = new Trajectories(spec, timeline, source.RealUserTimes);
        for (int scenario = 0; paired && spec.HasOwnTimes && scenario < target.Count; scenario++)
            target.SetTimes(scenario, source.RealUserTimesOf(scenario));

        CopyDecisions(source, target, paired);
        return target;
    }

    /// <summary>The same trajectories for a problem that differs in its data alone. A single one goes to all scenarios.</summary>
    public static Trajectories Copy(Trajectories source, ProblemSpec spec)
    {
        var target = WithDecisions(source, spec, source.Timeline, paired: source.Count > 1);
        CopyPoints(source, target);
        for (int scenario = 0; scenario < target.Count; scenario++)
        for (int node = 0; node < target.Times.Length; node++)
            foreach (int slot in spec.Layout.Delayed)
                for (int power = 0; power <= Arguments.MaxDegree; power++)
                {
                    int place = target.Place(node, target.Arguments.TermOf(slot, power));
                    target[scenario][place] = source[source.Count > 1 ? scenario : 0][place];
                }

        return target;
    }

    /// <summary>Gives the target at each time the decisions that the source has some time later.</summary>
    public static void CopyDecisions(Trajectories source, Trajectories target, bool paired, double later = 0)
    {
        foreach (int slot in target.DecisionSlots.Where(source.Holds))
        {
            bool own = paired && target.Spec.Recourse.Contains(slot);
            for (int scenario = 0; scenario < (own ? target.Count : 1); scenario++)
                target.SetDecision(slot, time => ValueAt(source, scenario, slot, time + later), own ? scenario..(scenario + 1) : ..);
        }
    }

    /// <summary>
    /// Copies the states and algebraic variables of the same scenarios or of a single one, along straight lines between nodes, and
    /// returns the nodes that both have. A given start stays as it is.
    /// </summary>
    public static bool[] CopyPoints(Trajectories source, Trajectories target, double later = 0)
    {
        var model = target.Spec.Model;
        var common = new bool[target.Times.Length];
        for (int node = 0; node < common.Length; node++)
        {
            var (from, fraction) = Timeline.Locate(source.Marks, target.Marks[node] + later);
            common[node] = fraction == 0 && Timeline.Coincide(source.Marks[from], target.Marks[node] + later);

            // A node before a jump takes the values from before the source's.
            for (int instants = common[node] ? target.Timeline.InstantsAfter(node) : 0; instants > 0; instants--)
                from -= from > 0 && source.Timeline.IsInstant(from - 1) ? 1 : 0;
            foreach (int slot in model.Layout.Unknowns)
            {
                if (node == 0 && model.Quantities[slot].Kind == QuantityKind.State && !target.Spec.Starts.ContainsKey(slot))
                    continue;
                int to = target.Place(node, slot),
                    left = source.Place(from, slot),
                    right = fraction == 0 ? left : source.Place(from + 1, slot);
                for (int scenario = 0; scenario < target.Count; scenario++)
                {
                    double[] row = source[source.Count > 1 ? scenario : 0];
                    target[scenario][to] = double.Lerp(row[left], row[right], fraction);
                }
            }
        }

        return common;
    }
}
