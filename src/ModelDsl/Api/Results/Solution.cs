using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>The result of a solve: an optimum or, with any other status, the last point.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed partial class Solution<TModel> : ModelRun<TModel>
    where TModel : IModel
{
    /// <summary>The tolerance with which trajectories are followed between the nodes.</summary>
    private const double CheckTolerance = 1e-9;

    private readonly double[] inputs;
    private readonly SolveSettings settings;

    internal Solution(SolveResult result, double[] inputs, SolveSettings settings)
        : base(
            result.Last.Trajectories,
            result.Last.Integration,
            IntegratorSettings.Automatic(result.Last.Trajectories.Spec.Model, CheckTolerance, result.Last.Integration.ErrorScales),
            settings.Threads
        )
    {
        Result = result;
        this.inputs = inputs;
        this.settings = settings;
        covariance = new(() => Solving.Covariance.Of(result, settings));
    }

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status => Result.Status;

    /// <summary>
    /// How the solve ended, in the model's own names. For an optimum, it says if the path leaves a limit between the nodes by much. For a
    /// fit, it names what the data do not determine, and estimates that end on a bound.
    /// </summary>
    public string Message => string.Join(' ', Caveats.OfType<string>().Prepend(Result.Message));

    /// <summary>
    /// What was checked of the last point. Every Optimal and Infeasible has one, and so has a solve that stalled near an optimum.
    /// </summary>
    public SolveCertificate? Certificate => Result.Certificate is { } certificate ? new(certificate) : null;

    /// <summary>
    /// The objective under its risk measure, with any move penalties. For a maximization it is the gain, not its negative.
    /// </summary>
    public double Objective => Result.Objective;

    /// <summary>The number of iterations, over all refinements.</summary>
    public int Iterations => Result.Iterations;

    internal SolveResult Result { get; }

    /// <summary>Returns this solution if it is optimal.</summary>
    /// <exception cref="InvalidOperationException">It is not; the exception has its status and its message.</exception>
    public Solution<TModel> EnsureOptimal() =>
        Status == SolveStatus.Optimal ? this : throw new InvalidOperationException($"The solve ended with the status {Status}. {Message}");

    /// <summary>Applies the decisions to other scenarios, and integrates those from the start. All decisions must be shared.</summary>
    public Simulation<TModel> Simulate(Scenarios scenarios, SimulateOptions? options = null) =>
        Phased is var (whole, view)
            ? Simulation<TModel>.Part(whole.Simulate(scenarios, options), view)
            : Simulate(scenarios.Bind(Trajectories.Spec.Instance, inputs), options);

    /// <inheritdoc cref="Simulate(Scenarios, SimulateOptions)"/>
    public Simulation<TModel> Simulate(Scenarios<TModel> scenarios, SimulateOptions? options = null) =>
        Phased is var (whole, view)
            ? Simulation<TModel>.Part(whole.Simulate(view.Whole(scenarios.Bind), options), view)
            : Simulate(scenarios.Bind(Trajectories.Spec.Instance, inputs), options);

    /// <summary>
    /// Integrates the solution's own scenarios from the start, with their decisions: a check that does not rest on the solve's
    /// discretization.
    /// </summary>
    public Simulation<TModel> Simulate(SimulateOptions? options = null) =>
        Phased is var (whole, view)
            ? Simulation<TModel>.Part(whole.Simulate(options), view)
            : Simulation<TModel>.Run(Decided(Trajectories.Spec, paired: true), options);

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"{Status}: objective {Objective:G8}. {Message}");

    internal Simulation<TModel> Simulate(ScenarioTable scenarios, SimulateOptions? options)
    {
        var spec = Trajectories.Spec;
        foreach (var (slot, _) in spec.Profiles.Where(given => !given.Value.IsFixed && ScenarioCount > 1))
            throw new ProblemException(
                $"{spec.Model.Name(slot)} has a course of its own in each scenario, so the solution has none for new ones."
            );
        foreach (var jump in spec.Jumps.Where(jump => jump.Factor is not null && ScenarioCount > 1))
            throw new ProblemException(
                $"{spec.Model.Name(jump.State)} has jumps of its own in each scenario, so the solution has none for new ones."
            );
        spec = spec with { Jumps = spec.Jumps.ConvertAll(jump => jump.For(_ => 0)) };
        foreach (int slot in spec.Recourse.Concat(spec.StartsOf(StartKind.Free)).Where(_ => ScenarioCount > 1))
            throw new ProblemException(
                $"{spec.Model.Name(slot)} was decided for each scenario, so the solution has no value of it for new ones. "
                    + "Solve without recourse and free starts, or solve again under the new scenarios."
            );
        return Simulation<TModel>.Run(Decided(spec.Unreleased() with { Scenarios = scenarios }, paired: false), options);
    }

    /// <summary>Trajectories with this solution's decisions. Its start is the guess of what the start's equations determine.</summary>
    private Trajectories Decided(ProblemSpec spec, bool paired)
    {
        var trajectories = TrajectoryTransfer.WithDecisions(Trajectories, spec, Timeline.Of(spec), paired);
        foreach (int slot in spec.Starts.Keys.Concat(spec.Layout.Algebraics))
            for (int scenario = 0; scenario < trajectories.Count; scenario++)
                trajectories[scenario][trajectories.Place(0, slot)] = Trajectories[paired ? scenario : 0][Trajectories.Place(0, slot)];
        return trajectories;
    }
}
