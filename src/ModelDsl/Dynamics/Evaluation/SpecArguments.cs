using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

internal static class SpecArguments
{
    /// <summary>A problem's arguments, with derivatives for some controls and parameters.</summary>
    public static Arguments ArgumentsBy(this ProblemSpec spec, IEnumerable<int> varied) =>
        new(spec.Model, varied, spec.RampedControls) { ParametersChange = spec.ParametersChange };

    /// <summary>With derivatives for all that a solver decides.</summary>
    public static Arguments DecidedArguments(this ProblemSpec spec) =>
        spec.ArgumentsBy([.. spec.Decided, .. spec.HasFreeTimes ? [Arguments.Time] : (int[])[], .. spec.MovedByDelays(spec.IsDecided)]);

    /// <summary>The slots that vary through a model's delays when some controls and parameters do.</summary>
    public static IEnumerable<int> MovedByDelays(this ProblemSpec spec, Func<int, bool> varies)
    {
        var links = spec.Model.Delays;
        if (links.Any(link => varies(link.By)))
            return [Arguments.Time, .. spec.RampedControls, .. spec.Layout.Delayed];
        return links.Where(link => varies(link.Source) || !spec.Layout.Controls.Contains(link.Source)).Select(link => link.Slot);
    }
}
