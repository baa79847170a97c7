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
    /// <summary>A problem without multipliers can use up any number of iterations.</summary>
    private const int MaxTightIterations = 150;

    /// <summary>
    /// In tolerances, which count in the scales that the plan was solved with. A result far below its scales is more exact than that, so
    /// the least leeway that serves is taken.
    /// </summary>
    private static readonly double[] Leeways = [0.003, 0.3, 30];

    public static SolveResult Solve(ProblemSpec spec, SolveSettings settings, SolveResult? earlier)
    {
        var sizes = spec.Plan!.Sizes!;
        var stated = spec.Changed(part => part with { Plan = null });
        var brief = settings with { MaxIterations = Math.Min(settings.MaxIterations, MaxTightIterations) };
        var exact = SolveEntry.Solve(stated, brief, earlier);
        if (!IsTight(exact))
            return exact;

        var eased = exact;
        int iterations = exact.Iterations;
        foreach (double leeway in Leeways.TakeWhile(_ => IsTight(eased)))
        {
            double share = leeway * Math.Max(settings.Tolerance, sizes.Tolerance);
            eased = SolveEntry.Solve(stated.Changed(part => Eased(part, sizes, share)), leeway == Leeways[^1] ? settings : brief, earlier);
            iterations += eased.Iterations;
        }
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

    private static bool IsTight(SolveResult result) =>
        result.Status is SolveStatus.Infeasible or SolveStatus.Stalled or SolveStatus.IterationLimit;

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
