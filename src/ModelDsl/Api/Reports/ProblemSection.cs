using ModelDsl.Modeling;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Api;

/// <summary>The part of a report that says what was asked.</summary>
internal static class ProblemSection
{
    /// <summary>A sum over many cells would fill the page.</summary>
    private const int MaxLength = 300;

    public static void Write(Page page, ProblemSpec spec, string method) =>
        page.Table(
            ["The problem", ""],
            Rows(spec).Append(("Solved by", method)).Select(row => new object?[] { row.Item1, Cut(row.Item2) })
        );

    private static string Cut(string text) => text.Length > MaxLength ? text[..MaxLength] + " ..." : text;

    private static IEnumerable<(string, string)> Rows(ProblemSpec spec)
    {
        string Names(IEnumerable<int> slots) => string.Join(", ", slots.Order().Select(spec.Model.Name));
        if (spec.Fit is not null)
            yield return ("Fitted to", Names(spec.Fit.Misfits.Select(misfit => misfit.Quantity).Distinct()));
        else if (spec.Goal is { } goal)
        {
            yield return (goal.Sign > 0 ? "Minimize" : "Maximize", goal.Form.ToString());
            if (spec.ScenarioCount > 1 || goal.Risk.Total != 1)
                yield return ("Across the scenarios", string.Join(" + ", goal.Risk.Parts.Select(part => InWords(part, goal.Sign))));
        }

        if (!spec.MovePenalties.IsEmpty)
            yield return ("With penalties on the moves of", Names(spec.MovePenalties.Keys));
        bool IsUsers(ConstraintSpec constraint) => !spec.Model.Multipliers.Contains(constraint.Form.Parts[0].Sample.Quantity);
        foreach (var constraint in spec.Constraints.Where(IsUsers))
            yield return (
                "Subject to",
                constraint.Penalty is { } cost ? Invariant($"{constraint}, soft at {cost} a unit") : $"{constraint}"
            );
        if (!spec.RateLimits.IsEmpty)
            yield return ("With limits on the rates of", Names(spec.RateLimits.Keys));
        if (!spec.IsStatic)
            yield return (
                "Horizon",
                Invariant($"{spec.NodeTimes.Length - 1} intervals, with {(spec.HasFreeTimes ? "free" : "fixed")} times")
            );
        if (spec.ScenarioCount > 1 && !spec.Recourse.IsEmpty)
            yield return ("Decided for each scenario", Names(spec.Recourse));
    }

    private static string InWords(RiskPart part, double sign)
    {
        string bad = sign > 0 ? "highest" : "lowest";
        string measure = part.Kind switch
        {
            RiskKind.Expected => "the mean",
            RiskKind.WorstCase => $"the worst case, which is the {bad} value",
            RiskKind.ConditionalValue => Invariant($"the CVaR, which is the mean of the {bad} {100 * (1 - part.Parameter):G4}%"),
            _ => Invariant($"the mean, worsened by {part.Parameter} times the variance"),
        };
        return part.Factor == 1 ? measure : Invariant($"{part.Factor} times {measure}");
    }
}
