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

    /// <summary>It is so too if it would move this many times its distance without the bound, which no scale affects.</summary>
    private const double HeldBack = 100;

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
                double pull = FreeStep(slot, scenario, error);
                if (value - lower < near || pull > HeldBack * (value - lower))
                    names.Add(Invariant($"{EstimateName(slot, scenario)} (Min = {lower:G6})"));
                if (upper - value < near || -pull > HeldBack * (upper - value))
                    names.Add(Invariant($"{EstimateName(slot, scenario)} (Max = {upper:G6})"));
            }
        return names.Count == 0
            ? null
            : $"On a bound: {Listed(names)}. The data would move such an estimate further, and the standard errors ignore bounds.";
    }

    /// <summary>How far an estimate would fall without its bounds: the Gauss-Newton step that their multiplier holds back.</summary>
    private double FreeStep(int slot, int scenario, double error)
    {
        var multipliers = Result.Last.Multipliers!;
        int variable = Array.IndexOf(multipliers.Variables, new Key(KeyKind.Input, slot));
        if (variable < 0 || !double.IsFinite(error))
            return 0;
        double slope = multipliers.BoundMultiplier(scenario, variable) / (IsOwn(slot) ? ScenarioCount : 1);
        return slope * error * error / (2 * Estimates.Variance);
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
