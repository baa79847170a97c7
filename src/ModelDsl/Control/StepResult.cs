namespace ModelDsl;

/// <summary>How a step of a plant, an estimator or a controller went.</summary>
public enum StepStatus
{
    /// <summary>The plant was integrated, or the estimate or the move is an optimum.</summary>
    Ok,

    /// <summary>An earlier optimum is corrected for this measurement with one linearization. It has no certificate.</summary>
    Corrected,

    /// <summary>The limits cannot all be kept from here. The move is an optimum that breaks them as little as it can.</summary>
    Relaxed,

    /// <summary>No solve was ready in time. A move is the last good plan's, and an estimate is an extended Kalman filter's.</summary>
    MissedDeadline,

    /// <summary>
    /// The solve or the integration failed. A move is the last good plan's, and an estimate follows from the last one.
    /// </summary>
    Failed,

    /// <summary>
    /// A value that the step needs is not finite, or an estimator has left out a reading that it does not believe. A move is the last good
    /// plan's, and an estimate does without the value.
    /// </summary>
    BadMeasurement,

    /// <summary>
    /// An estimator has taken a reading that contradicts its start or its prediction. The plant has changed, or the model, a prior or a
    /// sensor is wrong.
    /// </summary>
    Inconsistent,
}

/// <summary>What a step returns. Its owner writes the next step into the same object, so that a loop does not allocate.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class StepResult<TModel> : Signals<TModel>
{
    internal StepResult() { }

    /// <summary>How the step went.</summary>
    public StepStatus Status { get; private set; }

    /// <summary>What went wrong, in the model's own names; empty if nothing did.</summary>
    public string Message { get; private set; } = "";

    /// <summary>The time at which the values hold, or at which the move begins. By default a loop starts at 0.</summary>
    public new double Time => base.Time;

    /// <summary>The solver's iterations within the step.</summary>
    public int Iterations { get; private set; }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"{Status} at time {Time:G6}. {Message}").TrimEnd();

    internal StepResult<TModel> With(double time, StepStatus status, string? message = null, int iterations = 0)
    {
        base.Time = time;
        Status = status;
        Message = message ?? "";
        Iterations = iterations;
        return this;
    }
}
