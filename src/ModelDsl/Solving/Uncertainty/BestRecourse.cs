using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Gives the scenarios that do not move the objective their best recourse.</summary>
/// <remarks>
/// Outside the worst case or the tail, and at a weight of zero, any feasible recourse is optimal. A second solve holds the shared
/// decisions and lowers every scenario's cost. The risk does not rise by that, so the objective and the multipliers stay valid.
/// The result keeps the message and the iterations of the solve that found them.
/// </remarks>
internal static class BestRecourse
{
    public static SolveResult Of(SolveResult result, SolveSettings settings)
    {
        var first = result.Last.Trajectories;
        if (result.Status != SolveStatus.Optimal || !IsNeeded(first.Spec))
            return result;

        var best = SolveEntry.Solve(Plans.RecourseProblem(first.Spec, Plans.Of(result.Last, settings.Tolerance)), settings, result);
        if (best.Status == SolveStatus.Cancelled)
            return result with { Status = best.Status, Message = best.Message };
        if (best.Status != SolveStatus.Optimal)
            return result with
            {
                Message =
                    $"{result.Message} Scenarios that do not move the objective may not have their best recourse: "
                    + $"the solve for it ended as {best.Status}.",
            };
        return result with
        {
            Last = result.Last with { Trajectories = first.WithRecourseOf(best.Last.Trajectories), Integration = best.Last.Integration },
        };
    }

    /// <summary>A variance can rise where a cost falls, so it leaves nothing to choose.</summary>
    public static bool IsNeeded(ProblemSpec spec)
    {
        var risk = spec.Goal!.Risk;
        bool countsAll = risk.Has(RiskKind.Expected) && !(spec.Part?.Whole ?? spec).Scenarios.Weights.Contains(0);
        return !countsAll && !risk.Has(RiskKind.MeanVariance) && Plans.HasRecourse(spec);
    }
}
