using ModelDsl.Dynamics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>Lists of names, times and scenarios that stay short however large the problem is.</summary>
internal static class Wording
{
    private const int MaxListed = 3;

    public static string List(IReadOnlyCollection<string> items, int most = 5, string separator = ", ") =>
        string.Join(separator, items.Take(most)) + (items.Count > most ? Invariant($"{separator}and {items.Count - most} more") : "");

    /// <summary>Of times in rising order.</summary>
    public static string Times(double[] times) =>
        times.Length > MaxListed
            ? Invariant($"at {times.Length} times from {times[0]:G6} to {times[^1]:G6}")
            : $"at time{(times.Length > 1 ? "s" : "")} {List([.. times.Select(time => Invariant($"{time:G6}"))])}";

    /// <summary>Of scenarios of a whole problem, the worst first.</summary>
    public static string Scenarios(ProblemSpec spec, int[] scenarios)
    {
        string Names(IEnumerable<int> some) => List([.. some.Select(scenario => Faults.Scenario(spec, scenario))]);
        return scenarios.Length <= MaxListed
            ? $"in scenario{(scenarios.Length > 1 ? "s" : "")} {Names(scenarios.Order())}"
            : Invariant($"in {(scenarios.Length == spec.ScenarioCount ? "all" : Invariant($"{scenarios.Length} of"))} ")
                + Invariant($"{spec.ScenarioCount} scenarios, most in {Names(scenarios.Take(MaxListed))}");
    }
}
