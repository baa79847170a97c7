using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>A time at which one segment of the horizon ends and the next begins.</summary>
/// <param name="Time">The time on the given horizon, which free times stretch.</param>
/// <param name="Move">The move of the controls that holds from here on; at the end, the last one.</param>
/// <param name="IsChecked">Whether bounds and path constraints hold here.</param>
internal readonly record struct Node(double Time, int Move, bool IsChecked);

/// <summary>
/// The horizon, cut into segments in which everything is smooth. Beyond the user's nodes it is cut at each move, at each
/// time that a term or a profile names, and between collocation elements.
/// </summary>
internal sealed class Timeline
{
    private readonly double[] times;

    private Timeline(double[] userTimes, double[] moveTimes, Node[] nodes)
    {
        UserTimes = userTimes;
        MoveTimes = moveTimes;
        Nodes = nodes;
        times = Array.ConvertAll(nodes, node => node.Time);
    }

    public double[] UserTimes { get; }

    /// <summary>The start of each move, and the final time.</summary>
    public double[] MoveTimes { get; }

    public Node[] Nodes { get; }

    /// <summary>The cuts that a solver has added for the model's delays, if it has any.</summary>
    public DelayPlan? Delays { get; private set; }

    public int Segments => Nodes.Length - 1;

    public double Duration => times[^1];

    public static Timeline Of(ProblemSpec spec)
    {
        double[] user = spec.NodeTimes;
        int each = spec.MovesPerInterval,
            moves = (user.Length - 1) * each;
        var moveTimes = new double[moves + 1];
        var nodes = new Node[moves + 1];
        for (int move = 0; move <= moves; move++)
        {
            var (interval, part) = Math.DivRem(move, each);
            moveTimes[move] = part == 0 ? user[interval] : double.Lerp(user[interval], user[interval + 1], (double)part / each);
            nodes[move] = new(moveTimes[move], Math.Min(move, Math.Max(moves - 1, 0)), part == 0);
        }

        List<double> cuts = [];
        foreach (var sample in spec.Samples)
            if (sample.Moment == Moment.Point)
                cuts.Add(sample.Time);
        foreach (var (_, profile) in spec.Profiles)
            cuts.AddRange(profile.Times);
        foreach (var misfit in spec.Fit?.Misfits ?? [])
            cuts.Add(misfit.Time);
        return new Timeline(user, moveTimes, nodes).Cut(cuts);
    }

    /// <summary>Whether two times differ by no more than the rounding of their computation.</summary>
    public static bool Coincide(double first, double second) =>
        Math.Abs(first - second) <= 1e-13 * Math.Max(Math.Abs(first), Math.Abs(second));

    /// <summary>The last of some ascending times that is not after a time, and the fraction of the way from it to the next.</summary>
    public static (int Index, double Fraction) Locate(double[] times, double time)
    {
        int found = Array.BinarySearch(times, time),
            index = found >= 0 ? found : Math.Max(~found - 1, 0);
        if (index + 1 < times.Length && Coincide(time, times[index + 1]))
            return (index + 1, 0);
        return index + 1 == times.Length || time < times[0] || Coincide(time, times[index])
            ? (index, 0)
            : (index, (time - times[index]) / (times[index + 1] - times[index]));
    }

    public int IndexOf(double time) => Locate(times, time).Index;

    public bool Contains(Timeline other) => other.times.All(time => Locate(times, time).Fraction == 0);

    public bool StartsMove(int node) => Nodes[node].Time == MoveTimes[Nodes[node].Move];

    public double TimeIn(int segment, double fraction) =>
        fraction == 0 ? times[segment]
        : fraction == 1 ? times[segment + 1]
        : double.Lerp(times[segment], times[segment + 1], fraction);

    /// <summary>The times at both ends of a segment. A static problem has the one segment from 0 to 0.</summary>
    public (double From, double To) Span(int segment) => (times[segment], times[Math.Min(segment + 1, Segments)]);

    /// <summary>This timeline with nodes at some more times. Those outside the horizon are ignored.</summary>
    public Timeline Cut(IEnumerable<double> cuts, bool isChecked = false)
    {
        double[] sorted = [.. cuts];
        Array.Sort(sorted);
        var nodes = new Node[Nodes.Length + sorted.Length];
        int count = 0,
            copied = 0;
        foreach (double time in sorted)
        {
            if (!(time > 0 && time < Duration))
                continue;
            var (index, fraction) = Locate(times, time);
            while (copied <= index)
                nodes[count++] = Nodes[copied++];
            ref var last = ref nodes[count - 1];
            if (fraction == 0)
                last = last with { IsChecked = last.IsChecked || isChecked };
            else if (!Coincide(last.Time, time))
                nodes[count++] = new(time, Nodes[index].Move, isChecked);
        }

        while (copied < Nodes.Length)
            nodes[count++] = Nodes[copied++];
        return new(UserTimes, MoveTimes, nodes[..count]) { Delays = Delays };
    }

    public Timeline With(DelayPlan? delays)
    {
        var copy = (Timeline)MemberwiseClone();
        copy.Delays = delays;
        return copy;
    }

    /// <summary>The number of equal parts into which a segment falls, if a whole move is to have the given number.</summary>
    public int Share(int segment, int perMove)
    {
        int move = Nodes[segment].Move;
        return Math.Max(
            1,
            (int)Math.Ceiling(perMove * (times[segment + 1] - times[segment]) / (MoveTimes[move + 1] - MoveTimes[move]) - 1e-9)
        );
    }

    /// <summary>The real time of each node, given that of each of the user's nodes.</summary>
    public double[] Stretch(double[] realUserTimes)
    {
        if (realUserTimes.AsSpan().SequenceEqual(UserTimes))
            return [.. times];

        var real = new double[times.Length];
        for (int node = 0; node < real.Length; node++)
        {
            var (i, fraction) = Locate(UserTimes, times[node]);
            real[node] = fraction > 0 ? double.Lerp(realUserTimes[i], realUserTimes[i + 1], fraction) : realUserTimes[i];
        }

        return real;
    }
}
