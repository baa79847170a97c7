using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>Where one rank's problem stands on a cluster. All that goes by scenario counts from the first of its slice.</summary>
/// <param name="Slice">The scenarios that the rank holds.</param>
/// <param name="Whole">The problem of all ranks.</param>
internal sealed record RankPart(Slice Slice, ProblemSpec Whole);
