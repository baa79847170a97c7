using Microsoft.Extensions.Logging;
using ModelDsl.Control;
using ModelDsl.Solving;

namespace ModelDsl;

/// <summary>How an estimator works.</summary>
public sealed record EstimatorOptions
{
    /// <summary>For each solve.</summary>
    public SolveOptions Solve { get; init; } = new();

    /// <summary>
    /// Whether every measurement is kept, so that each step takes longer than the last. By default the window is the problem's horizon,
    /// and an arrival cost stands for the rest.
    /// </summary>
    public bool FullInformation { get; init; }

    /// <summary>
    /// A reading is doubted if it is farther from its prediction than this many standard deviations of that difference. By default 5;
    /// infinity doubts none.
    /// </summary>
    public double Gate { get; init; } = 5;

    /// <summary>The most doubted readings in a row that are left out. The next one counts as a lasting change. By default 2.</summary>
    public int MaxOutliers { get; init; } = 2;

    /// <summary>
    /// How often a sensor may repeat its reading exactly before it counts as stuck, and is left out. By default, for good.
    /// </summary>
    public int? MaxRepeats { get; init; }

    /// <summary>The longest that a step waits for a solve, which then runs on a thread of its own. By default it waits for good.</summary>
    public TimeSpan? Deadline { get; init; }

    /// <summary>
    /// With <see cref="Correction.Direct"/>, <see cref="Estimator{TModel}.Prepare"/> solves for the predicted readings, and the step
    /// corrects that by one back-solve.
    /// </summary>
    public Correction Correction { get; init; }

    /// <summary>Hears of each step: as an error if it failed, as a warning if it was not in order, and else at debug level.</summary>
    public ILogger? Logger { get; init; }

    /// <summary>What the log and the metrics call the loop. By default, the name of the model class.</summary>
    public string? Name { get; init; }

    internal SolveSettings Checked()
    {
        OptionRules.Require(Solve is not null, nameof(Solve), "given", "null");
        OptionRules.Require(Gate > 0, nameof(Gate), "positive", Gate);
        OptionRules.Require(MaxOutliers >= 0, nameof(MaxOutliers), "at least 0", MaxOutliers);
        OptionRules.Require(MaxRepeats is null or >= 0, nameof(MaxRepeats), "at least 0", MaxRepeats);
        OptionRules.Require(Correction is Correction.None or Correction.Direct, "An estimator's Correction", "None or Direct", Correction);
        Background.Check(Deadline);
        return Solve.CheckedForLoop();
    }
}
