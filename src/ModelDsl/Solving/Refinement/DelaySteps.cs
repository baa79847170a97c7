using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>
/// Moves decided delays from round to round. A round's program has its cuts where one value of each delay puts them, so it holds near
/// that value only. The delay stays within a trust region, and the next round is cut for the value that the solver has reached.
/// </summary>
/// <remarks>
/// The cost has a kink wherever a jump passes a measurement, and its least value may lie on one. The steps then go back and forth, so the
/// region shrinks at each turn.
/// </remarks>
internal static class DelaySteps
{
    /// <summary>A step of this share of the radius has reached the region's edge, as nearly as a barrier lets it.</summary>
    private const double Edge = 0.9;

    private const double Growth = 2;
    private const double Shrinkage = 0.4;

    /// <summary>A delay has settled once it moves by no more than this many tolerances of its size.</summary>
    private const double Settled = 30;

    /// <summary>The smallest radius, as a share of the horizon. It leaves room for the nudge of a plan.</summary>
    private const double MinRadius = 1e-8;

    /// <summary>A problem's timeline, cut for its delays as they are given.</summary>
    public static Timeline Cut(ProblemSpec spec, Timeline uncut) =>
        DelayPlan.Cut(
            spec,
            uncut,
            First(spec, uncut, slot => spec.Scenarios.Common[slot]),
            SourceEvents.Exist(spec.Model) ? SourceEvents.Before(spec, uncut) : null
        );

    /// <summary>The first trust regions, as wide as a segment is long.</summary>
    private static DecidedDelay[] First(ProblemSpec spec, Timeline uncut, Func<int, double> valueOf) =>
        [
            .. spec
                .Model.Delays.Select(delay => delay.By)
                .Distinct()
                .Where(spec.IsDecided)
                .Select(slot => new DecidedDelay(slot, valueOf(slot), uncut.Duration / Math.Max(uncut.Segments, 10))),
        ];

    /// <summary>A guess on a timeline that is cut for its own delays.</summary>
    public static Trajectories Centred(Trajectories guess)
    {
        if (guess.Timeline.Delays is not { Decided.Length: > 0 } plan)
            return guess;
        var timeline = Recut(guess, First(guess.Spec, plan.Uncut, slot => guess.ParameterOf(0, slot)));
        return TrajectoryTransfer.WithDecisions(guess, guess.Spec, timeline, paired: true);
    }

    /// <summary>The timeline for the delays that a round has reached; null if they have settled.</summary>
    public static Timeline? Next(Trajectories reached, double tolerance)
    {
        if (reached.Timeline.Delays is not { } plan)
            return null;
        double duration = plan.Uncut.Duration;
        double StepOf(DecidedDelay delay) => reached.ParameterOf(0, delay.Slot) - delay.Centre;
        double Resolution(DecidedDelay delay) =>
            Math.Max(Settled * tolerance * Math.Max(delay.Centre, duration / plan.Uncut.Segments / 10), MinRadius * duration);
        if (plan.Decided.All(delay => Math.Abs(StepOf(delay)) <= Resolution(delay)) && !plan.Decided.Any(IsHeldBack))
            return null;
        return Recut(reached, Array.ConvertAll(plan.Decided, Moved));

        // A region that has shrunk at a kink must not hold back a delay whose best value has moved on with the other decisions.
        bool IsHeldBack(DecidedDelay delay) => Math.Abs(StepOf(delay)) >= Edge * delay.Radius && StepOf(delay) * delay.LastStep > 0;

        DecidedDelay Moved(DecidedDelay delay)
        {
            double step = StepOf(delay);
            double radius = delay.Radius;
            if (step * delay.LastStep < 0 && Math.Abs(step) > Shrinkage * Math.Abs(delay.LastStep))
                radius = Shrinkage * Math.Abs(step);
            int run = IsHeldBack(delay) ? delay.Run + 1 : 0;
            if (run > (delay.HasShrunk ? 2 : 0))
                radius *= Growth;
            return new(delay.Slot, delay.Centre + step, Math.Max(radius, 0.5 * Resolution(delay)))
            {
                LastStep = step,
                Run = run,
                HasShrunk = delay.HasShrunk || radius < delay.Radius,
            };
        }
    }

    /// <summary>A timeline with the cuts of other delays, which keeps the nodes that refinement has added.</summary>
    private static Timeline Recut(Trajectories trajectories, DecidedDelay[] decided)
    {
        var old = trajectories.Timeline;
        var plan = old.Delays!;
        var dropped = plan.Cuts.Select(old.IndexOf).ToHashSet();
        Node[] kept = [.. old.Nodes.Where((node, index) => node.IsChecked || !dropped.Contains(index))];
        var refined = plan
            .Uncut.Cut(kept.Select(node => node.Time))
            .Cut(kept.Where(node => node.IsChecked).Select(node => node.Time), isChecked: true);
        return DelayPlan.Cut(trajectories.Spec, refined, decided, plan.Events);
    }
}
