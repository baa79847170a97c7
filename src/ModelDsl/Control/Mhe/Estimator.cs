using ModelDsl.CompilerServices;
using ModelDsl.Control;
using ModelDsl.Dynamics;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>
/// Estimates states and parameters by fitting the model to the measurements so far (Cao 2016, section 2.2). One thread uses it at a
/// time.
/// </summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Estimator<TModel> : IDisposable
    where TModel : IModel
{
    private readonly ModelDescriptor model;
    private readonly double[] inputs;
    private readonly SolveSettings settings;
    private readonly int[] sensors;
    private readonly Profile?[] profiles;
    private readonly Window window;
    private readonly PlantIntegrator plantIntegrator;

    /// <summary>For each node, by slot: its time, its estimate, and the controls before it.</summary>
    private readonly List<double[]> estimates = [];
    private readonly StepResult<TModel> result = new();
    private ProblemSpec? spec;
    private Replanner? replanner;
    private ArrivalFilter? filter;
    private int[] estimated = [];
    private bool isDisposed;

    internal Estimator(Problem<TModel> problem, EstimatorOptions options)
    {
        OptionRules.Require(options.Solve is not null, nameof(options.Solve), "given", "null");
        var stated = Resolver.WithOwnScenarios(problem.Statement);
        model = stated.Model;
        inputs = problem.Inputs;
        settings = options.Solve.CheckedForLoop();
        ControlCheck.ForEstimator(stated, options.FullInformation);

        // Constraints say what is wanted, not what is true; only the model's own bounds hold.
        var given = stated with { Constraints = [], Guesses = stated.Guesses.Clear(), Recourse = [] };
        MaxNodes = options.FullInformation ? int.MaxValue : given.NodeTimes.Length;
        sensors = [.. given.Sensors.Keys];
        window = new(given);
        profiles = [.. inputs.Select((_, slot) => given.Profiles.GetValueOrDefault(slot))];
        SolveEntry.Check(FitSpec.Estimating(given, new([])), settings);
        plantIntegrator = new(given, Math.Max(settings.Tolerance, 1e-12));
    }

    /// <summary>The number of steps for which the window begins at time 0.</summary>
    internal int MaxNodes { get; }

    /// <summary>
    /// Returns the estimate of the states, the algebraic variables and the estimated parameters. The first step is at time 0.
    /// </summary>
    /// <param name="measured">
    /// The measurements now, NaN where there is none, and the controls since the last step. A control that is missing has not changed.
    /// </param>
    public StepResult<TModel> Step(Signals<TModel> measured)
    {
        ArgumentNullException.ThrowIfNull(measured);
        ObjectDisposedException.ThrowIf(isDisposed, this);
        bool grows = estimates.Count < MaxNodes,
            wasFiltered = filter is not null;
        if (grows)
            Grow();
        else
            Slide();
        int infinite = Take(measured);
        if (grows || !wasFiltered)
            spec = window.Spec(filter?.Arrival);
        if (replanner is null)
        {
            replanner = Replanner.For(spec!, settings, Between);
            estimated = [.. model.Layout.Unknowns, .. spec!.Decided];
        }

        bool isOptimal = replanner.Solve(
            spec!,
            window.First,
            grows ? WarmStartKind.Grown : WarmStartKind.Warm,
            lasts: !grows,
            settings.Cancellation
        );
        int iterations = replanner.Iterations;
        if (!isOptimal && SoftenBounds(replanner.Failure!))
        {
            spec = window.Spec(filter?.Arrival);
            isOptimal = replanner.Solve(spec, window.First, WarmStartKind.Grown, lasts: !grows, settings.Cancellation);
            iterations += replanner.Iterations;
        }

        if (isOptimal)
            Adopt();
        else
            Predict();

        double[] values = result.Values(model),
            latest = estimates[^1];
        foreach (int slot in estimated)
            values[slot] = latest[slot];
        foreach (int slot in model.Layout.Controls)
            values[slot] = latest[slot];
        var (status, message) =
            !isOptimal ? (StepStatus.Failed, replanner.Failure!.Message)
            : infinite > 0 ? (StepStatus.BadMeasurement, $"The measurement of {model.Name(infinite)} is infinite, and was left out.")
            : (StepStatus.Ok, null);
        return result.With(latest[Arguments.Time], status, message, iterations);
    }

    /// <summary>
    /// The last step's fit of its whole window, with residuals and standard errors. Its times count from the window's start.
    /// </summary>
    /// <exception cref="InvalidOperationException">There has been no step.</exception>
    public Solution<TModel> Fit()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        return new(
            (replanner ?? throw new InvalidOperationException("The estimator has had no step yet.")).Result(window.Frozen(filter?.Arrival)),
            inputs,
            settings
        );
    }

    /// <summary>Scenarios of the estimated parameters, drawn from their posterior given all measurements so far.</summary>
    /// <param name="count">The number of scenarios.</param>
    /// <param name="seed">Decides the draws.</param>
    public Scenarios<TModel> Posterior(int count, int seed) => Fit().Posterior(count, seed, 0, withStarts: false);

    /// <summary>Frees the estimator's memory.</summary>
    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;
        replanner?.Dispose();
        filter?.Dispose();
        plantIntegrator.Dispose();
    }

    private static void Rotate(List<double[]> rows)
    {
        rows.Add(rows[0]);
        rows.RemoveAt(0);
    }

    private double Between(int from, int to) => (to - from) * window.Period;

    private void Grow()
    {
        window.Samples.Add(new double[model.Quantities.Count]);
        estimates.Add(estimates.Count == 0 ? plantIntegrator.Values[..model.InputCount].ToArray() : [.. estimates[^1]]);
    }

    private void Slide()
    {
        filter ??= new(spec!, estimates[0], replanner!.Integration?.ErrorScales ?? plantIntegrator.Workspace.ErrorScales);
        Follow(estimates[0], estimates[1]);
        filter.Advance(
            estimates[0],
            window.Samples[0],
            estimates[1],
            plantIntegrator.Values,
            plantIntegrator.Failure is null ? plantIntegrator.Steps : 0
        );
        estimates[^1].CopyTo(estimates[0], 0);
        Rotate(estimates);
        Rotate(window.Samples);
        window.First++;
    }

    /// <summary>Fills the last node's sample, and returns a quantity whose measurement is infinite, or 0.</summary>
    private int Take(Signals<TModel> measured)
    {
        double[] sample = window.Samples[^1],
            latest = estimates[^1];
        double time = latest[Arguments.Time] = Between(0, window.First + estimates.Count - 1),
            before = Math.Max(0, time - window.Period / 2);
        foreach (int slot in model.Layout.Controls)
        {
            if (double.IsFinite(measured.Read(slot)))
                latest[slot] = measured.Read(slot);
            else if (profiles[slot] is { } profile)
                latest[slot] = profile.Across(0, before, before).Start;
            sample[slot] = latest[slot];
        }

        int infinite = 0;
        foreach (int quantity in sensors)
            if (double.IsInfinity(sample[quantity] = measured.Read(quantity)))
            {
                sample[quantity] = double.NaN;
                infinite = quantity;
            }
        return infinite;
    }

    /// <summary>
    /// A state that the unknowns cannot move may touch or pass its bounds. Once that has stopped a solve, the bounds are soft for good.
    /// </summary>
    private bool SoftenBounds(SolveResult failure)
    {
        if (window.Given.DropsStateBounds || Relaxation.Of(window.Given, failure).FirstOrDefault() is not { } soft)
            return false;
        window.Given = soft;
        return true;
    }

    private void Adopt()
    {
        var plan = replanner!.Plan!;
        for (int k = 0; k < estimates.Count; k++)
            foreach (int slot in estimated)
                estimates[k][slot] = plan[0][plan.Place(plan.Timeline.IndexOf(Between(0, k)), slot)];
    }

    /// <summary>
    /// Measurements at which nothing can even be evaluated are forgotten, or they would spoil every window that holds them.
    /// </summary>
    private void Predict()
    {
        foreach (int quantity in replanner!.Failure!.Status == SolveStatus.NotFinite ? sensors : [])
            window.Samples[^1][quantity] = double.NaN;
        if (estimates.Count == 1)
            return;
        Follow(estimates[^2], estimates[^1]);
        if (plantIntegrator.Failure is null)
            model.Layout.Unknowns.Copy(plantIntegrator.Values, estimates[^1]);
    }

    /// <summary>Integrates from one node's estimate, under the controls before the next.</summary>
    private void Follow(double[] from, double[] to)
    {
        from.CopyTo(plantIntegrator.Values);
        model.Layout.Controls.Copy(to, plantIntegrator.Values);
        plantIntegrator.Advance(from[Arguments.Time], to[Arguments.Time]);
    }
}
