using ModelDsl.Modeling;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Refuses a problem whose parts do not fit together. Each part by itself was checked when it was given.</summary>
internal static class SpecCheck
{
    /// <summary>The length of an interval is a difference of times, so it may pass its bounds by this share.</summary>
    private const double LengthRounding = 1e-12;

    public static void ForSimulation(ProblemSpec spec)
    {
        SizeCheck.ForSimulation(spec);
        for (int slot = spec.Layout.States.First; slot < spec.Layout.Inputs.End; slot++)
        {
            var info = spec.Model.Quantities[slot];
            double value = spec.Scenarios.Common[slot];
            bool isUsable = info.Kind == QuantityKind.Constant ? !double.IsNaN(value) : double.IsFinite(value);
            if (!isUsable && !spec.Scenarios.Slots.Contains(slot))
                throw new ProblemException(Invariant($"{info.Name} is {value}, not a finite number."));
        }

        DelayCheck.ForSimulation(spec);
        foreach (var sample in spec.Samples)
            Check(sample, spec.IsStatic, spec.NodeTimes[^1]);

        JumpCheck.OnHorizon(spec);
        foreach (int state in spec.Layout.States.Where(slot => spec.IsStatic && !spec.Starts.ContainsKey(slot)))
            throw new ProblemException(
                $"The problem has no horizon, but {spec.Model.Name(state)} is a state. "
                    + "Call .Horizon(finalTime, intervals), or .SteadyStart() for a steady state."
            );
    }

    public static void ForSolve(ProblemSpec spec)
    {
        if (spec.Goal is null)
            throw new ProblemException("The problem has no objective. Call .Minimize, .Maximize or .Fit, or .Simulate in place of .Solve.");
        SizeCheck.ForSolve(spec);
        ForSimulation(spec);
        DelayCheck.ForSolve(spec);
        if (spec.IsStatic && (spec.FinalTime ?? spec.IntervalLengths) is not null)
            throw new ProblemException("Free times need a horizon as their guess. Call .Horizon(finalTime, intervals).");
        if (spec.FinalTime is { } final && final.Excess(spec.NodeTimes[^1]) > 0)
            throw new ProblemException(
                Invariant($"The horizon's final time {spec.NodeTimes[^1]} is the guess of the free final time, but lies ")
                    + Invariant($"outside {final.Lower} to {final.Upper}.")
            );
        for (int i = 1; spec.IntervalLengths is { } lengths && i < spec.NodeTimes.Length; i++)
        {
            double length = spec.NodeTimes[i] - spec.NodeTimes[i - 1];
            if (lengths.Excess(length) > LengthRounding * length)
                throw new ProblemException(
                    Invariant($"Interval {i - 1} of the horizon has the length {length} as its guess, which lies outside ")
                        + Invariant($"{lengths.Lower} to {lengths.Upper}.")
                );
        }

        IntegerFacts.Check(spec);
        // Phases were checked one by one.
        if (spec.HasFreeTimes && spec.Phases.Length == 0)
            RefuseFixedTimes(spec);

        if (spec.Recourse.Contains(VariableLayout.Time) && !spec.HasFreeTimes)
            throw new ProblemException(
                $"{spec.Model.Name(VariableLayout.Time)} is recourse, but no time is free. Call .FreeFinalTime or .FreeIntervalLengths."
            );
        foreach (int slot in spec.Recourse.Concat(spec.RateLimits.Keys).Concat(spec.MovePenalties.Keys).Where(spec.Profiles.ContainsKey))
            throw new ProblemException(
                $"{spec.Model.Name(slot)} has a given profile, so it cannot also be recourse, rate-limited or penalized."
            );
    }

    /// <summary>Refuses a sample that has no meaning on a horizon.</summary>
    public static void Check(Sample sample, bool isStatic, double finalTime)
    {
        string name = sample.Info.Name;
        if (sample.Moment == Moment.Timeless && !isStatic && !sample.Model.IsTimeless(sample.Quantity))
            throw new ProblemException(
                $"{name} changes with time, so say when it is meant: {name}.AtStart, {name}.AtEnd, {name}.At(time) or "
                    + $"{name}.Integral; in a constraint also {name}.Always."
            );
        if ((sample.Moment == Moment.Integral || sample.IsRate) && isStatic)
            throw new ProblemException($"{sample} needs a horizon. Call .Horizon(finalTime, intervals).");
        if (sample.Moment == Moment.Point && sample.Time > finalTime && !Timeline.Coincide(sample.Time, finalTime))
            throw new ProblemException(Invariant($"{sample} lies beyond the final time {finalTime}."));
    }

    private static void RefuseFixedTimes(ProblemSpec spec)
    {
        JumpCheck.OnFreeHorizon(spec);
        foreach (var sample in spec.Samples.Where(sample => sample.IsRate))
            throw new ProblemException($"{sample} divides by the length of a move, which is free. Use LimitRate, or fix the horizon.");
        foreach (var sample in spec.Samples.Where(sample => sample is { Moment: Moment.Point, Time: > 0 }))
            throw new ProblemException(
                $"{sample} names a fixed time, but the times of the nodes are free, so it has no fixed place among them. "
                    + "Use AtStart, AtEnd, Integral or Always, or fix the horizon."
            );
        foreach (var (slot, _) in spec.Profiles.Where(given => given.Value.Times.Length > 1))
            throw new ProblemException(
                $"The profile of {spec.Model.Name(slot)} changes at fixed times, but the times of the nodes are free. "
                    + "Compute it from a [Time] member, or fix the horizon."
            );
    }
}
