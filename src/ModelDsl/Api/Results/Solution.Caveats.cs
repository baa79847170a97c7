using ModelDsl.Modeling;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;
using static System.FormattableString;

namespace ModelDsl;

// What the message of an optimum adds, since a user who reads only "Optimal" would be misled.
public sealed partial class Solution<TModel>
{
    /// <summary>A path leaves a limit by much if it does so by this share of the limited term's scale.</summary>
    private const double LargeExcess = 0.01;

    /// <summary>An estimate is on a bound if it is within this share of its scale, and well within its standard error.</summary>
    private const double Touching = 1e-5;

    private const int MaxNames = 8;

    private IEnumerable<string?> Caveats =>
        Status != SolveStatus.Optimal ? []
        : Trajectories.Spec.Fit is null ? [PathCaveat()]
        : [UnidentifiableCaveat(), BoundCaveat(), LackOfFitCaveat(), OutlierCaveat(), DataCaveat()];

    private static string Listed(IReadOnlyList<string> names) => Wording.List(names, MaxNames);

    private string? UnidentifiableCaveat() =>
        Unidentifiable is [_, ..] names ? $"The data do not determine {Listed(names)}: other values fit as well." : null;

    private string? BoundCaveat()
    {
        var spec = Trajectories.Spec;
        List<string> names = [];
        foreach (var (rank, slot) in Estimates.Slots.Index())
            for (int scenario = 0; scenario < (IsOwn(slot) ? ScenarioCount : 1); scenario++)
            {
                var (lower, upper) = spec.BoundsOf(slot);
                double value = Trajectories[scenario][Trajectories.Place(0, slot)],
                    error = Math.Sqrt(Estimates.Between(scenario, rank, rank));
                double near = double.MinNumber(Touching * Math.Min(Result.Last.Scales.Values[slot], upper - lower), 0.01 * error);
                if (value - lower < near)
                    names.Add(Invariant($"{EstimateName(slot, scenario)} (Min = {lower:G6})"));
                if (upper - value < near)
                    names.Add(Invariant($"{EstimateName(slot, scenario)} (Max = {upper:G6})"));
            }
        return names.Count == 0
            ? null
            : $"On a bound: {Listed(names)}. The data would move such an estimate further, and the standard errors ignore bounds.";
    }

    private string? PathCaveat()
    {
        var spec = Trajectories.Spec;
        if (spec.IsStatic || settings.PathTolerance is not null)
            return null;
        double Share(ConstraintCheck check) => check.Excess / Result.Last.Scales.Values[GroupOf(check.Limit)];
        var worst = PathChecks.Select(check => check.WhereBinding()).Where(check => Share(check) > LargeExcess).MaxBy(Share);
        return worst is null ? null : $"Limits hold at the nodes only: between them, {worst}. Set PathTolerance, or use more intervals.";
    }

    private int GroupOf(ConstraintSpec limit)
    {
        int index = Trajectories.Spec.Constraints.ToList().FindIndex(constraint => ReferenceEquals(constraint, limit));
        return index < 0 ? limit.Form.Parts[0].Sample.Quantity : new ScaleGroups(Trajectories.Spec).Constraint(index);
    }
}
