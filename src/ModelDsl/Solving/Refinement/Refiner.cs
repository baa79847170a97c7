using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Makes a candidate's discretization finer where its trajectories need that. Null stands for no change.</summary>
internal sealed class Refiner<T>(ProblemSpec spec, SolveSettings settings, Team<T> team)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Whether error control chooses the steps.</summary>
    public bool IsActive => settings.Discretization.Steps is null && !spec.IsStatic;

    /// <summary>Whether limits must hold between the nodes, where they may peak on an event that the decisions move.</summary>
    public bool MayChaseEvents => settings.PathTolerance is not null && SwitchingTimes.MoveWithDecisions(spec);

    /// <summary>
    /// The errors of all segments add up, so each gets a share of the tolerance; none is asked for less than rounding allows.
    /// </summary>
    private double FinalTolerance => Math.Max(0.3 * settings.Tolerance, 1e-13);

    /// <summary>Steps that are good enough to iterate on.</summary>
    public Candidate? RefineForIteration(Candidate candidate) =>
        Refine(candidate, Loosened(SolveTuning.RoughTolerance, 0.3, candidate)).Refined;

    /// <summary>Whether the steps have become so poor that the solver is misled.</summary>
    public bool IsStale(Candidate candidate) => Refine(candidate, Loosened(SolveTuning.StaleTolerance, 1, candidate)) is (not null, null);

    /// <summary>Steps that meet the user's tolerance, and why there are none if that is so.</summary>
    public (Candidate? Refined, string? Failure) RefineToTolerance(Candidate candidate)
    {
        var (refined, failure) = Refine(candidate, FinalTolerance, isSolution: true);

        // Explicit steps that are accurate at rest may still have unstable derivatives.
        if (refined is null && candidate.Integration.Scheme.HasStabilityLimit && IsStale(candidate))
            refined = RefineForIteration(candidate);
        return refined is null && failure is null ? RefineHistory(candidate) : (refined, failure);
    }

    /// <summary>The candidate on a timeline that is cut for the decided delays that it has reached.</summary>
    public Candidate? MoveDelays(Candidate candidate)
    {
        if (DelaySteps.Next(candidate.Trajectories, settings.Tolerance) is not { } timeline)
            return null;
        var moved = On(candidate, timeline);
        return RefineForIteration(moved) ?? moved;
    }

    /// <summary>
    /// Adds a node, at which all bounds and path constraints hold, at each peak that is out by more than the path tolerance.
    /// </summary>
    public Candidate? AddPathNodes(Candidate candidate)
    {
        if (settings.PathTolerance is not { } tolerance || spec.IsStatic)
            return null;
        var timeline = candidate.Trajectories.Timeline;
        var excesses = PathConstraintSurvey<T>.Run(
            team,
            candidate.Trajectories,
            IntegratorSettings.Automatic(spec.Model, FinalTolerance, candidate.Integration.ErrorScales),
            settings.Cancellation
        );

        // A peak at the end of a segment comes before the jump of a control, and a node at the end itself would come after it.
        double[] peaks =
        [
            .. excesses
                .Where(excess => excess.Limit.Penalty is null)
                .SelectMany(excess => excess.Segments.Take(timeline.Segments).Index())
                .Where(peak => peak.Item.Excess > tolerance)
                .Select(peak => timeline.TimeIn(peak.Index, Math.Min(peak.Item.Fraction, 0.99))),
        ];
        return peaks.Length == 0 ? null : On(candidate, timeline.Cut(peaks, isChecked: true));
    }

    /// <summary>
    /// Why the resets of an optimum cannot be trusted, if that is so. A loop's plan is made anew from the plant at each step.
    /// </summary>
    public string? ResetOnNode(Candidate candidate) =>
        spec.Loop is null ? ResetsOnNodes.Find(candidate.Trajectories, candidate.Integration.ErrorScales, settings.Tolerance) : null;

    /// <summary>
    /// Implicit steps are stable at any length, and need be no more accurate than the defects are small. They would
    /// otherwise follow the ringing that those defects excite, and stay that short.
    /// </summary>
    private double Loosened(double tolerance, double share, Candidate candidate) =>
        Math.Max(
            Math.Max(FinalTolerance, tolerance),
            candidate.Integration.Scheme.HasStabilityLimit ? 0 : share * Math.Min(candidate.Infeasibility, 0.01)
        );

    /// <summary>Shortens steps, or splits elements, until each meets a tolerance. Also returns why that failed, if it did.</summary>
    private (Candidate? Refined, string? Failure) Refine(Candidate candidate, double tolerance, bool isSolution = false)
    {
        if (!IsActive)
            return (null, null);
        var integration = candidate.Integration with { ErrorScales = candidate.Scales.ErrorScales(spec), Tolerance = tolerance };
        int[] integrands = spec.Integrands;
        double[] errorScales = [.. integrands.Select(integrand => IntegralErrorScale(candidate, integrand))];

        // An implicit step damps a fast mode as it should, however long it is.
        MeshVerdict Survey() =>
            MeshSurvey<T>.Run(
                team,
                candidate.Trajectories,
                integration,
                integrands,
                errorScales,
                integration.Scheme.HasStabilityLimit && !isSolution ? SolveTuning.Perturbation : 0,
                isSolution,
                settings.Cancellation
            );
        var verdict = Survey();
        if (verdict.IsStiff)
        {
            integration = integration with
            {
                Scheme = IntegratorSettings.Implicit,
                MayStiffen = false,
                Meshes = [.. integration.Meshes!.Select(_ => Mesh.Whole)],
            };
            verdict = Survey();
        }
        else if (verdict.Meshes.SequenceEqual(integration.Meshes!))
        {
            return (null, verdict.Failure);
        }

        if (!settings.Discretization.Collocates)
            return (candidate with { Integration = integration with { Meshes = verdict.Meshes } }, verdict.Failure);
        var timeline = candidate.Trajectories.Timeline;
        return (
            On(
                candidate,
                timeline.Cut(verdict.Meshes.SelectMany((mesh, segment) => mesh.Ends.Select(end => timeline.TimeIn(segment, end))))
            ),
            verdict.Failure
        );
    }

    /// <summary>Cuts the segments in which a polynomial cannot follow a delayed variable or its source.</summary>
    private (Candidate? Refined, string? Failure) RefineHistory(Candidate candidate)
    {
        var timeline = candidate.Trajectories.Timeline;
        if (!IsActive || timeline.Delays is not { } plan)
            return (null, null);
        var knots = SegmentPoints.KnotsOf(spec.Model, settings.Discretization.Collocates ? candidate.Integration.Scheme.Collocation : null);
        var accurate = IntegratorSettings.Automatic(spec.Model, FinalTolerance, candidate.Integration.ErrorScales);
        var rules = HistoryRules.ForSolve(knots, settings.Tolerance, plan);
        double[] errors = HistoryCuts.Worst(HistorySurvey<T>.Run(team, candidate.Trajectories, accurate, rules));
        spec.Cluster?.Reduce([], errors);
        var finer = timeline.Cut(HistoryCuts.Of(timeline.Times, errors, plan.BreaksOf(spec, Breaks.MaxOrder), knots.Count));
        if (finer.Segments == timeline.Segments)
            return (null, null);
        return finer.Segments > SolveTuning.MaxHistorySegments ? (null, HistoryCuts.TooMany(spec.Model)) : (On(candidate, finer), null);
    }

    /// <summary>The candidate on a timeline with more nodes, whose states are integrated from the nodes before them.</summary>
    private Candidate On(Candidate candidate, Timeline timeline)
    {
        var old = candidate.Trajectories.Timeline;
        var trajectories = TrajectoryTransfer.WithDecisions(candidate.Trajectories, spec, timeline, paired: true);
        Mesh[] meshes =
        [
            .. Enumerable
                .Range(0, timeline.Segments)
                .Select(segment =>
                {
                    if (timeline.IsInstant(segment))
                        return Mesh.Whole;

                    double from = timeline.TimeIn(segment, 0),
                        to = timeline.TimeIn(segment, 1);
                    int parent = old.IndexOf((from + to) / 2);
                    double Fraction(double time) => (time - old.TimeIn(parent, 0)) / (old.TimeIn(parent, 1) - old.TimeIn(parent, 0));
                    return Mesh.Even(
                        (int)Math.Ceiling(candidate.Integration.Meshes![parent].Steps * (Fraction(to) - Fraction(from)) - 1e-9)
                            is > 0
                                and int steps
                            ? steps
                            : 1
                    );
                }),
        ];
        var integration = candidate.Integration with { Meshes = meshes };
        Simulator<T>.Run(
            team,
            trajectories,
            integration,
            new()
            {
                IsGuess = true,
                Kept = TrajectoryTransfer.CopyPoints(candidate.Trajectories, trajectories),
                Cancellation = settings.Cancellation,
            }
        );
        return candidate with { Trajectories = trajectories, Integration = integration };
    }

    /// <summary>An integral matters as far as the terms that it stands in do.</summary>
    private double IntegralErrorScale(Candidate candidate, int integrand)
    {
        if (candidate.Scales.Guessed is not null)
            return double.PositiveInfinity;
        var scaleGroups = new ScaleGroups(spec);
        return spec
            .Constraints.Select((constraint, index) => (constraint.Form, Unit: scaleGroups.Constraint(index)))
            .Append((spec.Goal!.Form, Unit: scaleGroups.Cost))
            .SelectMany(term =>
                term.Form.Parts.Where(part => part.Sample.Quantity == integrand)
                    .Select(part => candidate.Scales.IntegralScale(spec, term.Unit) / Math.Abs(part.Factor))
            )
            .Min();
    }
}
