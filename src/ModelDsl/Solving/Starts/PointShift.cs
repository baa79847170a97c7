using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// Keeps an NLP instance's last good point, and makes from it the start for a horizon that has moved on. It does not allocate.
/// </summary>
/// <remarks>
/// The head of a plan moves with the plant, but its tail often belongs to the horizon's end and stays, as when an economic objective
/// empties a tank there. So intervals are shifted only up to a splice, which lies where it would have served the last step best.
/// </remarks>
internal sealed unsafe class PointShift<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Team<T> team;
    private readonly BlockLayout layout;
    private readonly PrimalDual<T> point;
    private readonly int[] variableSources;
    private readonly int[] rowSources;
    private readonly int[] variableIntervals;
    private readonly int[] rowIntervals;
    private readonly int intervals;
    private readonly Pass<T> keep;
    private readonly Pass<T> shift;
    private readonly Pass<T> share;
    private readonly double[] means;
    private int steps;

    public PointShift(NlpInstance<T> nlp, double period)
    {
        team = nlp.Team;
        layout = nlp.Structure.Layout;
        point = nlp.Point;
        Good = new(layout, team.Groups, nlp.Arena);
        means = new double[2 * layout.Shared];
        keep = Keep;
        shift = Shift;
        share = Share;
        int[] Sources(Key[] keys) =>
            [.. Key.Match(keys, keys, period).Select(pair => keys[pair.To].Kind == KeyKind.Sum ? pair.To : pair.From)];
        int[] Intervals(Key[] keys) => [.. keys.Select(key => Timeline.Locate(nlp.Structure.Timeline.UserTimes, key.Time).Index)];
        Key[] variables = [.. nlp.Structure.Decisions.Select(decision => decision.Key)],
            rows = [.. nlp.Structure.Rows.Select(row => row.Key)];
        variableSources = Sources(variables);
        rowSources = Sources(rows);
        variableIntervals = Intervals(variables);
        rowIntervals = Intervals(rows);
        Splice = intervals = nlp.Structure.Timeline.UserTimes.Length;
        team.Reserve(Math.Max(means.Length, intervals));
    }

    /// <summary>The point that is kept.</summary>
    public PrimalDual<T> Good { get; }

    /// <summary>The first interval that is not shifted.</summary>
    public int Splice { get; set; }

    public void Keep()
    {
        team.Run(keep, intervals);
        if (steps != 1)
            return;
        double loss = 0,
            least = 0;
        Splice = intervals;
        for (int k = intervals - 1; k >= 0; k--)
            if ((loss += team.Sums[k]) < least)
            {
                least = loss;
                Splice = k;
            }
    }

    /// <summary>Sets the NLP instance's point to the kept one, some periods later.</summary>
    public void Restore(int periods)
    {
        steps = periods;
        point.IsWarm = true;
        point.LacksMultipliers = false;
        point.Barrier = 0;
        team.Run(shift, means.Length);

        // In a tree, the shared first move follows from second moves that differ.
        for (int i = 0; i < means.Length; i++)
            means[i] = team.Sums[i] / team.Scenarios;
        team.Run(share);
    }

    /// <summary>Sums for each interval how much farther the new point is from the old one than from that one shifted.</summary>
    [MethodImpl(Jit.Hot)]
    private void Keep(in Group<T> group)
    {
        int g = group.Index;
        T* now = point.Variables[g],
            before = Good.Variables[g];
        for (int i = 0; i < variableSources.Length; i++)
            group.Add(variableIntervals[i], T.Abs(now[i] - before[i]) - T.Abs(now[i] - before[variableSources[i]]));
        Vectors.Copy(Good.Variables[g], point.Variables[g], layout.Variables);
        Vectors.Copy(Good.BoundMultipliers[g], point.BoundMultipliers[g], layout.Variables);
        Vectors.Copy(Good.Multipliers[g], point.Multipliers[g], layout.Rows);
    }

    [MethodImpl(Jit.Hot)]
    private void Shift(in Group<T> group)
    {
        int g = group.Index;
        Gather(point.Variables[g], Good.Variables[g], variableSources, variableIntervals);
        Gather(point.BoundMultipliers[g], Good.BoundMultipliers[g], variableSources, variableIntervals);
        Gather(point.Multipliers[g], Good.Multipliers[g], rowSources, rowIntervals);
        for (int i = 0; i < layout.Shared; i++)
        {
            group.Add(2 * i, point.Variables[g][layout.FirstShared + i]);
            group.Add(2 * i + 1, point.BoundMultipliers[g][layout.FirstShared + i]);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Gather(T* target, T* source, int[] sources, int[] places)
    {
        for (int i = 0; i < sources.Length; i++)
        {
            int from = i;
            for (int step = 0; step < steps && sources[from] != from && places[from] < Splice; step++)
                from = sources[from];
            target[i] = source[from];
        }
    }

    private void Share(in Group<T> group)
    {
        for (int i = 0, at = layout.FirstShared; i < layout.Shared; i++, at++)
        {
            point.Variables[group.Index][at] = T.Broadcast(means[2 * i]);
            point.BoundMultipliers[group.Index][at] = T.Broadcast(means[2 * i + 1]);
        }
    }
}
