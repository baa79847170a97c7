using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Solves for the recourse of a given plan.</summary>
/// <remarks>
/// A plan meets its active limits only to within its tolerance. Where no recourse can move such a limit's term, that leaves no feasible
/// point, or none with multipliers. So if the limits as stated give no optimum, they get the leeway that the plan's accuracy calls for.
/// </remarks>
internal static class HeldSolve
{
    /// <summary>In tolerances of the plan, which count in the scales that it was solved with.</summary>
    private const double Leeway = 30;

    /// <summary>A problem without multipliers can use up any number of iterations.</summary>
    private const int MaxExactIterations = 150;

    public static SolveResult Solve(ProblemSpec spec, SolveSettings settings, SolveResult? earlier)
    {
        var sizes = spec.Plan!.Sizes!;
        var stated = spec.Changed(part => part with { Plan = null });
        var exact = SolveEntry.Solve(
            stated,
            settings with
            {
                MaxIterations = Math.Min(settings.MaxIterations, MaxExactIterations),
            },
            earlier
        );
        if (exact.Status is not (SolveStatus.Infeasible or SolveStatus.Stalled or SolveStatus.IterationLimit))
            return exact;

        double share = Leeway * Math.Max(settings.Tolerance, sizes.Tolerance);
        var eased = SolveEntry.Solve(stated.Changed(part => Eased(part, sizes, share)), settings, earlier);
        int iterations = exact.Iterations + eased.Iterations;
        if (eased.Status != SolveStatus.Optimal && exact.Status == SolveStatus.Infeasible)
            return exact with { Iterations = iterations };

        var found = eased.Last.Trajectories;
        ConstraintSpec Stated(ConstraintSpec constraint, int i) =>
            i < stated.Constraints.Count
                ? constraint with
                {
                    Min = stated.Constraints[i].Min,
                    Max = stated.Constraints[i].Max,
                }
                : constraint;
        var shown = found.Spec.Changed(part => part with { Constraints = [.. part.Constraints.Select(Stated)] });
        return eased with { Iterations = iterations, Last = eased.Last with { Trajectories = found.For(shown) } };
    }

    private static ProblemSpec Eased(ProblemSpec spec, HeldPlan.Accuracy sizes, double share)
    {
        ConstraintSpec Widened(ConstraintSpec constraint, double size) =>
            constraint with
            {
                Min = constraint.Min - share * size,
                Max = constraint.Max + share * size,
            };

        var bounds = spec
            .Layout.Unknowns.Where(slot => spec.OwnBounds(slot) != Bounds.None)
            .Select(slot =>
            {
                var (min, max) = spec.OwnBounds(slot);
                return Widened(new(LinearForm.Of(new(spec.Model, slot, Moment.Always)), min, max), sizes.OfSlots[slot]);
            });
        return spec with
        {
            Constraints = [.. spec.Constraints.Select(constraint => Widened(constraint, sizes.Of(constraint.Form))), .. bounds],
            DropsStateBounds = true,
        };
    }
}
