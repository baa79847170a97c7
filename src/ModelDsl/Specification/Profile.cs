namespace ModelDsl.Specification;

/// <summary>The given values over time of a control, or of a parameter that changes from segment to segment.</summary>
/// <param name="Times">Where it may jump or bend.</param>
/// <param name="Across">For a scenario and a span that has none of those times inside, the values at both ends.</param>
internal sealed record Profile(double[] Times, Func<int, double, double, (double Start, double End)> Across)
{
    public bool Ramps { get; init; }

    /// <summary>Whether it is the same in all scenarios and for good. Otherwise a program reads it as data.</summary>
    public bool IsFixed { get; init; }

    public static Profile Of(InputProfile profile) =>
        new(profile.Times, (_, from, to) => profile.Across(from, to)) { Ramps = profile.Ramps, IsFixed = true };

    /// <summary>Constant in each segment, at the value that a function of the scenario and the time has in its middle.</summary>
    public static Profile Held(double[] times, Func<int, double, double> value) => new(times, (scenario, from, to) =>
        {
            double held = value(scenario, (from + to) / 2);
            return (held, held);
        });
}
