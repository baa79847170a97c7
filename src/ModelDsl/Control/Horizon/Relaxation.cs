using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Control;

/// <summary>What a loop solves when its limits cannot all be kept.</summary>
internal static class Relaxation
{
    /// <summary>An excess of a constraint's own size costs this many times the objective's size, so that keeping close comes first.</summary>
    private const double Price = 1000;

    /// <summary>First the constraints that read states or algebraic variables are soft, then those variables' own bounds too, and last all other constraints but bounds on controls.</summary>
    public static IEnumerable<ProblemSpec> Of(ProblemSpec spec, SolveResult failure)
    {
        if (failure.Status is not (SolveStatus.Infeasible or SolveStatus.Stalled)) yield break;
        var (model, units, sizes) = (spec.Model, new Units(spec), failure.Last.Sizes);
        Limit Soft(Limit limit, double size) => new(limit.Form, limit.Min, limit.Max) { Penalty = Price * sizes.Values[units.Cost] / size };
        bool Yields(Limit limit) => limit.Penalty is null && limit.Form.Parts.SelectMany(part => model.Reads(part.Sample.Quantity)).Any(slot => slot > 0 && slot < model.PointLength);
        double Size(Limit limit, int index) => spec.IsBound(limit) ? Math.Abs(limit.Form.Parts[0].Factor) * sizes.Values[limit.Form.Parts[0].Sample.Quantity] : sizes.Values[units.Constraint(index)];

        var soft = spec with { Constraints = [.. spec.Constraints.Select((limit, index) => Yields(limit) ? Soft(limit, Size(limit, index)) : limit)] };
        if (spec.Constraints.Any(Yields)) yield return soft;
        Limit[] bounds = [.. from slot in Enumerable.Range(1, model.PointLength - 1)
                             let own = spec.OwnBounds(slot)
                             where own != Limits.None
                             select Soft(new(LinearForm.Of(new(model, slot, Moment.Always)), own.Lower, own.Upper), sizes.Values[slot])];
        if (bounds.Length > 0) yield return soft = soft with { Constraints = soft.Constraints.AddRange(bounds), DropsStateBounds = true };
        bool Remains(Limit limit) => limit.Penalty is null && !soft.IsBound(limit);
        if (soft.Constraints.Any(Remains)) yield return soft with { Constraints = [.. soft.Constraints.Select((limit, index) => Remains(limit) ? Soft(limit, Size(limit, index)) : limit)] };
    }
}
