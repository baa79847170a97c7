using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>A simpler problem, whose rough optimum is a better start than the user's guess.</summary>
/// <remarks>
/// The worst case and CVaR turn the cost into a constraint. Far from the optimum its curvature keeps all steps short, and it follows
/// whichever scenarios are worst there. Their pilot is the mean.
/// <para>
/// Scenarios share one step length, so each waits for the others' short steps on the long way from a guess. That way is much the same for
/// all of them, and the pilot of the mean is one scenario that goes it alone. A design by parameters gets no such pilot, since it is the
/// extreme scenarios that set those.
/// </para>
/// </remarks>
internal static class Pilot
{
    /// <summary>Beside this many groups, a pilot that takes the time of one is a few percent of the solve.</summary>
    private const int ManyGroups = 32;

    /// <summary>Null if the problem is best solved as it is.</summary>
    public static ProblemSpec? Of(ProblemSpec spec, SolveSettings settings)
    {
        if (spec.IsStatic || spec.Fit is not null || spec.ScenarioCount == 1 || settings.UsesIpopt)
            return null;
        var mean = spec.Goal! with { Risk = spec.Goal.Risk.Total * Risk.Expected };
        if (spec.Goal.Risk.Has(RiskKind.WorstCase) || spec.Goal.Risk.Has(RiskKind.ConditionalValue))
            return spec.Guesses.IsEmpty ? spec with { Goal = mean } : null;

        bool pays = spec.ScenarioCount >= SolveTuning.MinPilotedScenarios && spec.Decided.Any(spec.Layout.Controls.Contains);
        // One scenario's timeline lacks the cuts of the others' delays.
        pays &= !spec.Model.Delays.Any(delay => spec.Scenarios.Slots.Contains(delay.By) || spec.IsFree(delay.By));
        if (!pays || settings.Algorithm != Nlp.NlpAlgorithm.InteriorPoint)
            return null;
        var whole = spec.Part?.Whole ?? spec;
        var alone = whole.Only(whole.Scenarios.Central()) with { Goal = mean, Tree = null };
        return spec.Cluster is { } cluster ? alone.Sliced(new(cluster, 1)) : alone;
    }

    /// <summary>
    /// In one lane, a single scenario's intervals fill the vectors, and it is several times as fast as in the lanes of a whole group.
    /// But the first such solve in a process has to compile the solver for that width too.
    /// </summary>
    public static bool TakesOneLane(ProblemSpec spec, int lanes) => spec.ScenarioCount < ManyGroups * lanes;

    /// <summary>A single scenario's optimum as a warm start for all. Its defects in the others are not known yet.</summary>
    public static Candidate Spread(Candidate optimum, ProblemSpec spec)
    {
        optimum = optimum.Gathered();
        return optimum with
        {
            Trajectories = TrajectoryTransfer.Copy(optimum.Trajectories, spec),
            Multipliers = optimum.Multipliers!.Repeated(spec),
            Scales = optimum.Scales.Carried,
            Barrier = SolveTuning.BarrierAfterPilot,
            Infeasibility = double.PositiveInfinity,
        };
    }
}
