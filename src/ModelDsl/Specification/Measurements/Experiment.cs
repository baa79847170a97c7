namespace ModelDsl.Specification;

/// <summary>One measured value.</summary>
/// <param name="Quantity">The index among the model's quantities.</param>
/// <param name="Time">When it was measured.</param>
/// <param name="Value">What was measured.</param>
/// <param name="Deviation">Its standard deviation, or NaN if the data give none.</param>
/// <param name="TimeError">The exception for a reason, which names the place where the time was given.</param>
internal sealed record Observation(int Quantity, double Time, double Value, double Deviation, Func<string, ProblemException> TimeError)
{
    /// <summary>Whether it was taken before the jumps at its time.</summary>
    public bool IsBeforeJump { get; init; }
}

/// <summary>One run of the plant: what was set, and what was measured.</summary>
/// <param name="Name">Its label; without one, <c>1</c>, or its row if it has no times.</param>
/// <param name="Observations">At least one, sorted stably by time.</param>
/// <param name="Inputs">The given controls. Times rise strictly, not always from 0, and each value holds until the next.</param>
/// <param name="Conditions">The given parameters, which are not free, and starts of states.</param>
internal sealed record Experiment(
    string Name,
    Observation[] Observations,
    (int Slot, double[] Times, double[] Values)[] Inputs,
    (int Slot, double Value)[] Conditions
)
{
    /// <summary>False for a row of steady-state data, where every time is 0.</summary>
    public bool HasTimes { get; init; }

    /// <summary>What was added to states in an instant.</summary>
    public (int State, double Time, double Amount)[] Doses { get; init; } = [];

    /// <summary>What was left out of its source or converted. The first experiment of a source has all of it.</summary>
    public DataNote[] Notes { get; init; } = [];
}
