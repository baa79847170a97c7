using ModelDsl.Api;
using ModelDsl.CompilerServices;
using ModelDsl.Control;
using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>A step of a study that was not in order.</summary>
public sealed class StudyFault
{
    internal StudyFault(int scenario, string part, double time, StepStatus status, string message)
    {
        Scenario = scenario;
        Part = part;
        Time = time;
        Status = status;
        Message = message;
    }

    /// <summary>The test scenario.</summary>
    public int Scenario { get; }

    /// <summary>"plant", "estimator" or "controller".</summary>
    public string Part { get; }

    /// <summary>The time of the step.</summary>
    public double Time { get; }

    /// <summary>How the step went.</summary>
    public StepStatus Status { get; }

    /// <summary>What went wrong.</summary>
    public string Message { get; }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"Scenario {Scenario}, time {Time:G6}, {Part}: {Status}. {Message}");
}

/// <summary>
/// What the plants of a closed-loop study truly did. <see cref="ModelRun{TModel}.CheckConstraints"/> gives the violations.
/// </summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class ClosedLoopStudy<TModel> : ModelRun<TModel>
    where TModel : IModel
{
    /// <summary>For the first runs, some of the controller's plans.</summary>
    private readonly Prediction[][] predictions;

    internal ClosedLoopStudy(
        Trajectories trajectories,
        IntegratorSettings integration,
        int threads,
        StudyFault[] faults,
        double[] seconds,
        Prediction[][] predictions
    )
        : base(trajectories, integration, integration, threads)
    {
        this.predictions = predictions;
        Faults = faults;
        StepSeconds = new(seconds, ScenarioRules.EqualWeights(seconds.Length));
    }

    /// <summary>
    /// The steps that were neither <see cref="StepStatus.Ok"/> nor <see cref="StepStatus.Corrected"/>, by scenario and time.
    /// </summary>
    public IReadOnlyList<StudyFault> Faults { get; }

    /// <summary>How long each step of each run's controller took.</summary>
    public ScenarioValues StepSeconds { get; }

    /// <summary>The worst of <see cref="Objectives"/>: the largest cost or the least gain.</summary>
    public double WorstObjective => Objectives().Quantile(Trajectories.Spec.Goal!.Sign > 0 ? 1 : 0);

    /// <inheritdoc cref="Simulation{TModel}.Objectives"/>
    public ScenarioValues Objectives() => GoalValues();

    private protected override void ReportOutcome(Page page)
    {
        ConstraintCheck[] broken = [.. CheckConstraints().Where(check => check.Probability() > ToleratedShare(check))];
        var worst = broken.MaxBy(check => check.Probability());
        page.Verdict(
            Faults.Count == 0 && worst is null,
            worst is null ? "Closed loop" : "Closed loop, with broken limits",
            $"{ScenarioCount} runs of {Times.Count - 1} steps, of which {Faults.Count} were not in order."
                + (worst is null ? "" : $" {worst}.")
                + (broken.Length > 1 ? $" In all, {broken.Length} limits are broken." : "")
        );
        page.Table(
            ["Median step, seconds", "99th percentile", "Longest"],
            [
                [StepSeconds.Quantile(0.5), StepSeconds.Quantile(0.99), StepSeconds.Quantile(1)],
            ]
        );
    }

    private protected override void ReportMethod(Page page)
    {
        var faults = Faults.ToLookup(fault => fault.Scenario);
        int shown = Enumerable.Range(0, predictions.Length).MaxBy(run => faults[run].Count());
        Prediction.Report(page, Table, shown, predictions[shown]);
        if (Faults.Count == 0)
            return;
        page.Section("Steps that were not in order");
        page.Table(
            ["Scenario", "Time", "Part", "Status", "Message"],
            Faults.Select(fault =>
                new object?[]
                {
                    RunSections.Scenario(Table, fault.Scenario),
                    fault.Time,
                    fault.Part,
                    fault.Status.ToString(),
                    fault.Message,
                }
            )
        );
    }

    /// <summary>The weight of the runs that may break a limit, with room for the rounding of its sum.</summary>
    private static double ToleratedShare(ConstraintCheck check) => check.Limit.Chance is { } chance ? 1 - chance.Probability + 1e-12 : 0;
}
