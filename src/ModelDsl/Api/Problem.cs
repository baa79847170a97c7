using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

/// <summary>Begins a problem.</summary>
public static class Problem
{
    /// <summary>A problem for a model, with the values that the instance has now. Until it gets a horizon, it is static.</summary>
    public static Problem<TModel> For<TModel>(TModel model)
        where TModel : IModel
    {
        var descriptor = ModelDescriptor.Of(model);
        if (descriptor.ModelType != typeof(TModel))
            throw new ProblemException(
                $"The model is a {descriptor.ModelType.Name}, but is passed as a {typeof(TModel).Name}, whose handles do not fit "
                    + "it. Pass it as its own type."
            );
        double[] inputs = descriptor.Inputs(model);
        return new(new(descriptor, model, ScenarioTable.Nominal(inputs)), inputs, null);
    }
}

/// <summary>What is wanted of a model. It is immutable: each call returns a new problem, and none writes to the model.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed partial class Problem<TModel>
    where TModel : IModel
{
    private const int MaxIntervals = 1_000_000;

    private readonly double[] inputs;
    private readonly SolveResult? earlier;

    internal Problem(ProblemStatement statement, double[] inputs, SolveResult? earlier)
    {
        Statement = statement;
        this.inputs = inputs;
        this.earlier = earlier;
    }

    internal ProblemStatement Statement { get; }

    internal SolveResult? Earlier => earlier;

    /// <summary>The instance's values, by slot.</summary>
    internal double[] Inputs => inputs;

    /// <summary>
    /// Equal intervals from time 0. Controls are constant in each, and bounds and path constraints hold at their ends, the nodes.
    /// </summary>
    public Problem<TModel> Horizon(double finalTime, int intervals = 1)
    {
        OptionRules.Require(finalTime is > 0 and < double.PositiveInfinity, "The final time", "positive and finite", finalTime);
        OptionRules.Require(intervals is >= 1 and <= MaxIntervals, "The number of intervals", $"from 1 to {MaxIntervals}", intervals);
        double TimeOf(int node) => node == intervals ? finalTime : finalTime * node / intervals;
        return With(Statement with { NodeTimes = [.. Enumerable.Range(0, intervals + 1).Select(TimeOf)] });
    }

    /// <summary>Intervals between the given times, which rise from 0.</summary>
    public Problem<TModel> Horizon(IEnumerable<double> nodeTimes)
    {
        double[] times = [.. nodeTimes.Take(MaxIntervals + 2)];
        OptionRules.Require(
            times.Length is >= 2 and <= MaxIntervals + 1,
            "The number of node times",
            $"from 2 to {MaxIntervals + 1}",
            times.Length
        );
        OptionRules.Require(times[0] == 0, "The first node time", "0", times[0]);
        for (int i = 1; i < times.Length; i++)
            OptionRules.Require(
                times[i] > times[i - 1] && double.IsFinite(times[i]) && !Timeline.Coincide(times[i], times[i - 1]),
                $"Node time {i}",
                Invariant($"finite and later than {times[i - 1]}"),
                times[i]
            );
        return With(Statement with { NodeTimes = times });
    }

    /// <summary>
    /// Lets the solver decide one final time for all scenarios. The horizon is its guess, and all intervals stretch alike.
    /// </summary>
    public Problem<TModel> FreeFinalTime(double min = 0, double max = double.PositiveInfinity) =>
        With(Statement with { FinalTime = TimeLimits(min, max, "the final time") });

    /// <summary>
    /// Lets the solver decide the length of each interval, the same in all scenarios. The final time stays fixed unless it is freed
    /// too.
    /// </summary>
    public Problem<TModel> FreeIntervalLengths(double min, double max)
    {
        OptionRules.Require(min > 0, "The least interval length", "positive", min);
        return With(Statement with { IntervalLengths = TimeLimits(min, max, "the interval lengths") });
    }

    /// <summary>Solves or simulates for all of these scenarios at once. They replace any that were given before.</summary>
    public Problem<TModel> Under(Scenarios scenarios) => With(Statement with { Scenarios = scenarios.Bind(Statement.Instance, inputs) });

    /// <inheritdoc cref="Under(Scenarios)"/>
    public Problem<TModel> Under(Scenarios<TModel> scenarios) =>
        With(Statement with { Scenarios = scenarios.Bind(Statement.Instance, inputs) });

    /// <summary>Each instance is a scenario, with its parameters, constants and starts, and all weigh the same.</summary>
    public Problem<TModel> Under(IEnumerable<TModel> instances) => Under(Scenarios.Of(instances));

    /// <summary>
    /// These controls or free parameters are decided for each scenario, as if it were known which one holds. The rest are shared.
    /// The handle of the <c>[Time]</c> member stands for the free times.
    /// </summary>
    public Problem<TModel> Recourse(params IHandle<TModel>[] handles)
    {
        bool HasPrior(QuantityInfo info) =>
            info.Kind == QuantityKind.Parameter && Statement.Priors.ContainsKey(Statement.Model.IndexOf(info.Name));
        bool IsDecision(QuantityInfo info) => info.Free || info.Kind is QuantityKind.Control or QuantityKind.Time || HasPrior(info);
        int[] slots = Slots(handles, nameof(Recourse), "a control or a free parameter", IsDecision);
        return With(Statement with { Recourse = Statement.Recourse.Union(slots) });
    }

    /// <summary>
    /// Makes the scenarios a tree. In each of the first intervals the parameters take any scenario's values anew, and after them they stay.
    /// A move is shared by the leaves that cannot be told apart before it: the first by all, those beyond the robust horizon by none.
    /// </summary>
    /// <param name="intervals">
    /// The number of branchings. A solution has a scenario for each leaf, of which there are scenarios ^ intervals.
    /// </param>
    public Problem<TModel> RobustHorizon(int intervals)
    {
        OptionRules.Require(intervals >= 1, "The robust horizon", "at least 1", intervals);
        return With(Statement with { RobustHorizon = intervals });
    }

    /// <summary>Sets the objective, in place of any before it.</summary>
    /// <param name="term">The cost of one scenario.</param>
    /// <param name="risk">How the scenarios' costs are combined; by default <see cref="Risk.Expected"/>.</param>
    public Problem<TModel> Minimize(Term<TModel> term, Risk? risk = null) =>
        With(Statement with { Goal = new(FormOf(term), 1, risk?.Checked() ?? Risk.Expected), Experiments = [] });

    /// <summary>Sets the objective, in place of any before it.</summary>
    /// <param name="term">The gain of one scenario.</param>
    /// <param name="risk">How the scenarios' gains are combined; by default <see cref="Risk.Expected"/>.</param>
    public Problem<TModel> Maximize(Term<TModel> term, Risk? risk = null) =>
        With(Statement with { Goal = new(FormOf(term), -1, risk?.Checked() ?? Risk.Expected), Experiments = [] });

    /// <summary>Adds constraints, which hold in every scenario unless they say otherwise.</summary>
    public Problem<TModel> SubjectTo(params IEnumerable<Constraint<TModel>> constraints) =>
        With(
            Statement with
            {
                Constraints = Statement.Constraints.AddRange(
                    constraints.SelectMany(constraint => constraint?.Limits ?? throw new ProblemException("A constraint is null."))
                ),
            }
        );

    /// <summary>Finds a local optimum. A malformed problem throws; a solve that fails returns its status and its last point.</summary>
    /// <exception cref="ProblemException">The problem or the options are malformed.</exception>
    /// <exception cref="InvalidOperationException">A rank of the cluster has thrown or left.</exception>
    public Solution<TModel> Solve(SolveOptions? options = null) =>
        options?.Cluster is { } cluster
            ? RankFaults.Agree(
                cluster,
                agreed =>
                    Solve(options, (spec, settings) =>
                        ClusterSolve.Solve(cluster, Statement, spec, settings with { Cancellation = agreed }, earlier)
                    ),
                options.CancellationToken
            )
            : Solve(options ?? new(), (spec, settings) => SolveEntry.Solve(spec, settings, earlier));

    /// <summary>Integrates every scenario, with the controls as their profiles give them or else as the instance has them.</summary>
    /// <exception cref="ProblemException">The problem or the options are malformed.</exception>
    public Simulation<TModel> Simulate(SimulateOptions? options = null)
    {
        var spec = Resolver.ForSimulation(Statement);
        SpecCheck.ForSimulation(spec);
        TiedStarts.Check(spec, isSolved: false);
        return Simulation<TModel>.Run(new(spec, Timeline.Of(spec), spec.NodeTimes), options);
    }

    /// <summary>The problem that a solve works on.</summary>
    internal ProblemSpec Resolve() => Resolver.ForSolve(Statement);

    private static LinearForm FormOf(Term<TModel> term) => term?.Linear ?? throw new ArgumentNullException(nameof(term));

    private static Bounds TimeLimits(double min, double max, string subject) =>
        min >= 0 && min <= max && max > 0 && double.IsFinite(min)
            ? new(min, max)
            : throw new ProblemException(Invariant($"The bounds on {subject} must satisfy 0 <= min <= max, but are {min} and {max}."));

    /// <summary>The input slots of some handles, all of which must be of the kind that a call takes.</summary>
    private static int[] Slots(IEnumerable<IHandle<TModel>> handles, string call, string wanted, Func<QuantityInfo, bool> fits) =>
        [
            .. handles
                .SelectMany(handle => (handle ?? throw new ProblemException($"A handle for {call} is null.")).Elements)
                .Select(quantity =>
                    fits(quantity.Info)
                        ? quantity.Index
                        : throw new ProblemException($"{call} takes {wanted}, but {quantity.Name} is {quantity.Info.Describe()}.")
                ),
        ];

    private Solution<TModel> Solve(SolveOptions options, Func<ProblemSpec, SolveSettings, SolveResult> solve)
    {
        var settings = options.Checked();
        var spec = Resolve();
        TiedStarts.Check(spec, isSolved: true);
        return new(solve(spec, settings), inputs, settings);
    }

    private Problem<TModel> With(ProblemStatement statement) => new(statement, inputs, earlier);
}
