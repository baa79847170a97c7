using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>A time at which one segment of the horizon ends and the next begins.</summary>
/// <param name="Time">The time on the given horizon, which free times stretch.</param>
/// <param name="Move">The move of the controls that holds from here on; at the end, the last one.</param>
/// <param name="IsChecked">Whether bounds and path constraints hold here.</param>
/// <param name="Phase">The phase that it belongs to.</param>
internal readonly record struct Node(double Time, int Move, bool IsChecked, int Phase);

/// <summary>
/// The horizon, cut into segments in which everything is smooth. Beyond the user's nodes it is cut at each move, at each
/// time that a term or a profile names, and between collocation elements.
/// </summary>
/// <remarks>
/// Where a value may jump, two nodes have the same time, and the segment between them is an instant. That is so at each jump of a state,
/// between phases, and at the end of a window on controls. A time alone names the last of its nodes.
/// </remarks>
internal sealed partial class Timeline
{
    private readonly double[] times;

    /// <summary>Where experiments have their own times, fixed steps must suit the one in which a segment is longest.</summary>
    private TimeWarp? longest;

    private Timeline(double[] userTimes, double[] moveTimes, Node[] nodes)
    {
        UserTimes = userTimes;
        MoveTimes = moveTimes;
        Nodes = nodes;
        times = Array.ConvertAll(nodes, node => node.Time);
        phases = PhasesOf(nodes);
    }

    public double[] UserTimes { get; }

    /// <summary>The start of each move, and the final time.</summary>
    public double[] MoveTimes { get; }

    public Node[] Nodes { get; }

    /// <summary>The cuts that a solver has added for the model's delays, if it has any.</summary>
    public DelayPlan? Delays { get; private set; }

    /// <summary>The time of each node on the given horizon.</summary>
    public double[] Times => times;

    /// <summary>Whether limits hold at the collocation points too.</summary>
    public bool ChecksPoints { get; private init; }

    public int Segments => Nodes.Length - 1;

    public double Duration => times[^1];

    public static Timeline Of(ProblemSpec spec)
    {
        var bare = OfMoves(spec);
        bare.longest = spec.Warp?.Longest();
        List<double> cuts = [];
        List<double> edges = [];
        foreach (var sample in spec.Samples)
        {
            double start = bare.StartOf(sample.Phase ?? 0);
            if (sample.Moment == Moment.Point)
                cuts.Add(start + sample.Time);
            else if (sample.HasWindow)
                edges.AddRange([start + sample.Time, start + sample.Until]);
        }

        foreach (var (_, profile) in spec.Profiles)
            cuts.AddRange(profile.Times);

        foreach (var misfit in spec.Fit?.Misfits ?? [])
            cuts.Add(misfit.Time);

        var timeline = bare.Cut(cuts);
        if (edges.Count == 0 && spec.Jumps.IsEmpty)
            return timeline;

        List<(int Phase, double Time)> instants = [.. spec.Jumps.Where(jump => !jump.IsLink).Select(jump => (jump.Phase, jump.Time))];
        timeline = timeline.Cut(edges, isChecked: true).Cut(instants.Select(instant => bare.StartOf(instant.Phase) + instant.Time));

        // A window limits the controls up to its end, and not those that begin there.
        foreach (var sample in spec.Samples.Where(sample => double.IsFinite(sample.Until)))
        {
            int phase = sample.Phase ?? 0;
            bool endsEarly = timeline.IndexIn(phase, sample.Until) < timeline.NodesOf(phase).Last;
            if (endsEarly && spec.Model.Reads(sample.Quantity).Any(spec.Layout.Jumping.Contains))
                instants.Add((phase, sample.Until));
        }

        return timeline.WithInstants([.. instants.Select(instant => timeline.IndexIn(instant.Phase, instant.Time))]);
    }

    /// <summary>This timeline with limits at the collocation points too.</summary>
    public Timeline CheckingPoints() => new(UserTimes, MoveTimes, Nodes) { ChecksPoints = true, Delays = Delays };

    /// <summary>Whether two times differ by no more than the rounding of their computation.</summary>
    public static bool Coincide(double first, double second) =>
        Math.Abs(first - second) <= 1e-13 * Math.Max(Math.Abs(first), Math.Abs(second));

    /// <summary>The last of some ascending times that is not after a time, and the fraction of the way from it to the next.</summary>
    public static (int Index, double Fraction) Locate(double[] times, double time)
    {
        int found = Array.BinarySearch(times, time),
            index = found >= 0 ? found : Math.Max(~found - 1, 0);
        while (index + 1 < times.Length && Coincide(time, times[index + 1]))
            index++;
        return index + 1 == times.Length || time < times[0] || Coincide(time, times[index])
            ? (index, 0)
            : (index, (time - times[index]) / (times[index + 1] - times[index]));
    }

    public int IndexOf(double time) => Locate(times, time).Index;

    /// <summary>The node before any jump at a time.</summary>
    public int FirstIndexOf(double time) => IndexOf(time) is > 0 and var node && IsInstant(node - 1) ? node - 1 : IndexOf(time);

    /// <summary>Whether it has all nodes of another, with limits wherever that has them, and the very same instants.</summary>
    public bool Contains(Timeline other)
    {
        bool Has(Node node) => Locate(times, node.Time) is (var index, 0) && (Nodes[index].IsChecked || !node.IsChecked);
        static IEnumerable<double> Instants(Timeline of) => of.times.Where((_, node) => of.IsInstant(node));
        return Array.TrueForAll(other.Nodes, Has) && Instants(this).SequenceEqual(Instants(other));
    }

    public bool StartsMove(int node) => node == 0 || Nodes[node].Move != Nodes[node - 1].Move;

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
                nodes[count++] = Nodes[index] with { Time = time, IsChecked = isChecked };
        }

        while (copied < Nodes.Length)
            nodes[count++] = Nodes[copied++];
        return With(nodes[..count]);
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
        double length = longest is null
            ? times[segment + 1] - times[segment]
            : longest.Real(0, times[segment + 1]) - longest.Real(0, times[segment]);
        return Math.Max(1, (int)Math.Ceiling(perMove * length / (MoveTimes[move + 1] - MoveTimes[move]) - 1e-9));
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

    /// <summary>A node at the start of each move, and at the end of each phase.</summary>
    private static Timeline OfMoves(ProblemSpec spec)
    {
        double[] user = spec.NodeTimes;
        List<double> moveTimes = [];
        List<Node> nodes = [];
        foreach (var (index, phase) in spec.EachPhase.Index())
        {
            for (int interval = phase.First; interval < phase.Last; interval++)
            for (int part = 0; part < phase.MovesPerInterval; part++)
            {
                double share = (double)part / phase.MovesPerInterval;
                double time = part == 0 ? user[interval] : double.Lerp(user[interval], user[interval + 1], share);
                nodes.Add(new(time, moveTimes.Count, part == 0, index));
                moveTimes.Add(time);
            }

            nodes.Add(new(user[phase.Last], Math.Max(moveTimes.Count - 1, 0), IsChecked: true, index));
        }

        return new(user, [.. moveTimes, user[^1]], [.. nodes]);
    }

    private Timeline With(Node[] nodes) =>
        new(UserTimes, MoveTimes, nodes)
        {
            ChecksPoints = ChecksPoints,
            Delays = Delays,
            longest = longest,
        };
}
