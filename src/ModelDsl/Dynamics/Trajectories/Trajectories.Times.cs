using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

// The real times of the nodes. Scenarios that have times of their own keep them at the end of their numbers.
internal sealed unsafe partial class Trajectories
{
    private readonly bool hasOwnTimes;

    /// <summary>By scenario, the times that a fit's warp gives the nodes. They are no decisions, and are found when first needed.</summary>
    private double[]?[]? warped;

    /// <summary>
    /// The times by which guesses and other trajectories refer to the nodes. Those of phases are the given ones, which stay in
    /// their phases whatever the lengths.
    /// </summary>
    public double[] Marks => Timeline.PhaseCount > 1 ? Timeline.Times : Times;

    /// <summary>The real time of each node in one scenario.</summary>
    public double[] TimesOf(int scenario) =>
        hasOwnTimes ? rows[scenario][TimePlace(0)..TimePlace(Times.Length)]
        : Spec.Warp is null ? Times
        : Warped(scenario);

    public double TimeOf(int scenario, int node) => hasOwnTimes ? rows[scenario][TimePlace(node)] : TimesOf(scenario)[node];

    public double[] RealUserTimesOf(int scenario) => [.. Timeline.UserTimes.Select(time => TimeOf(scenario, Timeline.IndexOf(time)))];

    /// <summary>Gives one scenario times of its own.</summary>
    public void SetTimes(int scenario, double[] realUserTimes) => Timeline.Stretch(realUserTimes).CopyTo(rows[scenario], TimePlace(0));

    /// <summary>Makes <see cref="Times"/> the latest that any scenario on any rank has.</summary>
    public void TakeLatestTimes()
    {
        for (int node = 0; node < Times.Length; node++)
            Times[node] = rows.Max(row => row[TimePlace(node)]);

        Spec.Cluster?.Reduce([], Times);
    }

    /// <summary>The time from the start of its phase to each of some nodes, in the first scenario of all ranks.</summary>
    public double[] FetchElapsed(int[] nodes)
    {
        double[] At(IEnumerable<int> some) =>
            hasOwnTimes ? Fetch(some.Select(node => (0, TimePlace(node)))) : [.. some.Select(node => Times[node])];

        return [.. At(nodes).Zip(At(nodes.Select(PhaseStart)), (time, start) => time - start)];
    }

    /// <summary>The time from the start of its phase to a node.</summary>
    public T Elapsed<T>(int first, int node)
        where T : unmanaged, ILanes<T> => ReadTime<T>(first, node) - ReadTime<T>(first, PhaseStart(node));

    /// <summary>The node at or before a sample that is taken at one time, and the fraction of the segment from there.</summary>
    public (int Node, double Fraction) Locate(Sample sample, int scenario)
    {
        var (first, last) = sample.Phase is { } phase ? Timeline.NodesOf(phase) : (0, Timeline.Segments);
        if (sample.Moment != Moment.Point)
            return (sample.Moment == Moment.End ? last : first, 0);

        var found = Timeline.Locate(TimesOf(scenario), TimeOf(scenario, first) + sample.Time);
        return found.Index >= last ? (last, 0) : found;
    }

    private int PhaseStart(int node) => Timeline.NodesOf(Timeline.Nodes[node].Phase).First;

    private int TimePlace(int node) => Times.Length * width + free.Length + node;

    [MethodImpl(Jit.Inline)]
    private T ReadTime<T>(int first, int node)
        where T : unmanaged, ILanes<T> =>
        hasOwnTimes ? Read<T>(first, TimePlace(node))
        : Spec.Warp is null ? T.Broadcast(Times[node])
        : ReadWarped<T>(first, node);

    private double[] Warped(int scenario) =>
        (warped ??= new double[Count][])[scenario] ??= Array.ConvertAll(Timeline.Times, time => Spec.Warp!.Real(scenario, time));

    [MethodImpl(Jit.Hot)]
    private T ReadWarped<T>(int first, int node)
        where T : unmanaged, ILanes<T>
    {
        T times = default;
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref times, lane) = Warped(Math.Min(first + lane, Count - 1))[node];
        return times;
    }

    /// <summary>Loads the model's time at a node, and the length of the segment that begins there.</summary>
    [MethodImpl(Jit.Hot)]
    private void LoadTimes<T>(T* values, int first, int node)
        where T : unmanaged, ILanes<T>
    {
        T time = ReadTime<T>(first, node);
        T origin = T.Broadcast(Spec.Loop?.Origin ?? 0);
        for (int lane = 0; Spec.FollowsPhase && lane < T.Count; lane++)
            Lane.At(ref origin, lane) = Spec.Scenarios.Value(Math.Min(first + lane, Count - 1), Arguments.Time);

        values[Arguments.Time] = time + origin;
        values[Arguments.Length] = node < Timeline.Segments ? ReadTime<T>(first, node + 1) - time : default;
    }
}
