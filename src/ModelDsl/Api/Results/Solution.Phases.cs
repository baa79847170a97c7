using ModelDsl.Api;
using ModelDsl.Specification;

namespace ModelDsl;

// A solution as one of several phases.
public sealed partial class Solution<TModel>
{
    /// <summary>For one phase of several: the solution of all, which answers whatever depends on the others.</summary>
    private (Solution<PhasedModel> Whole, PhaseView View)? Phased { get; init; }

    /// <summary>One phase of this solution, which must be that of all phases.</summary>
    internal Solution<TPhase> Part<TPhase>(PhaseView view)
        where TPhase : IModel => new(view.Part(Result), view.Inputs, settings) { Phased = ((Solution<PhasedModel>)(object)this, view) };
}
