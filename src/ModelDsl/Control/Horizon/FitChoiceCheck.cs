using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>Refuses what only a fit can heed, where a loop would otherwise pass over it in silence.</summary>
internal static class FitChoiceCheck
{
    public static void ForSensors(ProblemStatement statement)
    {
        foreach (string name in statement.FitChoices.Deviations.Keys.Select(statement.Model.Name))
            throw new ProblemException(
                $"The standard deviation of {name} is a term, which only a fit can use. "
                    + $"For a plant or an estimator, call .Measure({name}, deviation) with a number."
            );
    }

    public static void ForEstimator(ProblemStatement statement)
    {
        ForSensors(statement);
        if (statement.FitChoices.Loss is { } loss)
            throw new ProblemException(
                $"An estimator has no robust loss such as {loss}: its Gate leaves outliers out. Give it a problem without .Robust."
            );
        foreach (string name in statement.FitChoices.LogScaled.Select(statement.Model.Name))
            throw new ProblemException(
                $"{name} is on a log scale, which only a fit can use. Give the estimator a problem without .LogScale."
            );
    }
}
