using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Dynamics;

/// <summary>Simulates a model with delays on ever finer timelines, until its history meets the tolerance.</summary>
/// <remarks>Scenarios whose delays differ get their cuts at times of their own, so the work grows only with their number.</remarks>
internal static class DelayedSimulation
{
    private const int MaxPasses = 100;

    // The most segments of one scenario, and the most numbers in the trajectories of all.
    private const int MaxSegments = 500_000;
    private const double MaxNumbers = 1e8;

    /// <summary>Returns the trajectories that have been filled, which are the given ones unless the model has delays.</summary>
    /// <param name="team">The workers.</param>
    /// <param name="given">The decisions and the starts.</param>
    /// <param name="integration">The error control.</param>
    /// <param name="simulate">Fills some trajectories.</param>
    /// <param name="grids">Takes the cuts: those of all scenarios, or of each.</param>
    public static (Trajectories Filled, SimulatorFailure?[] Failures) Run<T>(
        Team<T> team,
        Trajectories given,
        IntegratorSettings integration,
        Func<Trajectories, SimulatorFailure?[]> simulate,
        List<HistoryGrid>? grids = null
    )
        where T : unmanaged, ILanes<T>
    {
        var spec = given.Spec;
        if (spec.Model.Delays.Length == 0 || spec.IsStatic)
            return (given, simulate(given));

        DelayCheck.ForSimulation(spec);
        (grids ??= []).AddRange(GridsOf(given, integration.MaxSteps));
        int Segments() => grids.Max(grid => grid.Timeline.Segments);
        if (!Fits(given, Segments()))
            throw new ProblemException(
                Invariant($"The delays cut the horizon into {Segments()} pieces, which is too many for {given.Count} scenarios. ")
                    + "Simulate fewer scenarios at a time, or a shorter horizon."
            );

        // Refinement may add as many segments as error control may take steps across one.
        long most = (long)Segments() + integration.MaxSteps;
        var rules = HistoryRules.ForSimulation(spec.Model, integration);
        bool hasEvents = SourceEvents.Exist(spec.Model);
        for (int pass = 1; ; pass++)
        {
            var trajectories = FinerTrajectories.Of(given, [.. grids.Select(grid => grid.Timeline)]);
            var failures = simulate(trajectories);
            double[][] errors = HistorySurvey<T>.Run(team, trajectories, integration, rules);
            double[][] judged = grids.Count == 1 ? [HistoryCuts.Worst(errors)] : errors;
            bool Refine(HistoryGrid grid, int i) =>
                grid.Refine(trajectories.TimesOf(i), judged[i], hasEvents ? SourceEvents.Of(trajectories, i, integration.ErrorScales) : []);
            bool[] isRefined = [.. grids.Select(Refine)];
            if (!isRefined.Contains(true))
                return (trajectories, failures);
            if (pass == MaxPasses || Segments() > most || !Fits(given, Segments()))
                return (trajectories, GiveUp(trajectories, errors, isRefined, failures));
        }
    }

    /// <summary>Scenarios share their cuts if they have the same delays, and their sources no events.</summary>
    private static IEnumerable<HistoryGrid> GridsOf(Trajectories given, int maxSpaced)
    {
        var model = given.Spec.Model;
        double[] DelaysOf(int scenario) => Array.ConvertAll(model.Delays, delay => given.ParameterOf(scenario, delay.By));
        double[][] delays = [.. Enumerable.Range(0, given.Count).Select(DelaysOf)];
        if (delays.All(own => own.SequenceEqual(delays[0])) && !SourceEvents.Exist(model))
            delays = [delays[0]];
        var causes = Breaks.Causes(given.Spec, given.Timeline, Moving(given), delays.Max(own => own.Max()));
        var follower = new Breaks(model);
        return delays.Select(own => new HistoryGrid(given, follower, causes, own, maxSpaced));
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

    private static bool Fits(Trajectories given, double segments) =>
        segments <= MaxSegments && segments * given.Count * given[0].Length / given.Times.Length <= MaxNumbers;

    /// <summary>A scenario fails from where its history misses the tolerance, or as a whole if only its events still move.</summary>
    private static SimulatorFailure?[] GiveUp(Trajectories trajectories, double[][] errors, bool[] isRefined, SimulatorFailure?[] failures)
    {
        var spec = trajectories.Spec;
        for (int scenario = 0; scenario < failures.Length; scenario++)
        {
            int segment = Array.FindIndex(errors[scenario], error => error > 1);
            if (segment < 0 && isRefined.Length == failures.Length && isRefined[scenario])
                segment = 0;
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
