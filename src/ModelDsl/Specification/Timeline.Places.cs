using ModelDsl.Modeling;

namespace ModelDsl.Specification;

// Where phases, instants and samples lie among the nodes.
internal sealed partial class Timeline
{
    private readonly (int First, int Last)[] phases;

    public int PhaseCount => phases.Length;

    /// <summary>The first and the last node of a phase.</summary>
    public (int First, int Last) NodesOf(int phase) => phases[phase];

    /// <summary>The time on the given horizon at which a phase begins.</summary>
    public double StartOf(int phase) => times[phases[phase].First];

    /// <summary>Whether a segment takes no time. Its first node has the values before a jump, and its second those after.</summary>
    public bool IsInstant(int segment) => segment < Segments && times[segment] == times[segment + 1];

    /// <summary>The number of later nodes at the same time.</summary>
    public int InstantsAfter(int node) => IsInstant(node) ? 1 + InstantsAfter(node + 1) : 0;

    /// <summary>The last node of a phase at a time since its start.</summary>
    public int IndexIn(int phase, double time) => Math.Min(IndexOf(StartOf(phase) + time), phases[phase].Last);

    /// <summary>The instant in which a jump takes place.</summary>
    public int SegmentOf(JumpSpec jump) => (jump.IsLink ? phases[jump.Phase].First : IndexIn(jump.Phase, jump.Time)) - 1;

    /// <summary>The node at which a measurement was taken.</summary>
    public int NodeOf(Misfit misfit) => misfit.IsBeforeJump ? FirstIndexOf(misfit.Time) : IndexOf(misfit.Time);

    /// <summary>The first and the last node that a sample reads. A window begins after a jump and ends before one.</summary>
    public (int First, int Last) NodesOf(Sample sample)
    {
        var (first, last) = sample.Phase is { } phase ? phases[phase] : (0, Segments);
        double start = times[first];
        int After(double time) => Math.Min(IndexOf(start + time), last);
        int Before(int node) => node > first && IsInstant(node - 1) ? node - 1 : node;

        return sample.Moment switch
        {
            Moment.Start => (first, first),
            Moment.End => (last, last),
            Moment.Point => (After(sample.Time), After(sample.Time)),
            Moment.Always => (After(sample.Time), double.IsFinite(sample.Until) ? Before(After(sample.Until)) : last),
            _ => (first, last),
        };
    }

    /// <summary>Whether a path constraint holds all across a segment.</summary>
    public bool Covers(ConstraintSpec constraint, int segment) =>
        NodesOf(constraint.Form.Parts[0].Sample) is var (first, last) && segment >= first && segment < last;

    /// <summary>
    /// The segment from which a node has its controls, and the end of it, 0 or 1, at which the node lies. A node with no time after it
    /// keeps the controls that came before, unless its phase has only just begun.
    /// </summary>
    public (int Segment, int End) Beside(int node)
    {
        if (Segments == 0 || (node < Segments && !IsInstant(node)))
            return (node, 0);

        for (int segment = node - 1; segment >= phases[Nodes[node].Phase].First; segment--)
            if (!IsInstant(segment))
                return (segment, 1);

        return (node + 1, 0);
    }

    /// <summary>The nodes of one phase, with times from its start.</summary>
    /// <param name="phase">The phase.</param>
    /// <param name="own">The timeline of its own problem, whose times the nodes get back without rounding.</param>
    public Timeline Part(int phase, Timeline own)
    {
        var (first, last) = phases[phase];
        double[] shifted = Array.ConvertAll(own.times, time => times[first] + time);
        Node Local(Node node)
        {
            var (index, fraction) = Locate(shifted, node.Time);
            double time = fraction == 0 ? own.times[index] : node.Time - times[first];
            return new(time, node.Move - Nodes[first].Move, node.IsChecked, Phase: 0);
        }

        return own.With(Array.ConvertAll(Nodes[first..(last + 1)], Local));
    }

    /// <summary>The real times of the user's nodes, with each phase stretched by a factor.</summary>
    public static double[] Stretched(double[] realUserTimes, IReadOnlyList<PhaseSpec> specs, Func<PhaseSpec, double> factor)
    {
        double[] stretched = [.. realUserTimes];
        foreach (var phase in specs)
        {
            double stretch = factor(phase);
            for (int i = phase.First + 1; i <= phase.Last; i++)
                stretched[i] = stretched[phase.First] + (realUserTimes[i] - realUserTimes[phase.First]) * stretch;
        }

        return stretched;
    }

    private static (int First, int Last)[] PhasesOf(Node[] nodes)
    {
        var found = new (int First, int Last)[nodes[^1].Phase + 1];
        for (int node = 1; node < nodes.Length; node++)
        {
            int phase = nodes[node].Phase;
            found[phase] = (phase == nodes[node - 1].Phase ? found[phase].First : node, node);
        }

        return found;
    }

    /// <summary>This timeline with an instant before each of some nodes. Limits hold on both sides of it.</summary>
    private Timeline WithInstants(HashSet<int> before)
    {
        List<Node> nodes = [];
        foreach (var (index, node) in Nodes.Index())
        {
            bool begins = index == phases[node.Phase].First;
            if (before.Contains(index))
                nodes.Add(node with { Move = begins ? node.Move : nodes[^1].Move, IsChecked = true });

            nodes.Add(node with { IsChecked = node.IsChecked || before.Contains(index) });
        }

        return With([.. nodes]);
    }
}
