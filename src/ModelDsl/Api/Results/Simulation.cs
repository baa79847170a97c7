using ModelDsl.Api;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>How a simulation ended.</summary>
public enum SimulationStatus
{
    /// <summary>Every scenario reached the final time.</summary>
    Completed,

    /// <summary>Some scenario did not, and is NaN from there on. The others are whole.</summary>
    Failed,

    /// <summary>The caller cancelled it. What was not reached is NaN.</summary>
    Cancelled,
}

/// <summary>The result of integrating a model under given decisions.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Simulation<TModel> : ModelRun<TModel>
    where TModel : IModel
{
    private readonly int threads;

    /// <summary>For one phase of several: the simulation of all, through which sensitivities pass.</summary>
    private readonly (Simulation<PhasedModel> Whole, PhaseView View)? phased;

    private Simulation(Trajectories trajectories, IntegratorSettings integration, SimulatorFailure?[] failures, SimulateOptions options)
        : base(trajectories, integration, integration, options.Threads)
    {
        threads = options.Threads;
        FailedScenarios = [.. failures.Index().Where(failure => failure.Item is not null).Select(failure => failure.Index)];
        (Status, Message) =
            options.CancellationToken.IsCancellationRequested ? (SimulationStatus.Cancelled, "The simulation was cancelled.")
            : FailedScenarios.Count == 0 ? (SimulationStatus.Completed, "The simulation reached its end in every scenario.")
            : (
                SimulationStatus.Failed,
                failures[FailedScenarios[0]]!.Message
                    + (trajectories.Count > 1 ? $" In all, {FailedScenarios.Count} of {trajectories.Count} scenarios failed." : "")
            );
    }

    private Simulation(Simulation<PhasedModel> whole, PhaseView view, IntegratorSettings integration)
        : base(view.Part(whole.Table.Trajectories), integration, integration, whole.threads)
    {
        phased = (whole, view);
        (Status, Message, FailedScenarios) = (whole.Status, whole.Message, whole.FailedScenarios);
    }

    /// <summary>How the simulation ended.</summary>
    public SimulationStatus Status { get; }

    /// <summary>How it ended, in the model's own names.</summary>
    public string Message { get; }

    /// <summary>The scenarios that could not be integrated to the end.</summary>
    public IReadOnlyList<int> FailedScenarios { get; }

    /// <summary>The term of the problem's objective in each scenario, without move penalties.</summary>
    /// <exception cref="InvalidOperationException">The problem has no objective.</exception>
    public ScenarioValues Objectives() => GoalValues();

    /// <summary>Returns this simulation if every scenario reached its end.</summary>
    /// <exception cref="InvalidOperationException">One did not; the exception has the message.</exception>
    public Simulation<TModel> EnsureCompleted() =>
        Status == SimulationStatus.Completed
            ? this
            : throw new InvalidOperationException($"The simulation ended with the status {Status}. {Message}");

    /// <summary>The derivative of a term by a parameter, or by the given start of a state, in one scenario.</summary>
    public double Sensitivity(Term<TModel> term, Quantity<TModel> by, int scenario = 0)
    {
        if (phased is var (whole, view))
            return whole.Sensitivity(view.Whole(Checked(term)), view.Whole(by.Index), scenario);

        bool isComputed = Trajectories.Spec.Starts.TryGetValue(by.Index, out var start) && start.Kind != StartKind.Free;
        if (by.Info.Kind is not (QuantityKind.Parameter or QuantityKind.State) || isComputed)
            throw new ProblemException(
                $"A sensitivity is taken by a parameter or by a state with a given start, but {by.Name} is {by.Info.Describe()}"
                    + $"{(by.Info.Kind == QuantityKind.State ? " whose start is computed" : "")}."
            );
        return ForwardSensitivity.Derivative(Trajectories, Integration, Checked(term), by.Index, Checked(scenario));
    }

    /// <inheritdoc/>
    public override string ToString() => $"{Status}. {Message}";

    /// <summary>One phase of a simulation of several.</summary>
    internal static Simulation<TModel> Part(Simulation<PhasedModel> whole, PhaseView view) =>
        new(whole, view, view.Part(whole.Table.Integration, whole.Table.Trajectories));

    internal static Simulation<TModel> Run(Trajectories trajectories, SimulateOptions? given)
    {
        var options = (given ?? new()).Checked();
        var integration = IntegratorSettings.ForSimulation(trajectories, options.RelativeTolerance, options.AbsoluteTolerance);
        var (filled, failures) = new Work(trajectories, integration, options).RunOn(options.Lanes ?? LaneWidth.For(trajectories.Count));
        return new(filled, integration, failures, options);
    }

    private protected override void ReportOutcome(Page page) =>
        page.Verdict(Status == SimulationStatus.Completed, Status.ToString(), Message);

    private sealed class Work(Trajectories trajectories, IntegratorSettings integration, SimulateOptions options)
        : ILaneWork<(Trajectories, SimulatorFailure?[])>
    {
        public (Trajectories, SimulatorFailure?[]) Run<T>()
            where T : unmanaged, ILanes<T>
        {
            using var team = new Team<T>(trajectories.Count, options.Threads);
            var rules = new SimulatorRules { Cancellation = options.CancellationToken };
            return DelayedSimulation.Run(team, trajectories, integration, each => Simulator<T>.Run(team, each, integration, rules));
        }
    }
}
