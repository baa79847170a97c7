using ModelDsl.Modeling;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl;

// What it is worth to plan for the scenarios, and what it would be worth to know which one holds.
public sealed partial class Solution<TModel>
{
    /// <summary>
    /// How much better this objective is than that of a plan for the mean scenario, whose recourse is then decided in each scenario. It
    /// is infinite if that plan cannot meet the constraints. This takes two solves.
    /// </summary>
    /// <exception cref="InvalidOperationException">This solution is not optimal, or one of the solves fails.</exception>
    public double ValueOfStochasticSolution()
    {
        if (Phased is var (whole, _))
            return whole.ValueOfStochasticSolution();
        var spec = Reopened();
        if (HeldPlan.Obstacle(spec) is { } obstacle)
            throw new ProblemException($"No plan for the mean scenario can be tried on this problem: {obstacle}.");
        var mean = Required(SolveAgain(spec with { Scenarios = spec.Scenarios.Mean() }), "the mean scenario");
        var tried = SolveAgain(Plans.Of(mean.Last, settings.Tolerance).Apply(spec));
        return tried.Status == SolveStatus.Infeasible
            ? double.PositiveInfinity
            : spec.Goal!.Sign * (Required(tried, "the recourse of the mean scenario's plan").Objective - Objective);
    }

    /// <summary>How much better the objective would be if every decision were recourse. This takes one solve.</summary>
    /// <exception cref="InvalidOperationException">This solution is not optimal, or the solve fails.</exception>
    public double ValueOfPerfectInformation()
    {
        if (Phased is var (whole, _))
            return whole.ValueOfPerfectInformation();
        var spec = Reopened();
        var decided = spec.HasFreeTimes ? spec.Decided.Append(VariableLayout.Time) : spec.Decided;
        var phases = Array.ConvertAll(spec.Phases, phase => phase with { HasOwnTimes = phase.HasFreeTimes });
        var informed = SolveAgain(spec with { Tree = null, Phases = phases, Recourse = spec.Recourse.Union(decided) });
        return informed.Status == SolveStatus.Unbounded
            ? double.PositiveInfinity
            : spec.Goal!.Sign * (Objective - Required(informed, "known scenarios").Objective);
    }

    internal HeldPlan AsPlan() => Plans.Of(Result.Last, settings.Tolerance);

    private static SolveResult Required(SolveResult result, string subject) =>
        result.Status == SolveStatus.Optimal
            ? result
            : throw new InvalidOperationException($"The solve for {subject} ended with the status {result.Status}. {result.Message}");

    /// <summary>The problem without the choices that its solve has made among scenarios and among whole numbers.</summary>
    private ProblemSpec Reopened()
    {
        var spec = EnsureOptimal().Trajectories.Spec;
        return spec.Fit is null
            ? spec.Unreleased() with
            {
                Branch = null,
            }
            : throw new ProblemException("A fit has estimates, and no plan whose worth could be told.");
    }

    private SolveResult SolveAgain(ProblemSpec spec) =>
        SolveEntry.Solve(spec, settings with { Progress = null, Cancellation = default }, Result.AsGuess());
}
