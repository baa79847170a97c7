using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Ipopt;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>How a problem is discretized.</summary>
/// <param name="Scheme">The scheme; null to choose one for the model.</param>
/// <param name="Steps">The steps or elements in each move; null for error control.</param>
/// <param name="Collocates">Whether the scheme's equations are rows of the program.</param>
internal sealed record Discretization(ISegmentMap? Scheme, int? Steps, bool Collocates = false)
{
    /// <summary>Whether limits hold at the collocation points too.</summary>
    public bool ChecksPoints { get; init; }

    /// <summary>The integrator of a shot, in words.</summary>
    public string Stepping =>
        (Scheme, Steps) switch
        {
            (null, _) => "error control",
            (RadauScheme radau, null) => $"{radau.Stages} Radau points and error control",
            (RadauScheme radau, _) => $"{radau.Stages} Radau points and {Steps} {(Collocates ? "elements" : "steps")} an interval",
            _ => $"{Steps} steps of RK4 an interval",
        };

    public override string ToString() =>
        $"{(Collocates ? "Collocation" : "Multiple shooting")} with {Stepping}{(ChecksPoints ? ", and limits at the points" : "")}";

    /// <summary>A problem's timeline, cut into any fixed elements.</summary>
    public Timeline TimelineOf(ProblemSpec spec)
    {
        if (ChecksPoints && !SwitchingTimes.AreFixed(spec))
            throw new ProblemException(
                $"Limits cannot hold at the collocation points, since {spec.Model.Held!.Switches[0].Text} "
                    + "or another switch may move through them. Set PathTolerance."
            );

        var timeline = ChecksPoints ? Timeline.Of(spec).CheckingPoints() : Timeline.Of(spec);
        if (Collocates && spec.Model.Held is not null)
            timeline = timeline.Cut(SwitchingTimes.Of(spec, timeline.Duration));
        if (spec.Model.Delays.Length > 0)
            timeline = DelaySteps.Cut(spec, timeline);
        return this is { Collocates: true, Steps: { } elements }
            ? timeline.Cut(
                Enumerable
                    .Range(0, timeline.Segments)
                    .SelectMany(segment => Mesh.Even(timeline.Share(segment, elements)).Ends.Select(end => timeline.TimeIn(segment, end)))
            )
            : timeline;
    }

    /// <summary>The fixed steps across a segment, or those that error control begins with.</summary>
    public Mesh MeshOf(Timeline timeline, int segment) =>
        this is { Collocates: false, Steps: { } steps } ? Mesh.Even(timeline.Share(segment, steps)) : Mesh.Whole;
}

/// <summary>A user's options, checked.</summary>
/// <param name="Discretization">The method.</param>
/// <param name="Algorithm">The solver.</param>
/// <param name="Tolerance">Of the optimality conditions, and of the integration.</param>
/// <param name="PathTolerance">How far bounds and path constraints may be left between nodes, if that matters.</param>
/// <param name="MaxIterations">The most iterations in all.</param>
/// <param name="Threads">The most threads.</param>
/// <param name="Progress">Hears of each iteration.</param>
/// <param name="Cancellation">Stops the solve.</param>
internal sealed record SolveSettings(
    Discretization Discretization,
    NlpAlgorithm Algorithm,
    double Tolerance,
    double? PathTolerance,
    int MaxIterations,
    int Threads,
    Action<SolveProgress>? Progress,
    CancellationToken Cancellation
)
{
    /// <summary>The most problems that a search for whole numbers solves after the first; null to suit the problem.</summary>
    public int? MaxBranches { get; init; }

    /// <summary>For reports.</summary>
    public string SolverName { get; init; } = "";

    /// <summary>The repairs that are switched off.</summary>
    public Repair Disabled { get; init; }

    /// <inheritdoc cref="SolverRun.PrefersGaussNewton"/>
    public bool PrefersGaussNewton { get; init; }

    /// <summary>Whether the caller chooses the scenarios of chances, and sees to the best recourse.</summary>
    public bool IsSubsolve { get; init; }

    /// <summary>Ipopt is native code that takes all scenarios as one flat program.</summary>
    public bool UsesIpopt => Algorithm is IpoptSettings;

    /// <summary>Null to suit the program.</summary>
    public Factoring? Factoring { get; init; }

    /// <summary>The width of the lanes; null to suit the processor.</summary>
    public int? Lanes { get; init; }
}
