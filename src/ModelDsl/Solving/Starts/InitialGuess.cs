using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Where the states of a guess come from.</summary>
internal enum StateGuess
{
    Simulated,

    /// <summary>A simulation whose error is relative however small a state gets, so that one that decays keeps its sign.</summary>
    Precise,

    /// <summary>A simulation that goes on from each measured state.</summary>
    Measured,

    /// <summary>Earlier trajectories of as many scenarios.</summary>
    Earlier,

    /// <summary>They stay at their start.</summary>
    Held,
}

/// <summary>Makes the first point of a solve: decisions from the user's guesses, states from a simulation, and sizes from both.</summary>
internal sealed class InitialGuess<T>(ProblemSpec spec, SolveSettings settings, Team<T> team)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A guess need not be integrated more accurately than this.</summary>
    private const double Tolerance = 1e-4;

    private const int MaxSteps = 2000;

    /// <summary>The share of its size down to which a precise guess follows a state.</summary>
    private const double PreciseFloor = 1e-30;

    /// <summary>Returns the guess, and why its start has no consistent algebraic values if it has none.</summary>
    /// <param name="earlier">Trajectories to take the decisions from.</param>
    /// <param name="source">Where the states come from.</param>
    /// <param name="move">Changes the decisions first.</param>
    public (Candidate Guess, string? Failure) Make(Trajectories? earlier, StateGuess source, Func<Trajectories, Trajectories>? move = null)
    {
        bool holds = source == StateGuess.Held,
            follows = source == StateGuess.Earlier;
        var method = settings.Discretization;
        var timeline = method.TimelineOf(spec);
        var trajectories = Decisions(spec, timeline, earlier);
        trajectories = move?.Invoke(trajectories) ?? trajectories;
        double[] given = trajectories.Magnitudes();

        // An earlier result may rest on a bound of zero, which says nothing of its size.
        foreach (int slot in earlier is null ? [] : spec.Decided.Where(slot => !spec.Guesses.ContainsKey(slot)))
            given[slot] = spec.Scenarios.Common[slot] == 0 ? 0 : Math.Max(given[slot], Math.Abs(spec.Scenarios.Common[slot]));
        var scales = Scales.OfGuess(spec, given);
        GuessMoves.Inside(trajectories, scales);
        trajectories = DelaySteps.Centred(trajectories);
        timeline = trajectories.Timeline;

        // Before a simulation, a state that starts at zero has no known size.
        var automatic = IntegratorSettings.Automatic(spec.Model, Tolerance, scales.ErrorScales(spec)) with { MaxSteps = MaxSteps };
        Mesh[] meshes = [.. Enumerable.Range(0, timeline.Segments).Select(segment => method.MeshOf(timeline, segment))];
        var integration = automatic with
        {
            Scheme = method.Scheme ?? automatic.Scheme,
            MayStiffen = method.Scheme is null && automatic.MayStiffen,
            Meshes = meshes,
            Interpolates = method.Collocates,
        };
        var simulation = method is { Collocates: false, Steps: not null } ? integration : automatic;
        var rules = new SimulatorRules
        {
            IsGuess = true,
            Holds = holds,
            Tracks = source == StateGuess.Measured,
            Cancellation = settings.Cancellation,
        };
        if (follows)
            TrajectoryTransfer.CopyPoints(earlier!, trajectories);
        var first =
            source == StateGuess.Precise
                ? automatic with
                {
                    ErrorScales = [.. automatic.ErrorScales.Select(floor => PreciseFloor * floor)],
                }
                : simulation;
        var failures = Simulator<T>.Run(team, trajectories, first, rules with { Holds = holds || follows, Follows = follows });
        double[] guessed = trajectories.Magnitudes();

        // Decisions keep the sizes of the user's own guesses, from before they were moved off their bounds.
        scales = Scales.OfGuess(spec, [.. guessed.Take(spec.Model.PointLength), .. given.Skip(spec.Model.PointLength)]);
        string? message = failures.FirstOrDefault(failure => failure?.AtStart == true)?.Message;
        return (
            new(trajectories, integration with { ErrorScales = scales.ErrorScales(spec) }, scales),
            spec.Cluster is { } cluster ? cluster.First(message) : message
        );
    }

    /// <summary>The decisions as the user has guessed them, or else as earlier trajectories or the instance have them.</summary>
    public static Trajectories Decisions(ProblemSpec spec, Timeline timeline, Trajectories? earlier)
    {
        var trajectories = TimeGuess.From(spec, timeline, earlier);
        foreach (int slot in spec.Decided.Where(slot => earlier?.Holds(slot) == true || spec.Guesses.ContainsKey(slot)))
        {
            bool own = spec.Recourse.Contains(slot) && earlier?.Spec.ScenarioCount == spec.ScenarioCount && !spec.Guesses.ContainsKey(slot);
            for (int scenario = 0; scenario < (own ? trajectories.Count : 1); scenario++)
            {
                double Value(double time) =>
                    spec.Guesses.ContainsKey(slot)
                        ? Simulator<T>.Guess(spec, slot, time)
                        : TrajectoryTransfer.ValueAt(earlier!, scenario, slot, time);
                trajectories.SetDecision(slot, Value, own ? scenario..(scenario + 1) : ..);
            }
        }

        return trajectories;
    }
}
