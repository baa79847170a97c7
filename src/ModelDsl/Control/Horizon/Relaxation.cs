using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Control;

/// <summary>What a loop solves when its limits cannot all be kept.</summary>
internal static class Relaxation
{
    /// <summary>
    /// An excess of a constraint's own scale costs this many times the objective's scale, so that keeping close comes first.
    /// </summary>
    private const double Price = 1000;

    /// <summary>
    /// First the constraints that read states or algebraic variables are soft, then those variables' own bounds too, and last all other
    /// constraints but bounds on controls.
    /// </summary>
    public static IEnumerable<ProblemSpec> Of(ProblemSpec spec, SolveResult failure)
    {
        if (failure.Status is not (SolveStatus.Infeasible or SolveStatus.Stalled))
            yield break;
        var model = spec.Model;
        var scaleGroups = new ScaleGroups(spec);
        var scales = failure.Last.Scales;
        ConstraintSpec Soft(ConstraintSpec constraint, double size) =>
            new(constraint.Form, constraint.Min, constraint.Max) { Penalty = Price * scales.Values[scaleGroups.Cost] / size };
        bool Yields(ConstraintSpec constraint) =>
            constraint.Penalty is null
            && constraint.Form.Parts.SelectMany(part => model.Reads(part.Sample.Quantity)).Any(model.Layout.Unknowns.Contains);
        double Size(ConstraintSpec constraint, int index) =>
            spec.IsBound(constraint) || (constraint.IsWindowed && spec.AsLocalBound(constraint) is not null)
                ? Math.Abs(constraint.Form.Parts[0].Factor) * scales.Values[constraint.Form.Parts[0].Sample.Quantity]
                : scales.Values[scaleGroups.Constraint(index)];

        ProblemSpec Softened(ProblemSpec problem, Func<ConstraintSpec, bool> yields)
        {
            var constraints = problem.Constraints.Select(
                (constraint, index) => yields(constraint) ? Soft(constraint, Size(constraint, index)) : constraint
            );
            return problem with { Constraints = [.. constraints] };
        }

        var soft = Softened(spec, Yields);
        if (spec.Constraints.Any(Yields))
            yield return soft;
        ConstraintSpec[] bounds =
        [
            .. from slot in model.Layout.Unknowns
            let own = spec.OwnBounds(slot)
            where own != Bounds.None
            select Soft(new(LinearForm.Of(new(model, slot, Moment.Always)), own.Lower, own.Upper), scales.Values[slot]),
        ];
        if (bounds.Length > 0)
        {
            soft = soft with { Constraints = soft.Constraints.AddRange(bounds), DropsStateBounds = true };
            yield return soft;
        }

        bool Remains(ConstraintSpec constraint) => constraint.Penalty is null && !soft.IsBound(constraint);
        if (soft.Constraints.Any(Remains))
            yield return Softened(soft, Remains);
    }
}
