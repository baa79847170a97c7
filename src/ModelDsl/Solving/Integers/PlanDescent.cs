using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>The best plan that simulations have found.</summary>
/// <param name="Plan">The plan.</param>
/// <param name="Score">Its score.</param>
/// <param name="IsExhaustive">Whether every plan that the rules admit was simulated to its end.</param>
internal readonly record struct Descent(int[] Plan, Score Score, bool IsExhaustive = false);

/// <summary>
/// Improves plans by simulating their <see cref="Neighbours"/>, the nearest first, until none is better. If there are few, it tries all.
/// </summary>
/// <param name="spec">The whole problem.</param>
/// <param name="cells">Its integers.</param>
/// <param name="neighbours">Their edits.</param>
/// <param name="point">Has the other decisions, and the integration steps.</param>
/// <param name="starts">The plans to descend from, in turn.</param>
/// <param name="budget">Roughly the operations that all simulations may take.</param>
/// <param name="settings">The threads, and the token.</param>
/// <param name="cluster">Ranks that all make this search, and must come to the same plan.</param>
internal sealed class PlanDescent(
    ProblemSpec spec,
    Cells cells,
    Neighbours neighbours,
    Candidate point,
    IReadOnlyList<int[]> starts,
    double budget,
    SolveSettings settings,
    Cluster? cluster
) : ILaneWork<Descent>
{
    /// <summary>The plans and scenarios that are simulated at once.</summary>
    private const int Lanes = 64;

    /// <summary>Whatever the budget, a search may simulate this many plans. That is about the time of a few solves.</summary>
    private const int MinPlans = 256;

    /// <summary>What a step costs beside the model's own operations.</summary>
    private const int Overhead = 30;

    /// <summary>An edit that is not simulated costs about this share of one that is.</summary>
    private const double EditShare = 0.05;

    private readonly int batch = Math.Max(1, Lanes / spec.ScenarioCount);
    private readonly Dictionary<ulong, Score> known = [];
    private double plansLeft;

    private bool IsSpent => plansLeft <= 0 || settings.Cancellation.IsCancellationRequested;

    public Descent Run<T>()
        where T : unmanaged, ILanes<T>
    {
        double steps = Math.Max(1, point.Integration.Meshes!.Sum(mesh => mesh.Steps)),
            operations = spec.Model.Kernels[ModelDescriptor.Equations].ValueOperations + Overhead;
        plansLeft = Math.Max(MinPlans, budget / (spec.ScenarioCount * (steps * operations + cells.Count)));
        using var simulated = new SimulatedPlans<T>(spec, cells, point, batch, settings.Threads);
        Score[] Simulate(IReadOnlyList<int[]> plans) => Agreed(simulated.Of(plans));

        if (neighbours.Count <= plansLeft)
            return OfAll(Simulate);
        var ranked = starts.Zip(starts.Chunk(batch).SelectMany(Simulate)).OrderBy(start => (start.Second.Violation, start.Second.Cost));
        (int[] Plan, Score Score) best = (starts[0], Score.Worst);
        foreach (var start in ranked)
            if (Descend(start, Simulate) is var end && end.Score.Beats(best.Score))
                best = end;
        return new(best.Plan, best.Score);
    }

    private Descent OfAll(Func<IReadOnlyList<int[]>, Score[]> simulate)
    {
        var best = new Descent(starts[0], Score.Worst);
        bool areFinite = true;
        foreach (int[][] plans in neighbours.All().Chunk(batch).TakeWhile(_ => !IsSpent))
        foreach (var (plan, score) in plans.Zip(simulate(plans)))
        {
            areFinite &= score != Score.Worst;
            best = score.Beats(best.Score) ? new(plan, score) : best;
        }

        return best with
        {
            IsExhaustive = areFinite && !IsSpent,
        };
    }

    /// <summary>After any gain the nearest neighbours are worth another look, so the spans begin again.</summary>
    private (int[] Plan, Score Score) Descend((int[] Plan, Score Score) best, Func<IReadOnlyList<int[]>, Score[]> simulate)
    {
        List<int[]> pending = [];
        void Consider(int[] plan, Score score) => best = score.Beats(best.Score) ? (plan, score) : best;
        void Flush()
        {
            foreach (var (plan, score) in pending.Count == 0 ? [] : pending.Zip(simulate(pending)))
                Consider(plan, known[Cells.HashOf(plan)] = score);
            plansLeft -= pending.Count;
            pending.Clear();
        }

        for (int span = 1; span <= neighbours.LongestSpan && !IsSpent; )
        {
            // Spans go in groups that double, so that the short ones fill the lanes too.
            int[] before = best.Plan;
            int spans = Math.Max(2, span);
            foreach (var edit in Enumerable.Range(span, spans).SelectMany(neighbours.OfSpan).TakeWhile(_ => !IsSpent))
            {
                plansLeft -= EditShare;
                if (neighbours.Apply(edit, best.Plan) is not { } plan)
                    continue;
                if (known.TryAdd(Cells.HashOf(plan), Score.Worst))
                    pending.Add(plan);
                else
                    Consider(plan, known[Cells.HashOf(plan)]);
                if (pending.Count == batch)
                    Flush();
            }

            Flush();
            span = ReferenceEquals(before, best.Plan) ? span + spans : 1;
        }

        return best;
    }

    /// <summary>Processors with other lanes may round differently.</summary>
    private Score[] Agreed(Score[] scores)
    {
        if (cluster is null)
            return scores;
        double[] numbers = [.. scores.SelectMany(score => (double[])[score.Violation, score.Cost])];
        cluster.Reduce([], numbers);
        return [.. numbers.Chunk(2).Select(pair => new Score(pair[0], pair[1]))];
    }
}
