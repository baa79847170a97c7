using MathNet.Numerics;

namespace ModelDsl.Specification;

/// <summary>Picks a few scenarios to stand for many, by forward selection (Heitsch and Römisch 2003).</summary>
/// <remarks>
/// Each pick is the one that most lowers the weighted distance from every scenario to its nearest pick, and it gets the weight of all
/// that are nearest to it. What a candidate can gain only falls as others are picked, so a stale gain is a bound that spares most of them.
/// </remarks>
internal sealed class ScenarioReduction
{
    /// <summary>A larger set is first reduced to this many scenarios from all over it, or to four for each pick.</summary>
    private const int MaxCandidates = 2000;

    private readonly double[][] points;
    private readonly double[] weights;

    /// <summary>From each scenario to its nearest pick.</summary>
    private readonly double[] distances;

    private ScenarioReduction(double[][] points, double[] weights)
    {
        this.points = points;
        this.weights = weights;
        distances = new double[points.Length];

        // With no pick yet, every scenario is as far away as any pick could be.
        Array.Fill(distances, 2 * points.Max(point => Distance(point, points[0])));
    }

    /// <summary>The picks keep their order and their labels.</summary>
    public static ScenarioTable Of(ScenarioTable table, int count)
    {
        if (count == table.Count)
            return table;
        double[][] points = table.Standardized();
        int[] candidates = Spread(table.Count, (int)Math.Max(MaxCandidates, Math.Min(4L * count, table.Count)));
        var reduction = new ScenarioReduction(
            Array.ConvertAll(candidates, scenario => points[scenario]),
            Gathered(points, table.Weights, candidates)
        );
        int[] picks = [.. reduction.Pick(count).Select(pick => candidates[pick]).Order()];
        return table with
        {
            Values = [.. picks.SelectMany(table.Row)],
            Weights = Gathered(points, table.Weights, picks),
            Labels = table.Labels.Length == 0 ? [] : Array.ConvertAll(picks, pick => table.Labels[pick]),
        };
    }

    /// <summary>Steps of the golden ratio fall in with no period of a grid.</summary>
    private static int[] Spread(int scenarios, int count) =>
        count >= scenarios
            ? [.. Enumerable.Range(0, scenarios)]
            : [.. Enumerable.Range(0, scenarios).OrderBy(scenario => scenario * Constants.GoldenRatio % 1).Take(count).Order()];

    /// <summary>For each of some picks in rising order, the weight of the scenarios that are nearest to it.</summary>
    private static double[] Gathered(double[][] points, double[] weights, int[] picks)
    {
        var gathered = new double[picks.Length];
        foreach (var (scenario, point) in points.Index())
        {
            int nearest = Array.BinarySearch(picks, scenario);
            double least = nearest >= 0 ? 0 : double.PositiveInfinity;
            for (int i = 0; i < picks.Length && least > 0; i++)
                if (Distance(point, points[picks[i]]) is var distance && distance < least)
                    (nearest, least) = (i, distance);
            gathered[nearest] += weights[scenario];
        }

        return gathered;
    }

    /// <summary>MathNet's allocates a vector for each distance.</summary>
    private static double Distance(double[] first, double[] second)
    {
        double squares = 0;
        for (int i = 0; i < first.Length; i++)
            squares += (first[i] - second[i]) * (first[i] - second[i]);
        return Math.Sqrt(squares);
    }

    private List<int> Pick(int count)
    {
        var queue = new PriorityQueue<int, (double NegatedGain, int Scenario)>();
        for (int scenario = 0; scenario < points.Length; scenario++)
            queue.Enqueue(scenario, (double.NegativeInfinity, scenario));

        List<int> picks = [];
        while (picks.Count < count)
        {
            int candidate = queue.Dequeue();
            var priority = (-Gain(candidate), candidate);
            if (queue.TryPeek(out _, out var next) && next.CompareTo(priority) < 0)
            {
                queue.Enqueue(candidate, priority);
                continue;
            }

            picks.Add(candidate);
            for (int scenario = 0; scenario < points.Length; scenario++)
                distances[scenario] = Math.Min(distances[scenario], Distance(points[scenario], points[candidate]));
        }

        return picks;
    }

    private double Gain(int candidate)
    {
        double gain = 0;
        for (int scenario = 0; scenario < points.Length; scenario++)
            gain += weights[scenario] * Math.Max(0, distances[scenario] - Distance(points[scenario], points[candidate]));
        return gain;
    }
}
