using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;

namespace ModelDsl.Control;

/// <summary>Tells a logger and the meter <c>ModelDsl</c> what a controller or an estimator does. It does not allocate.</summary>
/// <param name="part">"controller" or "estimator".</param>
/// <param name="loop">The user's name for the loop.</param>
/// <param name="logger">Null for none.</param>
internal sealed class LoopMonitor(string part, string loop, ILogger? logger)
{
    private const string StepFormat = "The {Part} of {Loop} at time {Time}: {Status} after {Iterations} iterations. {Message}";

    private static readonly Meter Meter = new("ModelDsl");
    private static readonly Counter<long> Steps = Meter.CreateCounter<long>("modeldsl.steps", "{step}", "Steps of a loop, by status.");
    private static readonly Histogram<double> Durations = Meter.CreateHistogram<double>(
        "modeldsl.step.duration",
        "s",
        "The time that a step took.",
        tags: null,
        new() { HistogramBucketBoundaries = [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100] }
    );
    private static readonly Histogram<int> Iterations = Meter.CreateHistogram<int>(
        "modeldsl.step.iterations",
        "{iteration}",
        "The solver's iterations within a step."
    );
    private static readonly Counter<long> LeftOut = Meter.CreateCounter<long>(
        "modeldsl.readings.left_out",
        "{reading}",
        "Readings that an estimator did without, by quantity and reason."
    );

    private static readonly string[] StatusNames = Enum.GetNames<StepStatus>();
    private static readonly StepMessage Usual = Define(LogLevel.Debug, new(1, "Step"));
    private static readonly StepMessage Troubled = Define(LogLevel.Warning, new(2, "StepTroubled"));
    private static readonly StepMessage Failed = Define(LogLevel.Error, new(3, "StepFailed"));
    private static readonly Action<ILogger, string, string, double, Exception?> Restored = LoggerMessage.Define<string, string, double>(
        LogLevel.Information,
        new(4, "Restored"),
        "The {Part} of {Loop} is restored, and expects its next step at time {Time}."
    );

    private delegate void StepMessage(
        ILogger logger,
        string part,
        string loop,
        double time,
        StepStatus status,
        int iterations,
        string message,
        Exception? error
    );

    /// <param name="step">The step's result, which is returned.</param>
    /// <param name="begun">The timestamp of its start.</param>
    public StepResult<TModel> Note<TModel>(StepResult<TModel> step, long begun)
    {
        KeyValuePair<string, object?> loopTag = new("loop", loop),
            partTag = new("part", part);
        Steps.Add(1, loopTag, partTag, new("status", StatusNames[(int)step.Status]));
        Durations.Record(Stopwatch.GetElapsedTime(begun).TotalSeconds, loopTag, partTag);
        Iterations.Record(step.Iterations, loopTag, partTag);
        var write = step.Status switch
        {
            StepStatus.Ok or StepStatus.Corrected => Usual,
            StepStatus.Failed => Failed,
            _ => Troubled,
        };
        if (logger is not null)
            write(logger, part, loop, step.Time, step.Status, step.Iterations, step.Message, null);
        return step;
    }

    public void NoteLeftOut(string quantity, string reason) =>
        LeftOut.Add(1, new("loop", loop), new("quantity", quantity), new("reason", reason));

    public void NoteRestored(double nextTime)
    {
        if (logger is not null)
            Restored(logger, part, loop, nextTime, null);
    }

    private static StepMessage Define(LogLevel level, EventId id) =>
        LoggerMessage.Define<string, string, double, StepStatus, int, string>(level, id, StepFormat).Invoke;
}
