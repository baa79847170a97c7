using System.Collections.Immutable;
using ModelDsl.Dynamics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Splits a result into the plan that all scenarios share, and the recourse that each decides for itself.</summary>
internal static class Plans
{
    /// <summary>Of a single scenario, the recourse counts as a plan too.</summary>
    public static HeldPlan Of(Trajectories trajectories)
    {
        var spec = trajectories.Spec;
        var decided = spec.Decided.Concat(spec.Layout.Parameters.Where(spec.IsHeld));
        int[] shared = [.. decided.Where(slot => spec.ScenarioCount == 1 || !spec.Recourse.Contains(slot))];
        int[] nodes = Array.ConvertAll(trajectories.Timeline.MoveTimes, trajectories.Timeline.IndexOf);
        double At(int node, int slot) => trajectories[0][trajectories.Place(node, slot)];
        HeldPlan.Course CourseOf(int slot)
        {
            bool ramps = spec.LinearControls.Contains(slot) || spec.IsStatic;
            return new(Array.ConvertAll(ramps ? nodes : nodes[..^1], node => At(node, slot)), ramps);
        }

        return new(
            shared.Where(spec.IsFree).ToImmutableSortedDictionary(slot => slot, slot => At(0, slot)),
            shared.Where(spec.Layout.Controls.Contains).ToImmutableSortedDictionary(slot => slot, CourseOf),
            Array.ConvertAll(nodes, node => trajectories.Times[node]),
            trajectories.RealUserTimes
        )
        {
            InPhases = spec.Phases.Length == 0 ? null : trajectories.PlanInPhases(shared.Where(spec.Layout.Controls.Contains)),
        };
    }

    /// <summary>The same, with the accuracy to which it was solved.</summary>
    public static HeldPlan Of(Candidate point, double tolerance)
    {
        var forms = point.Trajectories.Spec.Constraints.Select((constraint, index) => (constraint.Form, ScaleOf(point, index)));
        return Of(point.Trajectories) with { Sizes = new(tolerance, point.Scales.Values, [.. forms]) };
    }

    /// <summary>A solved problem without its choice of the scenarios that are released from its chances.</summary>
    public static ProblemSpec Unreleased(this ProblemSpec spec) =>
        spec.HasChances ? spec with { Constraints = spec.Constraints.ConvertAll(limit => limit with { Allowances = null }) } : spec;

    /// <summary>A result that another solve starts from without its multipliers.</summary>
    public static SolveResult AsGuess(this SolveResult result) => result with { Discretization = null };

    /// <summary>Whether the scenarios have decisions of their own, which can be solved for while the others are held.</summary>
    public static bool HasRecourse(ProblemSpec spec) =>
        spec.ScenarioCount > 1
        && (spec.Decided.Any(spec.Recourse.Contains) || spec.HasOwnTimes || spec.StartsOf(StartKind.Free).Length > 0)
        && spec.RiskLimit is null
        && HeldPlan.Obstacle(spec) is null;

    /// <summary>The problem in which each scenario minimizes its own cost, under the shared decisions of some trajectories.</summary>
    public static ProblemSpec RecourseProblem(ProblemSpec spec, Trajectories trajectories) => RecourseProblem(spec, Of(trajectories));

    public static ProblemSpec RecourseProblem(ProblemSpec spec, HeldPlan plan) =>
        spec.Changed(part =>
            plan.Apply(
                part with
                {
                    Goal = part.Goal! with { Risk = Risk.Expected },
                    Scenarios = part.Scenarios with { Weights = [.. part.Scenarios.Weights.Select(_ => 1.0 / spec.ScenarioCount)] },
                }
            )
        );

    /// <summary>A constraint that became bounds has no row, and so no scale of its own.</summary>
    private static double ScaleOf(Candidate point, int constraint)
    {
        var spec = point.Trajectories.Spec;
        var limit = spec.Constraints[constraint];
        return spec.AsLocalBound(limit) is var (slot, _)
            ? Math.Abs(limit.Form.Parts[0].Factor) * point.Scales.Values[slot]
            : point.Scales.Values[new ScaleGroups(spec).Constraint(constraint)];
    }
}
