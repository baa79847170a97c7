using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>
/// The arguments that delays change: the polynomials of the delayed variables, and the times of the nodes that move with a decided delay.
/// </summary>
internal sealed class DelayTable(Timeline timeline, Arguments arguments)
{
    private readonly Dictionary<(int Slot, int Segment), Affine[]> polynomials = [];

    /// <summary>For each decided delay: its slot, its distance from the plan's centre, and how fast each node moves with that.</summary>
    public List<(int Slot, Affine Distance, double[] Rates)> Decided { get; } = [];

    /// <summary>Gives a delayed variable, or a control, its coefficients in a segment.</summary>
    public void Set(int slot, int segment, Affine[] terms) => polynomials[(slot, segment)] = terms;

    /// <summary>How far a place in a segment has moved from its time on the timeline.</summary>
    public Affine Shift(int node, double fraction)
    {
        Affine shift = 0;
        foreach (var (_, distance, rates) in Decided)
            shift += (fraction == 0 ? rates[node] : double.Lerp(rates[node], rates[node + 1], fraction)) * distance;
        return shift;
    }

    /// <summary>Null for an argument that has no polynomial here.</summary>
    public Affine? Argument(int argument, int node, double fraction)
    {
        int slot = arguments.SlotOf(argument),
            power = arguments.PowerOf(argument);

        // A node with no time after it keeps the values before it. One at the start has a constant of its own.
        var (segment, end) = timeline.Beside(node);
        bool isEnd = end == 1;
        if (!polynomials.TryGetValue((slot, isEnd ? segment : node), out var terms))
            return null;
        if (power > 0)
            return isEnd || power >= terms.Length ? 0 : terms[power];

        var value = terms[0];
        for (int i = 1; i < terms.Length; i++)
            value += Math.Pow(isEnd ? 1 : fraction, i) * terms[i];
        return value;
    }
}
