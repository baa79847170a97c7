using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

internal static class SpecArguments
{
    /// <summary>A problem's arguments, with derivatives for some controls and parameters.</summary>
    public static Arguments ArgumentsBy(this ProblemSpec spec, IEnumerable<int> varied) =>
        new(spec.Model, varied, spec.RampedControls) { ParametersChange = spec.ParametersChange };

    /// <summary>With derivatives for all that a solver decides.</summary>
    public static Arguments DecidedArguments(this ProblemSpec spec)
    {
        bool movesNodes = spec.Model.Delays.Any(delay => spec.IsDecided(delay.By));
        bool Varies(DelayLink delay) => movesNodes || spec.IsDecided(delay.Source) || !spec.Layout.Controls.Contains(delay.Source);
        return spec.ArgumentsBy([
            .. spec.Decided,
            .. spec.HasFreeTimes || movesNodes ? [Arguments.Time] : (int[])[],
            .. movesNodes ? spec.RampedControls : [],
            .. spec.Model.Delays.Where(Varies).Select(delay => delay.Slot),
        ]);
    }
}
