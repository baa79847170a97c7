using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>The bounds of the variables at each node, narrowed by the limits on one variable that hold in a window or a phase.</summary>
internal sealed class NodeBounds
{
    private readonly ProblemSpec spec;
    private readonly Timeline timeline;
    private readonly Bounds[] throughout;
    private readonly Dictionary<int, Bounds[]> narrowed = [];
    private readonly Dictionary<ConstraintSpec, (int Slot, Bounds Limits)> absorbed = [];

    public NodeBounds(ProblemSpec spec, Timeline timeline)
    {
        this.spec = spec;
        this.timeline = timeline;
        throughout = spec.BoundsOfFirst(spec.Layout.Varying.End);
        foreach (var constraint in spec.Constraints)
            if (constraint.IsWindowed && spec.AsLocalBound(constraint) is var (slot, limits) && TryNarrow(constraint, slot, limits))
                absorbed[constraint] = (slot, limits);
    }

    /// <summary>Whether the bounds already stand for a constraint.</summary>
    public bool Include(ConstraintSpec constraint) => absorbed.ContainsKey(constraint) || spec.IsBound(constraint);

    public Bounds Of(int slot, int node)
    {
        if (spec.IsAbsent(slot, timeline.Nodes[node].Phase))
            return Bounds.None;

        return narrowed.TryGetValue(slot, out var bounds) ? bounds[node] : throughout[slot];
    }

    /// <summary>Those that hold all across a segment.</summary>
    public Bounds Across(int slot, int segment)
    {
        var bounds = spec.IsAbsent(slot, timeline.Nodes[segment].Phase) ? Bounds.None : throughout[slot];
        foreach (var (constraint, (bounded, limits)) in absorbed)
            if (bounded == slot && timeline.Covers(constraint, segment))
                bounds = bounds.Within(limits);

        return bounds;
    }

    /// <summary>Bounds must keep an interior, and a control that ramps or holds through a window's edge has no variable there.</summary>
    private bool TryNarrow(ConstraintSpec constraint, int slot, Bounds limits)
    {
        var sample = constraint.Form.Parts[0].Sample;
        bool spansMoves = spec.LinearControls.Contains(slot) || spec.ControlHorizons.ContainsKey(slot);
        if (!spec.Layout.Varying.Contains(slot) || (spansMoves && sample.HasWindow))
            return false;

        // A search for whole numbers sets the bounds of its moves itself.
        if (spec.Model.Quantities[slot].Integer)
            return false;

        var nodes = timeline.Nodes;
        var (first, last) = timeline.NodesOf(sample);
        bool isControl = spec.Layout.Controls.Contains(slot);
        bool IsReached(int node) =>
            isControl ? nodes[node].Move >= nodes[first].Move && nodes[node].Move <= nodes[last].Move : node >= first && node <= last;

        Bounds[] before = narrowed.GetValueOrDefault(slot) ?? [.. nodes.Select(_ => throughout[slot])];
        Bounds[] after = [.. before.Select((bounds, node) => IsReached(node) ? bounds.Within(limits) : bounds)];
        if (!Array.TrueForAll(after, bounds => bounds.Lower < bounds.Upper))
            return false;

        narrowed[slot] = after;
        return true;
    }
}
