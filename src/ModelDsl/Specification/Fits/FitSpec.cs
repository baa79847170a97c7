using System.Collections.Immutable;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Turns experiments into scenarios, given profiles and misfits.</summary>
internal static class FitSpec
{
    private const string NeedsFixedTimes = "An estimate needs fixed times and no RobustHorizon.";

    /// <summary>The fit of a statement that has experiments.</summary>
    public static ProblemSpec Resolve(ProblemStatement statement)
    {
        double end = statement.Experiments.Max(experiment => experiment.Observations[^1].Time);
        if (statement.IsStatic && end > 0 && statement.Model.NextValues is [var (state, _), ..])
            throw new ProblemException(
                $"{statement.Model.Name(state)} steps once in each interval, which the measurements do not tell. "
                    + "Call .Horizon(finalTime, intervals)."
            );
        if (statement.IsStatic && end > 0)
            statement = statement with { NodeTimes = [0, statement.Jumps.Select(jump => jump.Time).Append(end).Max()] };
        CheckExperiments(statement);

        bool hasDeviations = HasDeviations(statement);
        var spec = new ProblemSpec(statement)
        {
            Scenarios = Scenarios(statement),
            Profiles = statement.Layout.Controls.ToImmutableSortedDictionary(slot => slot, slot => Input(statement, slot)),
        };
        if (statement.RobustHorizon > 0)
            throw new ProblemException(NeedsFixedTimes);
        var warp = TimeWarp.For(spec with { Profiles = statement.Profiles }, statement.Experiments);
        if (warp is not null)
            spec = spec with { Warp = warp, Profiles = warp.Apply(spec.Profiles) };
        spec = spec with { Jumps = spec.Jumps.AddRange(Doses.Of(statement.Experiments, spec.NodeTimes[^1], warp)) };
        var choices = statement.FitChoices;
        Misfit[] misfits = [.. Misfits(statement, warp), .. LogarithmicPriors(statement)];
        bool scalesByMedian = choices.Loss is not null && !hasDeviations;
        var fit = new LeastSquares(misfits)
        {
            HasDeviations = hasDeviations || scalesByMedian,
            Loss = choices.Loss,
            ScalesByMedian = scalesByMedian,

            LogScaled = choices.LogScaled,
            Notes = [.. statement.Experiments.SelectMany(experiment => experiment.Notes)],
        };
        spec = Estimating(spec, fit with { NeedsFirstFit = fit.HasFirstFit });
        foreach (int slot in fit.LogScaled.Where(slot => !spec.IsFree(slot)))
            throw new ProblemException(
                $"{spec.Model.Name(slot)} is on a log scale, but is not estimated. Make it free, or give it a prior."
            );
        return spec;
    }

