using ModelDsl.Specification;

namespace ModelDsl;

// How often and how soon integer controls may change.
public sealed partial class Problem<TModel>
{
    /// <summary>
    /// An integer control changes from one move to the next at most this often. Its first value is free; a controller counts from its
    /// previous move.
    /// </summary>
    public Problem<TModel> LimitSwitches(IHandle<TModel> control, int maxSwitches)
    {
        OptionRules.Require(maxSwitches >= 0, $"The limit on the switches of {control}", "at least 0", maxSwitches);
        return WithRule(control, nameof(LimitSwitches), rule => rule with { MaxSwitches = maxSwitches });
    }

    /// <summary>After each switch, an integer control keeps its new value for at least this time, or until the horizon ends.</summary>
    /// <param name="control">The control.</param>
    /// <param name="time">The least time.</param>
    /// <param name="value">The one value that this applies to, such as 1 for a least running time; by default all.</param>
    public Problem<TModel> MinDwellTime(IHandle<TModel> control, double time, int? value = null)
    {
        OptionRules.Require(time is >= 0 and < double.PositiveInfinity, $"The dwell time of {control}", "finite and at least 0", time);
        return WithRule(control, nameof(MinDwellTime), rule =>
            rule with
            {
                Dwells = rule.Dwells.RemoveAll(dwell => dwell.Value == value).Add((value, time)),
            }
        );
    }

    private Problem<TModel> WithRule(IHandle<TModel> control, string call, Func<SwitchRule, SwitchRule> change)
    {
        int[] slots = Controls([control], call);
        foreach (int slot in slots.Where(slot => !Statement.Model.Quantities[slot].Integer))
            throw new ProblemException(
                $"{call} takes a control with Integer = true, but {Statement.Model.Name(slot)} is continuous. Use LimitRate for it."
            );
        var rules = slots.Select(slot => KeyValuePair.Create(slot, change(Statement.Switching.GetValueOrDefault(slot, SwitchRule.None))));
        return With(Statement with { Switching = Statement.Switching.SetItems(rules) });
    }
}
