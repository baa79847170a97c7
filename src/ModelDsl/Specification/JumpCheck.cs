using ModelDsl.Modeling;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Refuses jumps and windows that have no place on their horizon.</summary>
internal static class JumpCheck
{
    public static void OnHorizon(ProblemSpec spec)
    {
        // Phases were checked one by one.
        if (spec.Phases.Length > 0)
            return;

        double end = spec.NodeTimes[^1];
        foreach (var jump in spec.Jumps)
        {
            string name = spec.Model.Name(jump.State);
            if (spec.IsStatic)
                throw new ProblemException($"The jump of {name} needs a horizon. Call .Horizon(finalTime, intervals).");

            if (jump.Time > end && !Timeline.Coincide(jump.Time, end))
                throw new ProblemException(Invariant($"The jump of {name} at time {jump.Time} lies beyond the final time {end}."));

            CheckAmount(spec, jump);
        }

        foreach (var constraint in spec.Constraints.Where(constraint => constraint.Form.Parts[0].Sample.HasWindow))
        {
            var window = constraint.Form.Parts[0].Sample;
            double last = double.IsFinite(window.Until) ? window.Until : window.Time;
            if ((last > end && !Timeline.Coincide(last, end)) || Timeline.Coincide(window.Time, end))
                throw new ProblemException(Invariant($"The window of {constraint} reaches beyond the final time {end}."));
        }
    }

    /// <param name="spec">The problem of a plant, an estimator or a controller.</param>
    /// <param name="part">Which of those, to begin a sentence.</param>
    public static void InLoop(ProblemSpec spec, string part)
    {
        foreach (var jump in spec.Jumps)
        {
            CheckAmount(spec, jump);
            foreach (
                int slot in jump
                    .Amount.Parts.SelectMany(term => spec.Model.Reads(term.Sample.Quantity))
                    .Where(spec.Layout.Algebraics.Contains)
            )
                throw new ProblemException(
                    $"{part} cannot follow the jump of {spec.Model.Name(jump.State)}, "
                        + $"which reads the algebraic variable {spec.Model.Name(slot)}."
                );
        }
    }

    public static void OnFreeHorizon(ProblemSpec spec)
    {
        foreach (var jump in spec.Jumps.Where(jump => jump.Time > 0 && !Timeline.Coincide(jump.Time, spec.NodeTimes[^1])))
            throw new ProblemException(
                Invariant($"The jump of {spec.Model.Name(jump.State)} at time {jump.Time} has no fixed place among nodes whose times are ")
                    + Invariant($"free. Jump at 0, or at {spec.NodeTimes[^1]} for the end. For a jump at a free time, use Phases.")
            );

        foreach (var constraint in spec.Constraints.Where(constraint => constraint.Form.Parts[0].Sample.HasWindow))
            throw new ProblemException(
                $"The window of {constraint} has no fixed place among nodes whose times are free. Use Phases, or fix the horizon."
            );
    }

    /// <summary>An amount is taken at its jump. It may say so for a quantity that has one value there.</summary>
    private static void CheckAmount(ProblemSpec spec, JumpSpec jump)
    {
        if (spec.Model.Projections.ContainsKey(jump.State))
            throw new ProblemException($"{spec.Model.Name(jump.State)} cannot jump, since the model's residuals tie it to other states.");

        bool IsAtJump(Sample sample) =>
            sample.Moment switch
            {
                Moment.Start => jump.Time == 0,
                Moment.End => Timeline.Coincide(jump.Time, spec.NodeTimes[^1]),
                Moment.Point => Timeline.Coincide(jump.Time, sample.Time),
                _ => false,
            };

        foreach (var (sample, _) in jump.Amount.Parts.Where(part => part.Sample.Moment != Moment.Timeless))
        {
            bool isBefore = sample.Moment == Moment.Start || !spec.Model.Reads(sample.Quantity).Any(spec.Layout.Unknowns.Contains);
            bool isConstant = sample.Moment != Moment.Integral && spec.Model.IsTimeless(sample.Quantity);
            if (!isConstant && !(isBefore && IsAtJump(sample)))
                throw new ProblemException(
                    Invariant($"The jump of {spec.Model.Name(jump.State)} at time {jump.Time} cannot read {sample}. ")
                        + $"Write {sample.Info.Name} alone for its value just before the jump."
                );
        }
    }
}
