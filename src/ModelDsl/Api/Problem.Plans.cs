using ModelDsl.Modeling;

namespace ModelDsl;

// Judging a plan on other scenarios than those that it was made for.
public sealed partial class Problem<TModel>
{
    private const int MaxReplications = 100_000;

    /// <summary>Smaller samples of a discrete distribution may be the same by chance.</summary>
    private const int MinDistinctValues = 30;

    /// <summary>
    /// The shared decisions are not decided, but taken from a solution: its free parameters, its controls and its free times. A solve
    /// decides only the recourse, so under fresh scenarios it shows how that plan does in them.
    /// </summary>
    public Problem<TModel> Given(Solution<TModel> plan)
    {
        if (!double.IsFinite(plan.Objective))
            throw new ProblemException($"A solution with the status {plan.Status} and no finite objective cannot serve as a plan.");
        return With(Statement with { Plan = plan.AsPlan() });
    }

    /// <summary>
    /// Bounds how much better than a plan the expected objective could be under the distribution that the scenarios are drawn from. Each
    /// replication solves this problem for a fresh sample, once freely and once with the plan <see cref="Given(Solution{TModel})"/>.
    /// </summary>
    /// <param name="plan">The solution to judge.</param>
    /// <param name="sample">Draws the scenarios of replication 0, 1 and so on, independently of each other and of the plan's.</param>
    /// <param name="replications">At least 2.</param>
    /// <param name="confidence">From 0.5 to just below 1.</param>
    /// <param name="options">For every solve.</param>
    /// <exception cref="InvalidOperationException">A solve fails.</exception>
    public GapEstimate EstimateGap(
        Solution<TModel> plan,
        Func<int, Scenarios<TModel>> sample,
        int replications = 30,
        double confidence = 0.95,
        SolveOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(sample);
        OptionRules.Require(
            replications is >= 2 and <= MaxReplications,
            "The number of replications",
            $"from 2 to {MaxReplications}",
            replications
        );
        OptionRules.Require(confidence is >= 0.5 and < 1, "The confidence of a gap", "at least 0.5 and below 1, such as 0.95", confidence);
        RefuseBiasedGaps();
        var open = With(Statement with { Plan = null }).Guess(plan);
        var held = open.Given(plan);
        var gaps = new double[replications];
        double[] before = [];
        for (int i = 0; i < replications; i++)
        {
            var scenarios = sample(i) ?? throw new ProblemException($"The sample of replication {i} is null.");
            var free = open.Under(scenarios);
            double[] values = free.Statement.Scenarios.Values;
            if (i == 1 && values.SequenceEqual(before) && values.Length >= MinDistinctValues)
                throw new ProblemException(
                    "Replications 0 and 1 have the same scenarios. Let the seed depend on the replication's number."
                );
            before = values;

            var tried = held.Under(scenarios).Solve(options);
            gaps[i] =
                tried.Status == SolveStatus.Infeasible
                    ? double.PositiveInfinity
                    : Math.Max(0, Statement.Goal!.Sign * (ObjectiveOf(tried, i) - ObjectiveOf(free.Solve(options), i)));
        }

        return new(gaps, confidence);
    }

    private static double ObjectiveOf(Solution<TModel> solution, int replication) =>
        solution.Status == SolveStatus.Optimal
            ? solution.Objective
            : throw new InvalidOperationException($"Replication {replication} ended with the status {solution.Status}. {solution.Message}");

    /// <summary>The bound needs a sample's objective to be right on average, and its constraints to be the true ones.</summary>
    private void RefuseBiasedGaps()
    {
        if (Statement.Goal is { } goal && !goal.Risk.IsOnly(RiskKind.Expected))
            throw new ProblemException($"EstimateGap holds for Risk.Expected alone, since a sample understates {goal.Risk}.");
        foreach (var constraint in Statement.Constraints.Where(constraint => constraint.Chance is not null || constraint.Risk is not null))
            throw new ProblemException($"EstimateGap does not hold with {constraint}, which means something else in each sample.");
    }
}
