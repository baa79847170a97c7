namespace ModelDsl.Specification;

/// <summary>The controls and the times of a <see cref="HeldPlan"/> in phases. They keep their places on the given horizon.</summary>
/// <param name="Controls">By slot, the course of each shared control, and the sum of its squared changes within the phases.</param>
/// <param name="NodeTimes">The real times of the user's nodes, in any one scenario.</param>
internal sealed record PhasePlan(IReadOnlyDictionary<int, (Profile Course, double Changes)> Controls, double[] NodeTimes)
{
    /// <summary>The problem in which these are given.</summary>
    public ProblemSpec Apply(ProblemSpec spec)
    {
        PhaseSpec Held(PhaseSpec phase) =>
            phase is { HasFreeTimes: true, HasOwnTimes: false }
                ? phase with
                {
                    HeldTimes = [.. NodeTimes[phase.First..(phase.Last + 1)].Select(time => time - NodeTimes[phase.First])],
                }
                : phase;

        int[] shared = [.. spec.Decided.Except(spec.Recourse).Where(Controls.ContainsKey)];
        double penalty = shared.Sum(slot => spec.MovePenalties.GetValueOrDefault(slot) * Controls[slot].Changes);
        return spec with
        {
            Phases = Array.ConvertAll(spec.Phases, Held),
            Profiles = spec.Profiles.AddRange(shared.Select(slot => KeyValuePair.Create(slot, Controls[slot].Course))),
            RateLimits = spec.RateLimits.RemoveRange(shared),
            MovePenalties = spec.MovePenalties.RemoveRange(shared),
            Goal = spec.Goal! with { Form = spec.Goal.Form.Plus(spec.Goal.Sign * penalty) },
        };
    }
}
