using System.Collections.Immutable;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>A controller's problem from one step on. A receding one serves every step, with other data.</summary>
internal sealed class ControlHorizon
{
    private readonly Situation now;
    private readonly Loop loop;

    /// <summary>The delays for which it was posed. They decide where its timeline is cut.</summary>
    private readonly double[] delays;

    /// <summary>For the values of the scenarios that are starts, their distance from the model's own start.</summary>
    private readonly (int Place, int Slot, double Offset)[] offsets;

    /// <param name="situation">The data, which are copied.</param>
    /// <param name="past">The number of intervals that a shrinking horizon has lost.</param>
    /// <param name="isAnchored">See <see cref="Loop.IsAnchored"/>.</param>
    /// <param name="time">The loop's time at that step.</param>
    /// <param name="shrinks">Whether it serves that step only.</param>
    public ControlHorizon(Situation situation, int past, bool isAnchored, double time, bool shrinks)
    {
        var given = situation.Problem;
        Problem = given;
        Limits = situation.Limits;
        Past = past;
        now = new(given);
        loop = new()
        {
            PreviousMoves = now.Inputs,
            IsAnchored = isAnchored,
            Past = now.Past,
            Origin = time,
            Shrinks = shrinks,
        };
        Posed = time;
        delays = Array.ConvertAll(given.Model.Delays, delay => situation.Inputs[delay.By]);
        double elapsed = given.NodeTimes[past];
        Profile Forecast(int slot) =>
            Profile.Held([0], (_, time) =>
                now.Forecasts[slot]?.Across(0, loop.Origin + time, loop.Origin + time).Start ?? now.Inputs[slot]
            );
        var remaining = given with
        {
            NodeTimes = [.. given.NodeTimes.Skip(past).Select(time => time - elapsed)],
            Scenarios = given.Scenarios with { Common = now.Inputs, Values = [.. given.Scenarios.Values] },
            Profiles = given.Profiles.ToImmutableSortedDictionary(profile => profile.Key, profile => Forecast(profile.Key)),
            Goal = given.Goal! with { Form = Remaining(given.Goal.Form, elapsed) },
            Constraints = [.. given.Constraints.Select(constraint => Remaining(constraint, elapsed))],
            Guesses = past == 0 ? given.Guesses : given.Guesses.Clear(),
            Starts = given.Starts.Clear(),
        };
        var jumps = shrinks
            ? LoopJumps.Remaining(given.Jumps, remaining.NodeTimes, time)
            : LoopJumps.Receding(given.Jumps, given.NodeTimes, loop);
        Spec = Resolver.ForPlan(remaining with { Jumps = jumps }, loop);
        var table = Spec.Scenarios;
        offsets =
        [
            .. table
                .Values.Select((value, place) => (Place: place, Slot: table.Slots[place % table.Slots.Length], Value: value))
                .Where(cell => given.Model.Layout.Point.Contains(cell.Slot))
                .Select(cell => (cell.Place, cell.Slot, cell.Value - given.Scenarios.Common[cell.Slot])),
        ];
    }

    /// <summary>The user's problem that this one was made from.</summary>
    public ProblemStatement Problem { get; }

    /// <inheritdoc cref="Situation.Limits"/>
    public ImmutableSortedDictionary<int, Bounds> Limits { get; }

    public int Past { get; }

    /// <summary>The loop's time at which it was made. The places of its jumps count from that.</summary>
    public double Posed { get; }

    public ProblemSpec Spec { get; }

    /// <summary>Whether its jumps have their places at a time: one that is whole periods from that for which it was posed.</summary>
    public bool Suits(double time) =>
        Problem.Jumps.IsEmpty
        || Math.Abs(Math.IEEERemainder(time - Posed, Problem.NodeTimes[1])) < 0.1 * LoopJumps.Rounding * Problem.NodeTimes[1];

    public bool HasDelaysOf(Situation situation)
    {
        for (int i = 0; i < delays.Length; i++)
            if (delays[i] != situation.Inputs[Problem.Model.Delays[i].By])
                return false;
        return true;
    }

    public void Load(Situation situation, double time)
    {
        situation.CopyTo(now);
        loop.Switching = now.Switching;
        loop.Origin = time;
        foreach (var (place, slot, offset) in offsets)
            Spec.Scenarios.Values[place] = now.Inputs[slot] + offset;
    }

    /// <summary>The present counts as past for what no control can change any more.</summary>
    private static bool IsPast(Sample sample, double elapsed)
    {
        if (sample.HasWindow)
            return sample.Until < elapsed || (double.IsFinite(sample.Until) && Timeline.Coincide(sample.Until, elapsed));
        if (elapsed <= 0 || sample.Moment is not (Moment.Start or Moment.Point))
            return false;
        if (!Timeline.Coincide(sample.Time, elapsed))
            return sample.Time < elapsed;
        return !sample.Model.Reads(sample.Quantity).Any(sample.Model.Layout.Jumping.Contains);
    }

    private static Sample Shifted(Sample sample, double elapsed)
    {
        if (sample.HasWindow)
            return sample with
            {
                Time = Timeline.Coincide(sample.Time, elapsed) ? 0 : Math.Max(sample.Time - elapsed, 0),
                Until = sample.Until - elapsed,
            };
        if (sample.Moment != Moment.Point)
            return sample;
        return sample with { Time = Timeline.Coincide(sample.Time, elapsed) ? 0 : sample.Time - elapsed };
    }

    private static LinearForm Remaining(LinearForm form, double elapsed)
    {
        var coming = form.Parts.Where(part => !IsPast(part.Sample, elapsed));
        return form with { Parts = [.. coming.Select(part => (Shifted(part.Sample, elapsed), part.Factor))] };
    }

    /// <summary>
    /// A constraint on the past keeps its place, and so its scale and its multipliers' keys, but no longer limits anything.
    /// </summary>
    private static ConstraintSpec Remaining(ConstraintSpec constraint, double elapsed) =>
        constraint.Form.Parts.Any(part => IsPast(part.Sample, elapsed))
            ? new(
                LinearForm.Of(
                    constraint.Form.Parts[0].Sample with
                    {
                        Moment = Moment.End,
                        Time = 0,
                        Until = double.PositiveInfinity,
                        IsRate = false,
                    }
                ),
                double.NegativeInfinity,
                double.PositiveInfinity
            )
            : constraint with
            {
                Form = Remaining(constraint.Form, elapsed),
            };
}
