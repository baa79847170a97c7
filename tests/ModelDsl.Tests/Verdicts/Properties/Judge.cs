using static System.FormattableString;

namespace ModelDsl.Tests.Verdicts;

internal static class Judge
{
    /// <summary>In natural units, in which variables, curvatures and multipliers are near 1.</summary>
    private const double Accuracy = 1e-5;

    public static SolveOptions Options { get; } = new() { Threads = 1, MaxIterations = 500 };

    /// <summary>What is wrong with a solution, or null. Both points are in natural units.</summary>
    public static string? Fault<TModel>(Solution<TModel> solution, IEnumerable<double> found, IEnumerable<double> minimum, string start)
        where TModel : IModel
    {
        double distance = found.Zip(minimum, (value, right) => Math.Abs(value - right)).Aggregate(Math.Max);
        if (solution is { Status: SolveStatus.Optimal, Certificate.Holds: true } && distance <= Accuracy)
            return null;

        return Invariant($"{solution.Status} at {distance:G2} from the minimum, {start}. {solution.Message} {solution.Certificate}");
    }
}
