using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>What follows for a problem where the generator has reduced the index of its model.</summary>
/// <remarks>
/// A tie is a residual on states, or a derivative of one. The equations and the terms read states that are projected onto the ties, and
/// each tie has a multiplier, which is zero where the integrated states meet it by themselves.
/// </remarks>
internal static class Ties
{
    private const string Multiplier = "the multiplier of ";

    /// <summary>The inputs that a multiplier's tie reads.</summary>
    public static IEnumerable<int> SourcesOf(this ModelDescriptor model, int multiplier) =>
        model.Quantities[multiplier].Sources!.Select(model.IndexOf);

    /// <summary>The user's name of the residual that a multiplier's tie comes from.</summary>
    public static string TieOf(this ModelDescriptor model, int multiplier) => model.Name(multiplier)[Multiplier.Length..].TrimEnd('\'');

    /// <summary>The multipliers of the ties that read a start or a parameter which the solver decides.</summary>
    public static IEnumerable<int> WithDecisions(ProblemSpec spec)
    {
        bool IsDecided(int slot) =>
            spec.Starts.GetValueOrDefault(slot) switch
            {
                { Kind: StartKind.Free } => true,
                { Value: { } term } => term.Parts.SelectMany(part => spec.Model.Reads(part.Sample.Quantity)).Any(spec.IsFree),
                _ => spec.IsFree(slot),
            };
        return spec.Model.Multipliers.Where(multiplier => spec.Model.SourcesOf(multiplier).Any(IsDecided));
    }

    /// <summary>Makes a decided start meet the ties. The projection would otherwise let it move the starts that are given.</summary>
    public static ProblemSpec HeldAtStart(ProblemSpec spec)
    {
        if (spec.Model.Projections.Count == 0)
            return spec;
        ConstraintSpec IsZero(int multiplier) => new(LinearForm.Of(new Sample(spec.Model, multiplier, Moment.Start)), 0, 0);
        return spec with { Constraints = spec.Constraints.AddRange(WithDecisions(spec).Select(IsZero)) };
    }
}
