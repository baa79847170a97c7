using Microsoft.Extensions.Logging;
using ModelDsl.Control;

namespace ModelDsl;

/// <summary>Whether a controller solves before it answers, or corrects a plan that it had before the measurement.</summary>
public enum Correction
{
    /// <summary>Each step solves in full.</summary>
    None,

    /// <summary>
    /// The first move of a plan from the last measurement, corrected for the change of its start. Its active constraints are a step
    /// old.
    /// </summary>
    Direct,

    /// <summary>
    /// The last plan's second move, corrected for the difference between its prediction and the measurement. This is the more accurate
    /// form.
    /// </summary>
    Shifted,

    /// <summary>
    /// The last plan is shifted and linearized, and each step solves only that quadratic program. This is the least work, and needs no
    /// thread. <see cref="Controller{TModel}.Prepare"/> does what it can before the measurement.
    /// </summary>
    Linearized,
}

/// <summary>How a controller works.</summary>
public sealed record ControllerOptions
{
    /// <summary>For each solve. Its cancellation token is not used.</summary>
    public SolveOptions Solve { get; init; } = new();

    /// <summary>
    /// Whether the horizon keeps its end and loses an interval with each step, as for a batch. By default it keeps its length.
    /// </summary>
    public bool Shrinking { get; init; }

    /// <summary>The longest that a step waits for a plan. By default it waits until there is one.</summary>
    public TimeSpan? Deadline { get; init; }

    /// <summary>The form of real-time iteration, if any.</summary>
    public Correction Correction { get; init; }

    /// <summary>
    /// Whether parameters that come with the states, as an estimator's do, replace the controller's own. By default they do.
    /// </summary>
    public bool Adapts { get; init; } = true;

    /// <summary>Hears of each step: as an error if it failed, as a warning if it was not in order, and else at debug level.</summary>
    public ILogger? Logger { get; init; }

    /// <summary>What the log and the metrics call the loop. By default, the name of the model class.</summary>
    public string? Name { get; init; }

    internal PlanRules Checked()
    {
        OptionRules.Require(Solve is not null, nameof(Solve), "given", "null");
        Background.Check(Deadline);
        OptionRules.Require(Enum.IsDefined(Correction), nameof(Correction), "None, Direct, Shifted or Linearized", Correction);
        return new(Solve.CheckedForFeedback(), Shrinking, Correction);
    }
}
