using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>The rate of a control as a difference quotient: across a segment if it ramps, and else from the move before.</summary>
internal static class Rates
{
    /// <summary>The places of the two values and the time between them. Null in the first move, if no move came before it.</summary>
    public static (Place From, Place To, double Duration)? Of(ProblemSpec spec, Timeline timeline, int control, int node)
    {
        if (spec.RampedControls.Contains(control))
        {
            int segment = timeline.Beside(node).Segment;
            var (from, to) = timeline.Span(segment);
            return (new(segment, 0), new(segment, 1), to - from);
        }

        double[] starts = timeline.MoveTimes;
        int move = timeline.Nodes[node].Move;
        Place StartOf(int index) => new(timeline.IndexOf(starts[index]), 0);
        if (move > timeline.Nodes[timeline.NodesOf(timeline.Nodes[node].Phase).First].Move)
            return (StartOf(move - 1), StartOf(move), starts[move] - starts[move - 1]);
        return spec.Loop?.PreviousMoves is not null && spec.IsDecided(control) ? (new(-1, 0), StartOf(0), starts[1]) : null;
    }

    /// <summary>Whether a path constraint that reads rates holds at a node.</summary>
    public static bool AreLimited(ProblemSpec spec, Timeline timeline, LinearForm form, int node)
    {
        bool readsValues = form.Parts.Any(part => !part.Sample.IsRate);
        return (timeline.StartsMove(node) || (readsValues && timeline.Nodes[node].IsChecked))
            && form.Parts.All(part => !part.Sample.IsRate || Of(spec, timeline, part.Sample.Quantity, node) is not null);
    }

    /// <summary>A fraction of the way into the segment of a node. The node -1 stands for a loop's previous move.</summary>
    public readonly record struct Place(int Node, double Fraction);
}
