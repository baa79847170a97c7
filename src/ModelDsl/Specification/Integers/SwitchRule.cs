using System.Collections.Immutable;

namespace ModelDsl.Specification;

/// <summary>How often and how soon an integer control may change.</summary>
internal sealed record SwitchRule
{
    public static SwitchRule None { get; } = new();

    public int? MaxSwitches { get; init; }

    /// <summary>The least time for which a value holds after a switch to it. A null value stands for all.</summary>
    public ImmutableList<(int? Value, double Time)> Dwells { get; init; } = [];

    /// <summary>For the comparison of ranks.</summary>
    public double[] Numbers => [MaxSwitches ?? -1, .. Dwells.SelectMany(dwell => (double[])[dwell.Value ?? double.NaN, dwell.Time])];

    public double DwellAt(double value)
    {
        double longest = 0;
        foreach (var dwell in Dwells)
            if ((dwell.Value ?? value) == value)
                longest = Math.Max(longest, dwell.Time);
        return longest;
    }
}
