using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

internal static class SpecArguments
{
    /// <summary>A problem's arguments, with derivatives for some controls and parameters.</summary>
    public static Arguments ArgumentsBy(this ProblemSpec spec, IEnumerable<int> varied) =>
        new(spec.Model, varied, spec.RampedControls) { ParametersChange = spec.ParametersChange };

    /// <summary>With derivatives for all that a solver decides.</summary>
    public static Arguments DecidedArguments(this ProblemSpec spec) =>
        spec.ArgumentsBy(spec.Decided.Concat(spec.HasFreeTimes ? [Arguments.Time] : []));
}
