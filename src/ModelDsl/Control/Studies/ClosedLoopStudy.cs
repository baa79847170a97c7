using ModelDsl.Api;
using ModelDsl.CompilerServices;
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
    internal ClosedLoopStudy(Trajectories trajectories, IntegratorSettings integration, int threads, StudyFault[] faults, double[] seconds)
        : base(trajectories, integration, integration, threads)
    {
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
        page.Verdict(
            Faults.Count == 0,
            "Closed loop",
            $"{ScenarioCount} runs of {Times.Count - 1} steps, of which {Faults.Count} were not in order."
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
}
