using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>
/// Saves a controller's situation by name, as far as it differs from the stated problem. So a value that only the program sets is that of
/// the program that restores it.
/// </summary>
internal static class SituationCodec
{
    public static SavedSituation Save(Situation situation, ProblemStatement stated)
    {
        var model = stated.Model;
        var problem = situation.Problem;
        double[] original = stated.Scenarios.Common;
        Dictionary<string, double> Changed(double[] values, Func<int, bool> isAlwaysSaved) =>
            model
                .Layout.Inputs.Where(slot => isAlwaysSaved(slot) || !values[slot].Equals(original[slot]))
                .ToDictionary(model.Name, slot => values[slot]);

        var table = problem.Scenarios;
        return new(
            situation.Step,
            situation.Origin,
            Changed(situation.Inputs, model.Layout.Varying.Contains),
            problem
                .Profiles.Keys.Where(slot =>
                    situation.Forecasts[slot] is null || situation.Forecasts[slot] != stated.Profiles.GetValueOrDefault(slot)
                )
                .ToDictionary(model.Name, slot => situation.Forecasts[slot] is { } forecast ? Save(forecast) : null),
            situation.Limits.ToDictionary(limit => model.Name(limit.Key), limit => new[] { limit.Value.Lower, limit.Value.Upper }),
            ReferenceEquals(table, stated.Scenarios)
                ? null
                : new(Changed(table.Common, _ => false), [.. table.Slots.Select(model.Name)], table.Values, table.Weights, table.Labels),
            situation.Past?.Save(),
            situation.Switching.IsEmpty ? null : situation.Switching.ToDictionary(past => model.Name(past.Key), past => past.Value)
        );
    }

    /// <exception cref="ProblemException">The model lacks a name.</exception>
    public static Situation Load(SavedSituation saved, ProblemStatement stated)
    {
        var model = stated.Model;
        var situation = new Situation(stated) { Step = saved.Step, Origin = saved.Origin };
        Overlay(model, saved.Values, situation.Inputs);
        situation.Past?.Recall(saved.Past);
        foreach (var (name, past) in saved.Switching ?? [])
            situation.Switching = situation.Switching.SetItem(SlotOf(model, name), past);
        foreach (var (name, forecast) in saved.Forecasts)
        {
            int slot = SlotOf(model, name);
            situation.Forecasts[slot] = forecast is null ? null : Load(forecast);
            var profiles = situation.Problem.Profiles;
            if (!profiles.ContainsKey(slot))
                situation.Problem = situation.Problem with
                {
                    Profiles = profiles.Add(slot, situation.Forecasts[slot] ?? Profile.Of(InputProfile.Constant(situation.Inputs[slot]))),
                };
        }

        foreach (var (name, bounds) in saved.Bounds)
            situation.Limit(stated, model.Named(name), new(StateFile.OfLength(bounds, 2)[0], bounds[1]));
        if (saved.Scenarios is not { } table)
            return situation;

        double[] common = [.. stated.Scenarios.Common];
        Overlay(model, table.Common, common);
        int[] slots = [.. table.Columns.Select(name => SlotOf(model, name))];
        double[] values = StateFile.OfLength(table.Values, slots.Length * table.Weights.Length);
        situation.Problem = situation.Problem with { Scenarios = new(common, slots, values, table.Weights) { Labels = table.Labels } };
        return situation;
    }

    private static int SlotOf(ModelDescriptor model, string name) =>
        model.Named(name) is var slot && model.Layout.Inputs.Contains(slot)
            ? slot
            : throw new InvalidDataException($"it has a value for {name}, which is now {model.Quantities[slot].Describe()}.");

    private static void Overlay(ModelDescriptor model, Dictionary<string, double> values, double[] inputs)
    {
        foreach (var (name, value) in values)
            inputs[SlotOf(model, name)] = value;
    }

    /// <summary>A profile gets two points at each time, since it may jump there.</summary>
    private static SavedProfile Save(Profile profile)
    {
        double[] times = [.. profile.Times.Distinct()];
        double Before(int i) => i == 0 ? profile.Across(0, double.MinValue, times[0]).End : profile.Across(0, times[i - 1], times[i]).End;
        return new(
            [.. times.SelectMany(time => new[] { time, time })],
            [.. times.SelectMany((time, i) => new[] { Before(i), profile.Across(0, time, time).Start })],
            profile.Ramps
        );
    }

    private static Profile Load(SavedProfile saved) =>
        Profile.Of(saved.Ramps ? InputProfile.Linear(saved.Times, saved.Values) : InputProfile.Steps(saved.Times, saved.Values));
}
