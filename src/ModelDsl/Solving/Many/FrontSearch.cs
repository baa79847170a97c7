using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>A solve of a front, and the value there of the second objective, in the user's sign.</summary>
internal sealed record FrontPoint(SolveResult Result, double Other);

/// <summary>
/// Finds a Pareto front by limits on the second objective (Haimes, Lasdon and Wismer 1971). Unlike a weighted sum, that also reaches the
/// parts that are not convex.
/// </summary>
/// <param name="statement">The problem, with the first objective.</param>
/// <param name="other">The second.</param>
/// <param name="batch">Runs the solves.</param>
internal sealed class FrontSearch(ProblemStatement statement, Goal other, Batch batch)
{
    /// <summary>A limit at an objective's very optimum leaves no interior. These shares of its range are tried as room, in turn.</summary>
    private static readonly double[] Rooms = [1e-8, 1e-6, 1e-3];

    /// <summary>Objectives that differ by less than this share of their range count as equal.</summary>
    private const double Resolution = 1e-6;

    /// <summary>The second objective must fall by this share of its range, at no cost in the first, for the front to begin later.</summary>
    private const double FreeGain = 0.01;

    private readonly Goal goal = statement.Goal!;

    /// <summary>The points that no other beats in both objectives, the best in the first one leading, and the solves that failed.</summary>
    public (FrontPoint[] Front, SolveResult[] Failures) Solve(int points, SolveResult? earlier)
    {
        var best = batch.Solve(statement, earlier);
        if (best.Status != SolveStatus.Optimal)
            return ([], [best]);
        var swapped = statement with { Goal = other, MovePenalties = statement.MovePenalties.Clear() };
        var end = batch.Solve(swapped, best);
        if (end.Status != SolveStatus.Optimal)
            return (
                [PointOf(best)],
                [end with { Message = $"The second objective has no optimum by itself, so the front has no end. {end.Message}" }]
            );

        double least = CostOf(other, end),
            most = CostOf(other, best),
            span = Math.Abs(CostOf(goal, end) - CostOf(goal, best));
        if (most - least <= Resolution * Math.Max(Math.Abs(most), Math.Abs(least)))
            return ([PointOf(best)], []);

        // Where the first objective has many optima, the front begins at the one that is best in the second.
        var start = batch.Solve(Limited(swapped, goal, CostOf(goal, best) + Rooms[0] * span), best);
        bool isFree = start.Status == SolveStatus.Optimal && CostOf(other, start) < most - FreeGain * (most - least);
        double range = (isFree ? CostOf(other, start) : most) - least;
        var levels = Enumerable
            .Range(isFree ? 0 : 1, points - (isFree ? 1 : 2))
            .Select(i => least + range * (points - 1 - i) / (points - 1));
        List<SolveResult> results =
        [
            best,
            .. ProblemSeries.Solve([.. levels.Select(level => Limited(statement, other, level))], best, batch),
        ];

        SolveResult? last = null;
        foreach (double room in Rooms.TakeWhile(_ => last?.Status is not (SolveStatus.Optimal or SolveStatus.Cancelled)))
            last = batch.Solve(Limited(statement, other, least + room * (most - least)), end with { Discretization = null });
        results.Add(last!);
        var optimal = results.ToLookup(result => result.Status == SolveStatus.Optimal);
        return (Undominated([.. optimal[true].Select(PointOf)], span, most - least), [.. optimal[false]]);
    }

    private static double CostOf(Goal objective, SolveResult result)
    {
        var trajectories = result.Last.Trajectories;
        double[] costs = TermSampler.Values(
            trajectories,
            result.Last.Integration,
            objective.Form.Times(objective.Sign),
            0,
            trajectories.Count
        );
        return objective.Risk.Of(costs, trajectories.Spec.Scenarios.Weights);
    }

    private static ProblemStatement Limited(ProblemStatement problem, Goal objective, double cost)
    {
        var form = objective.Form.Times(objective.Sign);
        var limit =
            problem.Scenarios.Count == 1
                ? new ConstraintSpec(form, double.NegativeInfinity, cost / objective.Risk.Total)
                : new(form, double.NegativeInfinity, cost) { Risk = objective.Risk };
        return problem with { Constraints = problem.Constraints.Add(limit) };
    }

    private FrontPoint PointOf(SolveResult result) => new(result, other.Sign * CostOf(other, result));

    /// <summary>Of points that are equal, as where integers leave a limit inactive, the first stays.</summary>
    private FrontPoint[] Undominated(FrontPoint[] points, double firstRange, double secondRange)
    {
        bool IsAsGood(FrontPoint point, FrontPoint than) =>
            goal.Sign * (point.Result.Objective - than.Result.Objective) <= Resolution * firstRange
            && other.Sign * (point.Other - than.Other) <= Resolution * secondRange;
        bool IsBeaten(FrontPoint point, int index) =>
            points.Where((rival, place) => place != index && IsAsGood(rival, point) && (place < index || !IsAsGood(point, rival))).Any();
        return [.. points.Where((point, index) => !IsBeaten(point, index)).OrderBy(point => goal.Sign * point.Result.Objective)];
    }
}
