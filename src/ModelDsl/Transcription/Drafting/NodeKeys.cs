using ModelDsl.Specification;

namespace ModelDsl.Transcription;

internal static class NodeKeys
{
    /// <summary>A key at a node. Inputs before an instant have parts of their own, and rows a time that is one rounding earlier.</summary>
    public static Key At(this Key key, Timeline timeline, int node)
    {
        double time = timeline.Nodes[node].Time;
        int instants = timeline.InstantsAfter(node);
        if (key.Kind == KeyKind.Input)
            return key with { Time = time, Part = instants };

        for (; instants > 0; instants--)
            time = Math.BitDecrement(time);

        return key with
        {
            Time = time,
        };
    }
}
