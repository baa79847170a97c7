using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>What a search has shown of the best whole numbers, in the user's sign.</summary>
/// <param name="RelaxedBound">The objective without the demand for whole numbers; NaN if that has no meaning or no optimum.</param>
/// <param name="Gap">By how much other whole numbers may be better.</param>
internal sealed record IntegerBound(double RelaxedBound, double Gap);

/// <summary>Words the end of a search for whole numbers.</summary>
/// <param name="Spec">The whole problem.</param>
/// <param name="Root">The end of its first relaxation.</param>
/// <param name="RelaxedCost">The cost there, if that is a bound.</param>
/// <param name="Bound">No plan that the search has not ruled out costs less.</param>
/// <param name="RestsOnRoot">Whether that bound comes from the first relaxation, or from those that began at its optimum.</param>
internal sealed record IntegerFindings(ProblemSpec Spec, SolveResult Root, double RelaxedCost, double Bound, bool RestsOnRoot)
{
    private string Names => Spec.Names([.. Spec.IntegerSlots()]);

    public SolveResult Conclude(Incumbent best, bool isCancelled)
    {
        if (best.Failure is { Status: SolveStatus.Unbounded } unbounded)
            return unbounded;
        if (best.Result is not { } result)
            return WithoutPlan(best.Failure, isCancelled);

        // A plan that beats its relaxation shows that relaxation's optimum to be only a local one, and so no bound.
        double slack = result.Certificate?.Gain.Limit + Root.Certificate?.Gain.Limit ?? 0;
        bool isRefuted = best.Cost < RelaxedCost - slack - 1e-6 * Math.Abs(RelaxedCost);
        double relaxed = isRefuted ? double.NaN : Spec.Goal!.Sign * Math.Min(RelaxedCost, best.Cost),
            gap = isRefuted && RestsOnRoot ? double.PositiveInfinity : Math.Max(0, best.Cost - Bound);
        result = result with { Integers = new(relaxed, gap) };
        return isCancelled
            ? result with
            {
                Status = SolveStatus.Cancelled,
                Message = $"The search was cancelled at this feasible point. {Claim(gap, result.Objective, best.IsBestOfAll)}",
            }
            : result with
            {
                Message = $"{result.Message} {Claim(gap, result.Objective, best.IsBestOfAll)}",
            };
    }

    private string Claim(double gap, double objective, bool isBestOfAll)
    {
        if (isBestOfAll)
            return $"All whole numbers for {Names} were simulated, and these are the best.";
        if (gap == 0)
            return $"Branching found no better whole numbers for {Names}; its bounds are local optima.";
        if (double.IsPositiveInfinity(gap))
            return $"The whole numbers for {Names} are the best that were found, and no bound is known on others.";
        string share = objective == 0 ? "" : Invariant($" ({100 * gap / Math.Abs(objective):G3}%)");
        return Invariant($"The whole numbers for {Names} are the best that were found. By the relaxations' local optima, others ")
            + Invariant($"could be better by up to {gap:G3}{share}.");
    }

    private SolveResult WithoutPlan(SolveResult? failure, bool isCancelled)
    {
        var last = failure ?? Root;
        if (isCancelled)
            return last with
            {
                Status = SolveStatus.Cancelled,
                Message = $"The search was cancelled before it had whole numbers for {Names}.",
            };
        if (Root.Status is not (SolveStatus.Optimal or SolveStatus.Infeasible))
            return last.Status == SolveStatus.Infeasible && !double.IsPositiveInfinity(Bound) ? Root : last;
        if (Root.Status == SolveStatus.Infeasible && double.IsPositiveInfinity(Bound))
            return Root with { Message = $"{Root.Message} No whole numbers for {Names} do better." };

        string example = failure is null ? "" : $" With the first that were tried: {failure.Message}";
        string rules = Spec.Switching.IsEmpty ? "" : " and keep their limits on switches and dwell times";
        return double.IsPositiveInfinity(Bound)
            ? last with
            {
                Status = SolveStatus.Infeasible,
                Message = $"No whole numbers for {Names} meet the constraints{rules}, though values between them do.{example}",
                Certificate = last.Status == SolveStatus.Infeasible ? last.Certificate : null,
            }
            : last with
            {
                Status = last.Status is SolveStatus.Optimal or SolveStatus.Infeasible ? SolveStatus.Stalled : last.Status,
                Message =
                    $"No whole numbers for {Names} were found that meet the constraints{rules}, but some may exist. Use more intervals, "
                    + $"soft constraints, or a larger MaxBranches.{example}",
                Certificate = null,
            };
    }
}
