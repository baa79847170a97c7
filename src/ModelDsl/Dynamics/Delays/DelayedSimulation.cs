using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Dynamics;

/// <summary>Simulates a model with delays on ever finer timelines, until its history meets the tolerance.</summary>
/// <remarks>Scenarios whose delays differ get their cuts at times of their own, so the work grows only with their number.</remarks>
internal static class DelayedSimulation
{
    private const int MaxPasses = 30;
    private const int MaxSpacedSegments = 20_000;

    // The most segments of one scenario, and the most numbers in the trajectories of all.
    private const int MaxSegments = 500_000;
    private const double MaxNumbers = 1e8;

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
        double[][] delays = [.. Enumerable.Range(0, given.Count).Select(scenario => DelaysOf(given, scenario))];
        if (delays.All(own => own.SequenceEqual(delays[0])))
            delays = [delays[0]];
        var breaks = BreaksOf(given, delays);
        Timeline[] cut = [.. delays.Zip(breaks, (own, found) => FirstCut(given, own, found, Math.Min(MaxSpacedSegments, integration.MaxSteps)))];
        if (!Fits(given, cut))
            throw new ProblemException(
                Invariant($"The delays cut the horizon into {cut.Max(timeline => timeline.Segments)} pieces, which is too many for ")
                    + Invariant($"{given.Count} scenarios. Simulate fewer scenarios at a time, or a shorter horizon.")
            );

        // Refinement may add as many segments as error control may take steps across one.
        int first = cut.Max(timeline => timeline.Segments);
        for (int pass = 1; ; pass++)
        {
            var trajectories = FinerTrajectories.Of(given, cut);
            var failures = simulate(trajectories);
            double[][] errors = HistorySurvey<T>.Run(team, trajectories, integration, HistoryRules.ForSimulation(integration));
            double[][] judged = cut.Length == 1 ? [HistoryCuts.Worst(errors)] : errors;
            Timeline Refined(Timeline timeline, int i) =>
                timeline.Cut(HistoryCuts.Of(trajectories.TimesOf(i), judged[i], breaks[i], Knots.Lobatto.Count));
            Timeline[] finer = [.. cut.Select(Refined)];
            if (finer.Zip(cut).All(pair => pair.First.Segments == pair.Second.Segments) && !judged.Any(row => row.Any(error => error > 1)))
                return (trajectories, failures);
            if (pass == MaxPasses || !Fits(given, finer) || finer.Max(timeline => timeline.Segments) > first + integration.MaxSteps)
                return (trajectories, GiveUp(trajectories, errors, failures));
            cut = finer;
        }
    }

    /// <summary>The delay of each delayed variable in one scenario.</summary>
    public static double[] DelaysOf(Trajectories trajectories, int scenario) =>
        Array.ConvertAll(trajectories.Spec.Model.Delays, delay => trajectories.ParameterOf(scenario, delay.By));

    /// <summary>The breaks for each of some combinations of delays.</summary>
    public static List<Break>[] BreaksOf(Trajectories given, double[][] combinations)
    {
        var causes = Breaks.Causes(given.Spec, given.Timeline, Moving(given), combinations.Max(delays => delays.Max()));
        var breaks = new Breaks(given.Spec.Model);
        return Array.ConvertAll(combinations, delays => breaks.Follow(causes, delays, given.Times[^1], Breaks.MaxOrder));
    }

    private static Timeline FirstCut(Trajectories given, double[] delays, List<Break> breaks, int maxSpaced)
    {
        var timeline = given.Timeline.Cut(breaks.Where(found => found.Order <= 1).Select(found => found.Time));
        return timeline.Cut(DelayPlan.Spacing(given.Spec, timeline, [delays], maxSpaced));
    }

    /// <summary>The controls that differ from one move to another in some scenario, and have no profile that says when.</summary>
    private static IEnumerable<int> Moving(Trajectories given)
    {
        bool Changes(double[] row, int slot) =>
            Enumerable.Range(1, given.Timeline.Segments).Any(node => row[given.Place(node, slot)] != row[given.Place(0, slot)]);
        return given.Spec.Layout.Controls.Where(slot =>
            given.Spec.Profiles.GetValueOrDefault(slot) is not { Times.Length: > 1 }
            && Enumerable.Range(0, given.Count).Any(scenario => Changes(given[scenario], slot))
        );
    }

    private static bool Fits(Trajectories given, Timeline[] cut)
    {
        double segments = cut.Max(timeline => timeline.Segments);
        return segments <= MaxSegments && segments * given.Count * given[0].Length / given.Times.Length <= MaxNumbers;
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
