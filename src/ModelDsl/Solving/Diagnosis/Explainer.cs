using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>
/// Says how a solve ended, in the model's own names. On a cluster it looks at the whole point, so every rank says the same.
/// </summary>
internal static class Explainer
{
    /// <summary>Fewer iterations than this are no sign of trouble.</summary>
    private const int ManyIterations = 100;

    public const string Runaway =
        "The variables kept growing, though not for the objective's sake. A constraint may only be met at infinity, or not at all.";

    private const string Correlated =
        "The estimates may be too closely correlated for double precision, as those of a polynomial far from its origin are: "
        + "centre its variable.";

    private const string PeakOnEvent =
        "PathTolerance holds limits at fixed times, so it cannot follow a peak that lies on an event which the decisions move. "
        + "State the stretches before and after the event as phases: limits hold at their ends.";

    public const string Linearized = "The plan comes from one linearization, so it is not certified as an optimum.";

    private const string BeyondPlateau = "If other values would have one, guess those.";

    public const string FitOnPlateau =
        $"The solver stopped where no estimate has a visible effect on the fit, as for a reaction that never starts. {BeyondPlateau}";

    public static string Cancelled(SolverRun run) => $"The solve was cancelled after {run.Iterations} iterations.";

    public static string Unsettled(int rounds) =>
        $"The steps, the scaling or the nodes for PathTolerance still changed after {rounds} solves. "
        + "The problem may be unbounded, or ask for more accuracy than its model allows.";

    /// <summary>
    /// Of a round and the one before it, the one to report. A failure in the attempt to repair a fault says less than that fault.
    /// </summary>
    public static Round MoreTelling(Round? before, Round round) =>
        before?.Outcome.Status == SolveStatus.Infeasible
        && round.Evidence is { IsFeasible: false }
        && round.Outcome.Status != SolveStatus.Infeasible
            ? before
            : round;

    public static SolveResult Failure(Round round, SolverRun run) => round.ToResult(round.Outcome.Status, Explain(round, run));

    /// <summary>
    /// The same where limits must hold between the nodes and the decisions move events. A limit at a node before an event cannot tell
    /// that an earlier event would meet it, so a conflict of such limits proves nothing.
    /// </summary>
    public static SolveResult FailureAmongEvents(Round round, SolverRun run)
    {
        var status = round.Outcome.Status;
        if (status is SolveStatus.Stalled or SolveStatus.IterationLimit)
            return round.ToResult(status, Sentences(Explain(round, run), PeakOnEvent));
        if (status != SolveStatus.Infeasible)
            return Failure(round, run);
        var suspects = new Suspects(round.Evidence!, round.Last.Trajectories.Gathered(), share: 1e-3);
        if (!suspects.IncludePathLimit)
            return Failure(round, run);
        string unmet = $"The solver stalled, though the problem may be feasible. The last point does not meet: {suspects.Conditions()}.";
        return round.ToResult(SolveStatus.Stalled, Sentences(unmet, PeakOnEvent));
    }

    /// <summary>A result that other solves have led to, with the iterations of them all.</summary>
    public static SolveResult Recounted(SolveResult result, int iterations) =>
        result with
        {
            Iterations = iterations,
            Message = result.Message.Replace($"found in {result.Iterations} ", $"found in {iterations} ", StringComparison.Ordinal),
        };

    public static string Explain(Round round, SolverRun run)
    {
        string reason = round.Outcome.Status switch
        {
            SolveStatus.Optimal when round.Certificate is { IsOnPlateau: true } =>
                $"A local optimum was found in {run.Iterations} iterations. No decision has a visible effect there. {BeyondPlateau}",
            SolveStatus.Optimal => $"A local optimum was found in {run.Iterations} iterations.",
            SolveStatus.Cancelled => Cancelled(run),
            SolveStatus.IterationLimit => Unfinished(
                $"No optimum was found within the limit of {run.Iterations} iterations.",
                round,
                mayBeEarly: run.Iterations < ManyIterations
            ),
            SolveStatus.Infeasible => Conflict(round),
            SolveStatus.Unbounded => DivergingVariables.Describe(round.Last.Trajectories.Gathered(), least: 1e3)
                ?? "The problem seems unbounded: the objective grew without limit, though no variable did. "
                    + "It may have a pole, such as a division by zero, that bounds should exclude.",
            SolveStatus.NotFinite => NotFinite(round),
            _ => Unfinished(Uncertified(round.Certificate), round, mayBeEarly: false),
        };
        bool hasFailed = round.Outcome.Status is not (SolveStatus.Optimal or SolveStatus.Cancelled or SolveStatus.Unbounded);
        return Sentences(reason, hasFailed ? StateEvents(round.Last.Trajectories.Spec) : null, round.Outcome.Detail);
    }

