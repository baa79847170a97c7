using MathNet.Numerics;

namespace ModelDsl.Specification;

/// <summary>Picks a few scenarios to stand for many, by forward selection (Heitsch and Römisch 2003).</summary>
/// <remarks>
/// Each pick is the one that most lowers the weighted distance from every scenario to its nearest pick, and it gets the weight of all
/// that are nearest to it. What a candidate can gain only falls as others are picked, so a stale gain is a bound that spares most of them.
/// </remarks>
internal sealed class Reduction
{
    /// <summary>Of a larger set, only evenly spaced scenarios are candidates: this many, or four for each pick.</summary>
    private const int MaxCandidates = 2000;

    private readonly double[][] points;
    private readonly double[] weights;
    private readonly double[] distances;
    private readonly int[] nearest;

    private Reduction(ScenarioTable table)
    {
        weights = table.Weights;
        points = table.Standardized();
        distances = new double[points.Length];
        nearest = new int[points.Length];

        // With no pick yet, every scenario is as far away as any pick could be.
        Array.Fill(distances, 2 * points.Max(point => Distance.Euclidean(point, points[0])));
    }

    /// <summary>The picks keep their order and their labels.</summary>
    public static ScenarioTable Of(ScenarioTable table, int count)
    {
        if (count == table.Count)
            return table;
        var reduction = new Reduction(table);
        int[] picks = [.. reduction.Pick(count).Order()];
        var gathered = new double[table.Count];
        foreach (var (scenario, pick) in reduction.nearest.Index())
            gathered[pick] += table.Weights[scenario];
        return table with
        {
            Values = [.. picks.SelectMany(table.Row)],
            Weights = Array.ConvertAll(picks, pick => gathered[pick]),
            Labels = table.Labels.Length == 0 ? [] : Array.ConvertAll(picks, pick => table.Labels[pick]),
        };
    }

    private List<int> Pick(int count)
    {
        long candidates = Math.Min(points.Length, Math.Max(MaxCandidates, 4L * count));
        var queue = new PriorityQueue<int, (double NegatedGain, int Scenario)>();
        for (long i = 0; i < candidates; i++)
            queue.Enqueue((int)(i * points.Length / candidates), (double.NegativeInfinity, 0));

        List<int> picks = [];
        while (picks.Count < count)
        {
            int candidate = queue.Dequeue();
            var priority = (-Gain(candidate), candidate);
            if (queue.TryPeek(out _, out var next) && next.CompareTo(priority) < 0)
                queue.Enqueue(candidate, priority);
            else
                picks.Add(Take(candidate, isFirst: picks.Count == 0));
        }

        return picks;
    }

    private double Gain(int candidate)
    {
        double gain = 0;
        for (int scenario = 0; scenario < points.Length; scenario++)
            gain += weights[scenario] * Math.Max(0, distances[scenario] - Distance.Euclidean(points[scenario], points[candidate]));
        return gain;
    }

    private int Take(int pick, bool isFirst)
    {
        for (int scenario = 0; scenario < points.Length; scenario++)
        {
            double distance = Distance.Euclidean(points[scenario], points[pick]);
            if (isFirst || distance < distances[scenario] || scenario == pick)
                (distances[scenario], nearest[scenario]) = (distance, pick);
        }

        return pick;
    }
}