    /// <summary>A problem whose objective is the sum of squares alone, and whose starts are free where they have a prior.</summary>
    public static ProblemSpec Estimating(ProblemSpec spec, LeastSquares fit)
    {
        if (spec.HasFreeTimes)
            throw new ProblemException(NeedsFixedTimes);
        foreach (int slot in spec.Priors.Keys)
        {
            bool isStart = spec.Layout.States.Contains(slot);
            bool isKnown = isStart
                ? spec.Starts.GetValueOrDefault(slot) is { Kind: not StartKind.Free }
                : spec.Scenarios.Slots.Contains(slot);
            if (!isKnown)
                continue;
            string conflict = isStart ? "its start is computed" : "the experiments give its value";
            throw new ProblemException($"{spec.Model.Name(slot)} has a prior, but {conflict}. Leave out one of the two.");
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

    private static void CheckExperiments(ProblemStatement statement)
    {
        double finalTime = statement.NodeTimes[^1];
        foreach (var experiment in statement.Experiments)
        {
            var last = experiment.Observations[^1];
            if (last.Time > finalTime && !Timeline.Coincide(last.Time, finalTime))
                throw last.TimeError(Invariant($"the time {last.Time} lies beyond the horizon's final time {finalTime}."));
        }

        bool hasTimes = statement.Experiments.All(experiment => experiment.HasTimes);
        foreach (int state in statement.Layout.States)
            if (!hasTimes && !statement.Starts.ContainsKey(state))
                throw new ProblemException(
                    $"The measurements have no time column, but {statement.Model.Name(state)} is a state. "
                        + "Add a column Time, or call .SteadyStart() for steady-state data."
                );

        foreach (int slot in statement.Noise.Keys.Where(statement.Layout.Parameters.Contains))
            throw new ProblemException(
                $"{statement.Model.Name(slot)} drifts, but a fit holds parameters constant in time. "
                    + "Make it a state whose derivative is zero."
            );
    }

    private static double Deviation(ProblemStatement statement, Observation observation) =>
        double.IsNaN(observation.Deviation) && statement.Sensors.TryGetValue(observation.Quantity, out var sensor) && sensor.Deviation > 0
            ? sensor.Deviation
            : observation.Deviation;

    /// <summary>Whether the model gives an observation's deviation. The data's own comes first.</summary>
    private static bool IsModelled(ProblemStatement statement, Observation observation) =>
        double.IsNaN(observation.Deviation) && statement.FitChoices.Deviations.ContainsKey(observation.Quantity);

    /// <summary>Squares that are weighted cannot be added to ones that are not.</summary>
    private static bool HasDeviations(ProblemStatement statement)
    {
        var all = statement
            .Experiments.SelectMany(experiment => experiment.Observations)
            .ToLookup(observation => double.IsNaN(Deviation(statement, observation)) && !IsModelled(statement, observation));
        if (all[true].FirstOrDefault() is not { } bare)
            return true;
        if (!all[false].Any() && statement.Priors.IsEmpty && statement.Noise.IsEmpty)
            return false;
        string name = statement.Model.Name(bare.Quantity);
        throw new ProblemException(
            $"{name} has no standard deviation, so it cannot be weighed against the "
                + $"{(all[false].Any() ? "measurements that have one" : "priors and the model noise")}. "
                + $"Call .Measure({name}, deviation), or add a column {name}.Sd."
        );
    }

    /// <summary>Experiments that measure one quantity at one node share a misfit, and replicates have one each.</summary>
    private static IEnumerable<Misfit> Misfits(ProblemStatement statement, TimeWarp? warp)
    {
        var cells =
            from experiment in statement.Experiments.Index()
            from replicates in experiment.Item.Observations.GroupBy(observation =>
                (
                    observation.Quantity,
                    Time: warp?.Nominal(experiment.Index, observation.Time) ?? observation.Time,
                    observation.IsBeforeJump
                )
            )
            from replicate in replicates.Index()
            group (Scenario: experiment.Index, Observation: replicate.Item) by (
                replicates.Key.Quantity,
                replicates.Key.Time,
                replicates.Key.IsBeforeJump,
                replicate.Index,
                IsModelled: IsModelled(statement, replicate.Item)
            );
        var choices = statement.FitChoices;
        var plain = choices.Loss is null ? null : new NoiseLaw(choices.Loss);
        var modelled = choices.Deviations.ToDictionary(
            entry => entry.Key,
            entry => new NoiseLaw(choices.Loss ?? FitLoss.Squares, entry.Value)
        );
        var all = cells.ToArray();
        SizeCheck.ForMisfits(all.Length, statement.Experiments.Length);
        foreach (var cell in all)
        {
            double[] values = [.. statement.Experiments.Select(_ => double.NaN)],
                deviations = [.. values];
            foreach (var (scenario, observation) in cell)
            {
                values[scenario] = observation.Value;
                double deviation = Deviation(statement, observation);
                deviations[scenario] = deviation > 0 ? deviation : 1;
            }
            yield return new(cell.Key.Quantity, cell.Key.Time, scenario => values[scenario], scenario => deviations[scenario])
            {
                IsBeforeJump = cell.Key.IsBeforeJump,
                Law = cell.Key.IsModelled ? modelled[cell.Key.Quantity] : plain,
            };
        }
    }

    /// <summary>On a log scale, a log-normal prior is a measurement of the logarithm: one, or one in each experiment.</summary>
    private static IEnumerable<Misfit> LogarithmicPriors(ProblemStatement statement)
    {
        foreach (int slot in statement.FitChoices.LogScaled)
        {
            bool isOwn = statement.Recourse.Contains(slot);
            if (statement.Priors.GetValueOrDefault(slot) is LogNormal prior)
                yield return new(slot, 0, scenario => isOwn || scenario == 0 ? prior.Mu : double.NaN, _ => prior.Sigma)
                {
                    Law = NoiseLaw.Logarithmic,
                    IsPrior = true,
                };
        }
    }

    /// <summary>A control follows its column, or else its profile, or else stays as the instance has it.</summary>
    private static Profile Input(ProblemStatement statement, int slot)
    {
        var otherwise = statement.Profiles.GetValueOrDefault(slot) ?? Profile.Of(InputProfile.Constant(statement.Scenarios.Common[slot]));
        Profile[] own =
        [
            .. statement.Experiments.Select(experiment =>
                experiment
                    .Inputs.Where(input => input.Slot == slot)
                    .Select(input => Profile.Of(InputProfile.Steps(input.Times, input.Values)))
                    .FirstOrDefault(otherwise)
            ),
        ];
        if (own.All(profile => ReferenceEquals(profile, own[0])))
            return own[0];

        double[] times = [.. own.SelectMany(profile => profile.Times).Distinct()];
        return new(times, (scenario, from, to) => own[scenario].Across(scenario, from, to)) { Ramps = own.Any(profile => profile.Ramps) };
    }

    private static ScenarioTable Scenarios(ProblemStatement statement)
    {
        var table = statement.Scenarios;
        var experiments = statement.Experiments;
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