    /// <summary>Null unless the equations switch with the states.</summary>
    public static string? StateEvents(ProblemSpec spec) =>
        spec is { IsStatic: false, Model.Held.FirstOnState: { } info }
            ? $"The model has events of its states, such as {info.Text}. A solve follows them only while their order stays the same: "
                + "where one appears or vanishes, the results jump or kink. State each stretch as a phase, or blend the sides with Smooth."
            : null;

    /// <summary>Which part of its certificate the last point of a stalled solve fails.</summary>
    private static string Uncertified(Certificate? certificate) =>
        certificate switch
        {
            { CurvesDown: true } =>
                "The solver stopped at a saddle point, where the gradient vanishes but the objective can still improve. Try another guess.",
            { IsFeasible: false } => FormattableString.Invariant(
                $"The solver found no further step, though a condition is off by {certificate.Value.Violation:G2} of its own terms."
            ),
            { Gain: { Passes: false, Error: var gain }, Reach: var reach } when gain < reach => FormattableString.Invariant(
                $"The solver found no further step, though the objective may still be off by {gain:G2}."
            ),
            _ => "The solver found no further step.",
        };

    private static string NotFinite(Round round)
    {
        var last = round.Last.Gathered();
        return NotFinitePlaces.Along(last)
            ?? Unfinished(
                Sentences(
                    "The model gives NaN or an infinity just beyond the last point.",
                    NotFinitePlaces.Beside(last),
                    "Bounds that keep it where it is defined may be missing."
                ),
                round,
                mayBeEarly: true
            );
    }

    private static string Conflict(Round round)
    {
        var trajectories = round.Last.Trajectories.Gathered();
        var suspects = new Suspects(round.Evidence!, trajectories, share: 1e-3);
        return Sentences(
            "No feasible point was found near the last one.",
            suspects.Conditions() is [_, ..] conditions ? $"In conflict with the model or with each other: {conditions}." : null,
            round.Certificate is { IsOnPlateau: true } ? $"No decision has a visible effect on that there. {BeyondPlateau}" : null,
            Cause(round, trajectories, suspects)
        );
    }

    /// <summary>
    /// What is still wrong with the last point, and the likely reasons unless the solver may only have needed more steps.
    /// </summary>
    private static string Unfinished(string opening, Round round, bool mayBeEarly)
    {
        var trajectories = round.Last.Trajectories.Gathered();
        var evidence = round.Evidence!;
        var suspects = new Suspects(evidence, trajectories, share: 0.1);
        string named = evidence.IsFeasible ? suspects.Variables() : suspects.Conditions();
        string? state =
            named.Length == 0 ? null
            : evidence.IsFeasible ? $"The last point is feasible, and furthest from optimal in: {named}."
            : $"The last point does not meet: {named}.";
        if (mayBeEarly)
            return Sentences(opening, state);
        if (DivergingVariables.Describe(trajectories, least: 1e15) is { } runaways)
            return Sentences(opening, runaways);
        string causes = Sentences([Cause(round, trajectories, suspects), .. BadScales.Sentences(trajectories)]);
        bool mayBeCorrelated = evidence.IsFeasible && trajectories.Spec.Fit is not null;
        return Sentences(
            opening,
            state,
            mayBeCorrelated ? Correlated : null,
            causes.Length > 0
                ? causes
                : (
                    evidence.IsFeasible || suspects.AreOnlyTheModel
                        ? "The model may have"
                        : "The problem may be infeasible, or the model may have"
                )
                    + " a jump or a kink there, such as Abs, Max or a condition: Smooth has replacements. "
                    + "Or the tolerance may be below the model's rounding."
        );
    }

    /// <summary>Why rows cannot hold, where that can be told.</summary>
    private static string? Cause(Round round, Trajectories trajectories, Suspects suspects)
    {
        if (round.Evidence!.IsFeasible)
            return null;
        if (!suspects.AreOnlyTheModel)
            return DegreesOfFreedom.Shortage(round.Evidence.Structure, suspects);
        using var team = new Team<Lanes1>(trajectories.Count, 1);
        var integration = IntegratorSettings.Automatic(trajectories.Spec.Model, 1e-6, round.Last.Integration.ErrorScales) with
        {
            MaxSteps = 2000,
        };
        return
            Simulator<Lanes1>
                .Run(team, TrajectoryTransfer.Copy(trajectories, trajectories.Spec), integration, new())
                .FirstOrDefault(failure => failure is not null)
                is { } first
            ? $"The model cannot be simulated with the last decisions. {first.Message}"
            : null;
    }

    private static string Sentences(params string?[] sentences) => string.Join(' ', sentences.OfType<string>());
}
