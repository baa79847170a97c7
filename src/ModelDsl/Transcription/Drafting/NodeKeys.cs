using ModelDsl.Specification;

namespace ModelDsl.Transcription;

internal static class NodeKeys
{
    /// <summary>The reverse of <see cref="At"/>.</summary>
    public static int NodeIn(this Key key, Timeline timeline)
    {
        int last = timeline.IndexOf(key.Time);
        var bare = key.Kind == KeyKind.Input ? key with { Part = 0 } : key;
        for (int node = last - 1; node >= 0 && timeline.IsInstant(node); node--)
            if (bare.At(timeline, node) == key)
                return node;
        return last;
    }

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
