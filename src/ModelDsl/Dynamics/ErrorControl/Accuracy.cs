namespace ModelDsl.Dynamics;

/// <summary>What error control asks of a step: an error of at most Tolerance * (error scale + size) in each state and integral.</summary>
/// <param name="Tolerance">The relative tolerance. The states' error scales are the workspace's.</param>
/// <param name="IntegralErrorScales">The error scale of each integral.</param>
/// <param name="MaxSteps">The most steps across one segment.</param>
/// <param name="Interpolates">Whether a Radau step's polynomial must be accurate between its points too.</param>
internal sealed record Accuracy(double Tolerance, double[] IntegralErrorScales, int MaxSteps, bool Interpolates = false);

/// <summary>Why a lane could not be integrated further.</summary>
internal enum StepFailure
{
    /// <summary>However short the step, it gives NaN or an infinity, or its equations have no solution.</summary>
    NotFinite,

    /// <summary>The step has shrunk to the rounding of the time.</summary>
    TooShort,

    TooMany,

    /// <summary>The events of a switch never end.</summary>
    Endless,

    /// <summary>A reset gives NaN or an infinity.</summary>
    Reset,
}
