using System.Collections.Immutable;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Turns experiments into scenarios, given profiles and misfits.</summary>
internal static class FitSpec
{
    public static ProblemSpec Resolve(ProblemSpec spec)
    {
        var experiments = spec.Experiments;
        if (experiments.Length == 0)
            return spec;
        double end = experiments.Max(experiment => experiment.Observations[^1].Time);
        if (spec.IsStatic && end > 0)
            spec = spec with { NodeTimes = [0, end] };
        foreach (
            var late in experiments
                .Select(experiment => experiment.Observations[^1])
                .Where(last => last.Time > spec.NodeTimes[^1] && !Timeline.Coincide(last.Time, spec.NodeTimes[^1]))
        )
            throw late.TimeError(Invariant($"the time {late.Time} lies beyond the horizon's final time {spec.NodeTimes[^1]}."));
        foreach (
            int state in spec.Model.Layout.States.Where(slot =>
                !spec.Starts.ContainsKey(slot) && !experiments.All(experiment => experiment.HasTimes)
            )
        )
            throw new ProblemException(
                $"The measurements have no time column, but {spec.Model.Name(state)} is a state. "
                    + "Add a column Time, or call .SteadyStart() for steady-state data."
            );

        foreach (int slot in spec.Noise.Keys.Where(slot => !spec.Layout.Point.Contains(slot)))
            throw new ProblemException(
                $"{spec.Model.Name(slot)} drifts, but a fit holds parameters constant in time. Make it a state whose derivative is zero."
            );

        bool hasDeviations = HasDeviations(spec);
        var controls = spec.Layout.Controls.Select(slot => KeyValuePair.Create(slot, Input(spec, slot)));
        return Estimating(
            spec with
            {
                Experiments = [],
                Scenarios = Scenarios(spec),
                Profiles = controls.ToImmutableSortedDictionary(),
            },
            new([.. Misfits(spec)]) { HasDeviations = hasDeviations }
        );
    }

    /// <summary>A problem whose objective is the sum of squares alone, and whose starts are free where they have a prior.</summary>
    public static ProblemSpec Estimating(ProblemSpec spec, LeastSquares fit)
    {
        if (spec.HasFreeTimes || spec.RobustHorizon > 0)
            throw new ProblemException("An estimate needs fixed times and no RobustHorizon.");
        foreach (int slot in spec.Priors.Keys)
        {
            if (
                spec.Layout.Point.Contains(slot)
                    ? spec.Starts.GetValueOrDefault(slot) is { Kind: not StartKind.Free }
                    : spec.Scenarios.Slots.Contains(slot)
            )
                throw new ProblemException(
                    $"{spec.Model.Name(slot)} has a prior, but "
                        + $"{(spec.Layout.Point.Contains(slot) ? "its start is computed" : "the experiments give its value")}. "
                        + "Leave out one of the two."
                );
        }

        IEnumerable<int> free = fit.Arrival is null ? spec.Priors.Keys.Where(spec.Layout.Point.Contains) : spec.Layout.States;
        return spec with
        {
            Fit = fit,
            Goal = new(new([], 0), 1, Risk.Expected),
            Starts = spec.Starts.SetItems(free.Select(slot => KeyValuePair.Create(slot, new StartRule(StartKind.Free)))),
            RateLimits = spec.RateLimits.Clear(),
            MovePenalties = spec.MovePenalties.Clear(),
        };
    }

    private static double Deviation(ProblemSpec spec, Observation observation) =>
        double.IsNaN(observation.Deviation) && spec.Sensors.TryGetValue(observation.Quantity, out var sensor) && sensor.Deviation > 0
            ? sensor.Deviation
            : observation.Deviation;

    /// <summary>Squares that are weighted cannot be added to ones that are not.</summary>
    private static bool HasDeviations(ProblemSpec spec)
    {
        var all = spec
            .Experiments.SelectMany(experiment => experiment.Observations)
            .ToLookup(observation => double.IsNaN(Deviation(spec, observation)));
        if (all[true].FirstOrDefault() is not { } bare)
            return true;
        if (!all[false].Any() && spec.Priors.IsEmpty && spec.Noise.IsEmpty)
            return false;
        string name = spec.Model.Name(bare.Quantity);
        throw new ProblemException(
            $"{name} has no standard deviation, so it cannot be weighed against the "
                + $"{(all[false].Any() ? "measurements that have one" : "priors and the model noise")}. "
                + $"Call .Measure({name}, deviation), or add a column {name}.Sd."
        );
    }

    /// <summary>Experiments that measure one quantity at one time share a misfit, and replicates have one each.</summary>
    private static IEnumerable<Misfit> Misfits(ProblemSpec spec)
    {
        var cells =
            from experiment in spec.Experiments.Index()
            from replicates in experiment.Item.Observations.GroupBy(observation => (observation.Quantity, observation.Time))
            from replicate in replicates.Index()
            group (Scenario: experiment.Index, Observation: replicate.Item) by (
                replicates.Key.Quantity,
                replicates.Key.Time,
                replicate.Index
            );
        foreach (var cell in cells)
        {
            double[] values = [.. spec.Experiments.Select(_ => double.NaN)],
                deviations = [.. values];
            foreach (var (scenario, observation) in cell)
            {
                values[scenario] = observation.Value;
                deviations[scenario] = Deviation(spec, observation) is > 0 and var deviation ? deviation : 1;
            }
            yield return new(cell.Key.Quantity, cell.Key.Time, scenario => values[scenario], scenario => deviations[scenario]);
        }
    }

    /// <summary>A control follows its column, or else its profile, or else stays as the instance has it.</summary>
    private static Profile Input(ProblemSpec spec, int slot)
    {
        var otherwise = spec.Profiles.GetValueOrDefault(slot) ?? Profile.Of(InputProfile.Constant(spec.Scenarios.Common[slot]));
        Profile[] own =
        [
            .. spec.Experiments.Select(experiment =>
                experiment
                    .Inputs.Where(input => input.Slot == slot)
                    .Select(input => Profile.Of(InputProfile.Steps(input.Times, input.Values)))
                    .FirstOrDefault(otherwise)
            ),
        ];
        return own.All(profile => ReferenceEquals(profile, own[0]))
            ? own[0]
            : new([.. own.SelectMany(profile => profile.Times).Distinct()], (scenario, from, to) =>
                own[scenario].Across(scenario, from, to)
            )
            {
                Ramps = own.Any(profile => profile.Ramps),
            };
    }

    private static ScenarioTable Scenarios(ProblemSpec spec)
    {
        var table = spec.Scenarios;
        var experiments = spec.Experiments;
        if (table.Count != 1 && table.Count != experiments.Length)
            throw new ProblemException(
                $"There are {experiments.Length} experiments but {table.Count} scenarios. "
                    + "In a fit, each scenario gives the conditions of one experiment."
            );
        int[] slots =
        [
            .. table.Slots.Union(experiments.SelectMany(experiment => experiment.Conditions).Select(condition => condition.Slot)),
        ];
        double Value(int scenario, int slot) =>
            experiments[scenario]
                .Conditions.Where(condition => condition.Slot == slot)
                .Select(condition => condition.Value)
                .FirstOrDefault(table.Value(Math.Min(scenario, table.Count - 1), slot));
        return new(
            table.Common,
            slots,
            [.. experiments.SelectMany((_, scenario) => slots.Select(slot => Value(scenario, slot)))],
            ScenarioRules.EqualWeights(experiments.Length)
        )
        {
            Labels = experiments.All(experiment => experiment.Name == Sheet.Unlabelled)
                ? []
                : [.. experiments.Select(experiment => experiment.Name)],
        };
    }
}
