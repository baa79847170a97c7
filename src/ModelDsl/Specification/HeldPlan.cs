using System.Collections.Immutable;
using ModelDsl.Modeling;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>What a solution has decided for all of its scenarios, as data for another problem.</summary>
/// <param name="Parameters">By slot, the shared free parameters.</param>
/// <param name="Controls">By slot, the shared controls.</param>
/// <param name="MoveTimes">The real start of each move, and the final time.</param>
/// <param name="NodeTimes">The real times of the nodes.</param>
internal sealed record HeldPlan(
    ImmutableSortedDictionary<int, double> Parameters,
    ImmutableSortedDictionary<int, HeldPlan.Course> Controls,
    double[] MoveTimes,
    double[] NodeTimes
)
{
    /// <summary>A plan keeps a rate limit if it passes it by no more than this share.</summary>
    private const double RateRounding = 1e-5;

    /// <summary>How exactly it meets its limits; null if that is not known.</summary>
    public Accuracy? Sizes { get; init; }

    /// <summary>For a problem in phases, it stands for the controls and the times.</summary>
    public PhasePlan? InPhases { get; init; }

    public double[] Numbers =>
        [
            .. Parameters.SelectMany(held => (double[])[held.Key, held.Value]),
            .. Controls.SelectMany(held => held.Value.Values.Prepend(held.Key)),
            .. MoveTimes,
        ];

    /// <summary>Why the shared decisions of a problem cannot be taken out of it; null if they can.</summary>
    public static string? Obstacle(ProblemSpec spec)
    {
        bool sharesMoves = spec.Decided.Except(spec.Recourse).Any(spec.Layout.Controls.Contains);
        return spec switch
        {
            { Tree: not null } => "the moves of a scenario tree depend on its branches",
            { Fit: not null } => "a fit has estimates, and no decisions",
            { Phases.Length: > 0 } => null,
            { HasOwnTimes: true } when sharesMoves => "its shared controls move at other times in each scenario",
            _ => null,
        };
    }

    /// <summary>The problem in which only the recourse is left to decide.</summary>
    public ProblemSpec Apply(ProblemSpec spec)
    {
        if (Obstacle(spec) is { } obstacle)
            throw new ProblemException($"A solution cannot be given to this problem: {obstacle}.");
        int[] shared = [.. spec.Decided.Except(spec.Recourse)];
        foreach (int slot in shared.Where(slot => !Parameters.ContainsKey(slot) && !Controls.ContainsKey(slot)))
            throw new ProblemException(
                $"The given solution has no one value of {spec.Model.Name(slot)} for all scenarios. Make it recourse in this problem too."
            );

        var held = spec with { Plan = Sizes is null ? null : this };
        if (InPhases is not null)
            held = InPhases.Apply(held);
        else if (spec.HasFreeTimes && !spec.HasOwnTimes && NodeTimes.Length > 1)
            held = held with
            {
                NodeTimes = NodeTimes,
                FinalTime = null,
                IntervalLengths = null,

                // With free times, a jump is at the start or at the end.
                Jumps = spec.Jumps.ConvertAll(jump => jump.Time > 0 ? jump with { Time = NodeTimes[^1] } : jump),
            };
        foreach (int slot in held.Decided.Intersect(shared).Where(Controls.ContainsKey))
            held = HoldControl(held, slot);
        int[] parameters = [.. shared.Where(Parameters.ContainsKey)];
        return held with { Scenarios = held.Scenarios.With(parameters, Array.ConvertAll(parameters, slot => Parameters[slot])) };
    }

    private ProblemSpec HoldControl(ProblemSpec spec, int slot)
    {
        string name = spec.Model.Name(slot);
        if (!Timeline.Coincide(spec.NodeTimes[^1], MoveTimes[^1]))
            throw new ProblemException(
                Invariant($"The given solution plans {name} until time {MoveTimes[^1]}, but the horizon ends at {spec.NodeTimes[^1]}.")
            );

        var (values, ramps) = Controls[slot];
        double[] changes = [.. values.Zip(values.Skip(1), (before, after) => after - before)];
        double limit = spec.RateLimits.GetValueOrDefault(slot, double.PositiveInfinity);
        if (changes.Where((change, i) => Math.Abs(change) > (1 + RateRounding) * limit * (MoveTimes[i + 1] - MoveTimes[i])).Any())
            throw new ProblemException(Invariant($"In the given solution, {name} changes faster than its rate limit of {limit}."));

        double penalty = spec.MovePenalties.GetValueOrDefault(slot) * changes.Sum(change => change * change);
        var times = MoveTimes.Take(values.Length);
        return spec with
        {
            Profiles = spec.Profiles.SetItem(
                slot,
                Profile.Of(ramps ? InputProfile.Linear(times, values) : InputProfile.Steps(times, values))
            ),
            RateLimits = spec.RateLimits.Remove(slot),
            Switching = spec.Switching.Remove(slot),
            MovePenalties = spec.MovePenalties.Remove(slot),
            Goal = spec.Goal is { } goal ? goal with { Form = goal.Form.Plus(goal.Sign * penalty) } : null,
        };
    }

    /// <summary>The tolerance of a solve, and the scales of its variables and of its constraints' forms.</summary>
    public sealed record Accuracy(double Tolerance, double[] OfSlots, (LinearForm Form, double Scale)[] OfForms)
    {
        /// <summary>It is 0 for a form that the plan was not limited by.</summary>
        public double Of(LinearForm form) => Array.Find(OfForms, known => known.Form.Parts.SequenceEqual(form.Parts)).Scale;
    }

    /// <summary>The value of a control at the start of each move and, if it ramps, at the end.</summary>
    public sealed record Course(double[] Values, bool Ramps);
}
