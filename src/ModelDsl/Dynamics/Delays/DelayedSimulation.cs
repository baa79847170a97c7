using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Dynamics;

/// <summary>Simulates a model with delays on ever finer timelines, until its history meets the tolerance.</summary>
internal static class DelayedSimulation
{
    private const int MaxPasses = 30;
    private const int MaxSpacedSegments = 20_000;

    /// <summary>The most nodes of one scenario, and the most numbers in the trajectories of all.</summary>
    private const int MaxNodes = 500_000;
    private const double MaxNumbers = 1e8;

    /// <summary>The sources are sampled to the tolerance, so their polynomials cannot be held to less than some times that.</summary>
    private const double Allowance = 10;

    /// <summary>See <see cref="HistoryRules.Floor"/>.</summary>
    private const double Floor = 1e-3;

    /// <summary>Returns the trajectories that have been filled, which are the given ones unless the model has delays.</summary>
    /// <param name="team">The workers.</param>
    /// <param name="given">The decisions and the starts.</param>
    /// <param name="integration">The error control.</param>
    /// <param name="simulate">Fills some trajectories.</param>
    public static (Trajectories Filled, SimulatorFailure?[] Failures) Run<T>(
        Team<T> team,
        Trajectories given,
        IntegratorSettings integration,
        Func<Trajectories, SimulatorFailure?[]> simulate
    )
        where T : unmanaged, ILanes<T>
    {
        var spec = given.Spec;
        if (spec.Model.Delays.Length == 0 || spec.IsStatic)
            return (given, simulate(given));

        DelayCheck.ForSimulation(spec);
        double[][] combinations = DelayPlan.Combinations(spec, slot => given.ParameterOf(0, slot));
        var causes = Breaks.Causes(spec, given.Timeline, Moving(given), combinations.Max(delays => delays.Max()));
        var follower = new Breaks(spec.Model);
        Break[] breaks = [.. combinations.SelectMany(delays => follower.Follow(causes, delays, given.Times[^1], Breaks.MaxOrder))];
        var timeline = given.Timeline.Cut(breaks.Where(found => found.Order <= 1).Select(found => found.Time));
        timeline = timeline.Cut(DelayPlan.Spacing(spec, timeline, combinations, MaxSpacedSegments));
        if (!Fits(given, timeline))
            throw new ProblemException(
                Invariant($"The delays cut the horizon into {timeline.Segments} pieces, which is too many for {given.Count} scenarios. ")
                    + "Simulate fewer scenarios at a time, or a shorter horizon."
            );

        var rules = new HistoryRules(Knots.Lobatto, Math.Max(Allowance * integration.Tolerance, 1e-12), Floor);
        for (int pass = 1; ; pass++)
        {
            var trajectories = Spread(given, timeline);
            var failures = simulate(trajectories);
            double[][] errors = HistorySurvey<T>.Run(team, trajectories, integration, rules);
            var finer = timeline.Cut(HistoryCuts.Of(trajectories.Times, HistoryCuts.Worst(errors), breaks, Knots.Lobatto.Count));
            if (finer.Segments == timeline.Segments)
                return (trajectories, failures);
            if (pass == MaxPasses || !Fits(given, finer))
                return (trajectories, GiveUp(trajectories, errors, failures));
            timeline = finer;
        }
    }

    /// <summary>The controls without a profile that differ from one move to another in some scenario.</summary>
    private static IEnumerable<int> Moving(Trajectories given)
    {
        bool Changes(int scenario, int slot) =>
            Enumerable
                .Range(1, given.Timeline.Segments)
                .Any(node => given[scenario][given.Place(node, slot)] != given[scenario][given.Place(0, slot)]);

        // The recorded moves of a study have a profile, which names no times since they are the nodes.
        return given.Spec.Layout.Controls.Where(slot =>
            given.Spec.Profiles.GetValueOrDefault(slot) is not { Times.Length: > 1 }
            && Enumerable.Range(0, given.Count).Any(scenario => Changes(scenario, slot))
        );
    }

    private static bool Fits(Trajectories given, Timeline timeline) =>
        timeline.Segments <= MaxNodes && (double)given.Count * given[0].Length * timeline.Nodes.Length / given.Times.Length <= MaxNumbers;

    /// <summary>The same trajectories on a timeline with more nodes. A new node has the states of the one before.</summary>
    private static Trajectories Spread(Trajectories given, Timeline timeline)
    {
        var spec = given.Spec;
        var spread = new Trajectories(spec, timeline, given.RealUserTimes);
        for (int scenario = 0; scenario < given.Count; scenario++)
        {
            double[] source = given[scenario],
                target = spread[scenario],
                times = spread.Times;
            foreach (int slot in spec.Layout.Parameters.Where(given.Holds))
                target[spread.Place(0, slot)] = source[given.Place(0, slot)];
            for (int node = 0, old = 0; node < times.Length; node++)
            {
                if (node > 0 && times[node] >= given.Times[old + 1])
                    old++;
                foreach (int slot in spec.Layout.Varying)
                    target[spread.Place(node, slot)] = source[given.Place(old, slot)];

                double length = node + 1 < times.Length ? given.Times[old + 1] - given.Times[old] : 0;
                foreach (int slot in length > 0 ? spec.Layout.Controls : default)
                {
                    int change = given.Arguments.ChangeOf(slot);
                    double slope = source[given.Place(old, change)] / length;
                    target[spread.Place(node, slot)] += slope * (times[node] - given.Times[old]);
                    target[spread.Place(node, change)] = slope * (times[node + 1] - times[node]);
                }
            }
        }

        return spread;
    }

    /// <summary>A scenario whose history misses the tolerance fails from there on.</summary>
    private static SimulatorFailure?[] GiveUp(Trajectories trajectories, double[][] errors, SimulatorFailure?[] failures)
    {
        var spec = trajectories.Spec;
        for (int scenario = 0; scenario < failures.Length; scenario++)
        {
            int segment = Array.FindIndex(errors[scenario], error => error > 1);
            if (segment < 0)
                continue;
            string place = Faults.Place(spec, trajectories.TimeOf(scenario, segment), scenario);
            failures[scenario] ??= new($"{place}, the simulation stopped. {HistoryCuts.TooMany(spec.Model)}", AtStart: false);
            for (int node = segment + 1; node < trajectories.Times.Length; node++)
                foreach (int slot in spec.Layout.Unknowns.Concat(spec.Layout.Delayed))
                    trajectories[scenario][trajectories.Place(node, slot)] = double.NaN;
        }

        return failures;
    }
}
