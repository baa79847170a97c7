namespace ModelDsl.Specification;

/// <summary>Turns what the user said into the problem that each use of it works on.</summary>
internal static class Resolver
{
    /// <summary>Experiments become scenarios and a fit, and a robust horizon becomes the leaves of a tree.</summary>
    public static ProblemSpec ForSolve(ProblemStatement statement) =>
        ScenarioTree.Grow(Ties.HeldAtStart(ForSimulation(statement)), statement.RobustHorizon);

    /// <summary>Experiments become scenarios and a fit. A simulation decides nothing, so it needs no tree.</summary>
    public static ProblemSpec ForSimulation(ProblemStatement statement)
    {
        var spec = statement.Experiments.Length == 0 ? WithOwnScenarios(statement) : FitSpec.Resolve(statement);
        return spec.Plan?.Apply(spec) ?? spec;
    }

    /// <summary>A controller's plan. It decides moves only, so free parameters keep their values.</summary>
    public static ProblemSpec ForPlan(ProblemStatement statement, Loop loop) =>
        ScenarioTree.Grow(WithOwnScenarios(statement) with { HoldsParameters = true, Loop = loop }, statement.RobustHorizon);

    /// <summary>With the scenarios as stated, and neither experiments nor a tree. A plant and an estimator make their own data.</summary>
    public static ProblemSpec WithOwnScenarios(ProblemStatement statement) => new(statement);
}
