using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Independent;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>The end of one or more starts.</summary>
internal sealed record Reached(SolveResult Result, int Starts);

/// <summary>Solves from many guesses. Of the lanes that end at one point, only the first is solved on for a verdict.</summary>
internal static class MultiStart
{
    /// <summary>Lanes that are this close, relative to their values, have found the same point of one program.</summary>
    private const double SameLane = 1e-3;

    /// <summary>Optima of different solves differ more, since their steps differ and the cost hardly cares for some moves.</summary>
    private const double SameOptimum = 1e-2;

    /// <summary>A value counts as at least this share of its scale, since it may be a zero.</summary>
    private const double Small = 0.1;

    /// <summary>Objectives are equal within this share, and zero below this share of their scale.</summary>
    private const double Negligible = 1e-5;

    /// <summary>The distinct optima, the best first, and the starts that found none.</summary>
    public static (Reached[] Optima, Reached[] Failures) Solve(
        ProblemStatement statement,
        SolveResult? earlier,
        int count,
        int seed,
        Batch batch
    )
    {
        var leader = batch.Solve(statement, earlier);
        List<Reached> ends = [new(leader, 1)];
        var starts = new Queue<ProblemStatement>(StartSampler.Draw(statement, leader, count - 1, seed));

        // The other starts stand in for those that a solve would try after a failure.
        batch = batch with { Settings = batch.Settings with { Disabled = batch.Settings.Disabled | Repair.HeldStart } };
        for (
            int tries = 0;
            tries < SolveTuning.MaxLeaders && leader.Status != SolveStatus.Optimal && !batch.IsCancelled && starts.Count > 0;
            tries++
        )
            ends.Add(new(leader = batch.Solve(starts.Dequeue(), null), 1));

        ProblemStatement[] others = [.. starts];
        var lanes = LaneGroup.Explore(others, leader, batch);
        bool IsAt(int start, SolveResult point) =>
            lanes?[start] is { State: LaneState.Converged } lane && AreSame(lane.Result, point, SameLane);
        int[] hits = new int[others.Length];
        List<int> distinct = [];
        for (int start = 0; start < others.Length; start++)
        {
            if (IsAt(start, leader))
            {
                ends[^1] = ends[^1] with { Starts = ends[^1].Starts + 1 };
                continue;
            }
            int known = distinct.FirstOrDefault(
                other => lanes?[other].State == LaneState.Converged && IsAt(start, lanes[other].Result),
                start
            );
            if (known == start)
                distinct.Add(start);
            hits[known]++;
        }

        Reached? Finish(int start, Batch each) =>
            each.IsCancelled ? null : new(lanes?[start].Finish(others[start], each) ?? each.Solve(others[start], null), hits[start]);
        ends.AddRange(batch.Map(distinct.Count, (rank, each) => Finish(distinct[rank], each)).OfType<Reached>());
        return (
            Merged(ends.Where(end => end.Result.Status == SolveStatus.Optimal)),
            [.. ends.Where(end => end.Result.Status != SolveStatus.Optimal)]
        );
    }

    private static Reached[] Merged(IEnumerable<Reached> optima)
    {
        List<Reached> merged = [];
        foreach (var optimum in optima.OrderBy(end => end.Result.Last.Trajectories.Spec.Goal!.Sign * end.Result.Objective))
        {
            int known = merged.FindIndex(other => AreSame(other.Result, optimum.Result, SameOptimum));
            if (known < 0)
                merged.Add(optimum);
            else
                merged[known] = merged[known] with { Starts = merged[known].Starts + optimum.Starts };
        }

        return [.. merged];
    }

    /// <summary>Whether two points have the same objective, and the same decisions up to a share of their largest values.</summary>
    private static bool AreSame(SolveResult first, SolveResult second, double share)
    {
        var (a, b) = (first.Last.Trajectories, second.Last.Trajectories);
        var spec = a.Spec;
        double Scale(int group) => Math.Min(first.Last.Scales.Carried.Values[group], second.Last.Scales.Carried.Values[group]);
        double offset = spec.Goal!.Offset,
            cost = Math.Max(Math.Abs(first.Objective - offset), Math.Abs(second.Objective - offset));
        if (Math.Abs(first.Objective - second.Objective) > Negligible * Math.Max(cost, Negligible * Scale(spec.Model.InputCount)))
            return false;
        if (Math.Abs(a.Times[^1] - b.Times[^1]) > share * a.Times[^1])
            return false;

        static double[] ValuesOf(Trajectories trajectories, int slot) =>
            [
                .. from scenario in Enumerable.Range(0, trajectories.Count)
                from time in trajectories.Spec.Layout.Controls.Contains(slot) ? trajectories.Timeline.MoveTimes : [0]
                select trajectories[scenario][trajectories.Place(trajectories.Timeline.IndexOf(time), slot)],
            ];
        bool Agrees(int slot)
        {
            double[] left = ValuesOf(a, slot),
                right = ValuesOf(b, slot);
            double size = Math.Max(left.Max(Math.Abs), right.Max(Math.Abs)),
                allowed = spec.Model.Quantities[slot].Integer ? 0 : share * Math.Max(size, Small * Scale(slot));
            return left.Zip(right).All(pair => Math.Abs(pair.First - pair.Second) <= allowed);
        }

        return a.DecisionSlots.Concat(spec.Starts.Keys).All(Agrees);
    }
}
