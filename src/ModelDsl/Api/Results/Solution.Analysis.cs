using System.Collections.Concurrent;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl;

// How an optimum moves with its data, and how well a fit is determined.
public sealed partial class Solution<TModel>
{
    private readonly Lazy<Covariance> covariance;
    private readonly ConcurrentDictionary<int, Sensitivity> sensitivities = new();

    /// <summary>
    /// For a fit: the parameters and starts that the data do not determine, since they can change together, or alone, at no cost.
    /// </summary>
    public IReadOnlyList<string> Unidentifiable =>
        [
            .. from scenario in Estimates.IsUndetermined.Index()
            from slot in Estimates.Slots.Where((_, i) => scenario.Item[i])
            where IsOwn(slot) || scenario.Index == 0
            select EstimateName(slot, scenario.Index),
        ];

    /// <summary>For a fit: every measurement beside the model's value, by experiment and time.</summary>
    public IReadOnlyList<FitResidual> Residuals =>
        [
            .. Fitted
                .GroupBy(value => value.Misfit.Quantity)
                .SelectMany(values => values.Select(ResidualOf))
                .OrderBy(residual => (residual.Experiment, residual.Time)),
        ];

    private LeastSquares Squares =>
        Trajectories.Spec.Fit ?? throw new InvalidOperationException("The problem was no fit. Call .Fit(measurements) before .Solve().");

    private Covariance Estimates
    {
        get
        {
            _ = Squares;
            return EnsureOptimal().covariance.Value;
        }
    }

    /// <summary>
    /// For a fit: the standard error of an estimated parameter, or of a state's estimated start. It is infinite if the data do not
    /// determine it.
    /// </summary>
    public double StandardError(Quantity<TModel> estimated, int experiment = 0) => Math.Sqrt(Covariance(estimated, estimated, experiment));

    /// <summary>
    /// For a fit: the covariance of two estimates. Without standard deviations in the data, it rests on the spread of the residuals.
    /// </summary>
    public double Covariance(Quantity<TModel> first, Quantity<TModel> second, int experiment = 0) =>
        Estimates.Between(Checked(experiment), Rank(first), Rank(second));

    /// <summary>
    /// For a fit: scenarios of the estimated parameters and starts, drawn from their Bayesian posterior by Markov chain Monte Carlo.
    /// </summary>
    /// <param name="count">The number of scenarios.</param>
    /// <param name="seed">Decides the draws.</param>
    /// <param name="experiment">The experiment whose own parameters and starts the scenarios get.</param>
    public Scenarios<TModel> Posterior(int count, int seed, int experiment = 0) => Posterior(count, seed, experiment, withStarts: true);

    /// <summary>The derivative of a term at the optimum by a parameter or a given start, as the decisions adapt to it.</summary>
    /// <param name="term">Any term, such as a free parameter or <c>u.AtStart</c>.</param>
    /// <param name="by">A parameter that is not decided, or a state whose start is given. It changes alike in all scenarios.</param>
    /// <param name="scenario">The scenario in which the term is taken.</param>
    public double Sensitivity(Term<TModel> term, Quantity<TModel> by, int scenario = 0) =>
        Phased is var (whole, view)
            ? whole.Sensitivity(view.Whole(Checked(term)), view.Whole(by.Index), scenario)
            : SensitivityTo(by).OfForm(Checked(term), Integration, Checked(scenario));

    /// <summary>The derivative of <see cref="Objective"/> by a parameter or a given start.</summary>
    public double ObjectiveSensitivity(Quantity<TModel> by) =>
        Phased is var (whole, view) ? whole.ObjectiveSensitivity(view.Whole(by.Index)) : SensitivityTo(by).Objective;

    internal Scenarios<TModel> Posterior(int count, int seed, int experiment, bool withStarts)
    {
        OptionRules.Require(count is >= 1 and <= 1_000_000, "The number of scenarios", "from 1 to 1000000", count);
        if (Unidentifiable is [var name, ..])
            throw new ProblemException($"The data do not determine {name}, so it has no posterior. Give it a prior.");
        return new(
            PosteriorSampler.Draw(Trajectories, Integration, Estimates, new(count, seed, Checked(experiment), withStarts, settings.Threads))
        );
    }

    private string EstimateName(int slot, int experiment) =>
        Trajectories.Spec.Model.Name(slot)
        + (Trajectories.Spec.Layout.Point.Contains(slot) ? ".AtStart" : "")
        + (IsOwn(slot) ? $" in experiment {experiment}" : "");

    private bool IsOwn(int slot) => ScenarioCount > 1 && Trajectories.Spec.IsOwn(slot);

    private int Rank(Quantity<TModel> estimated) =>
        Array.IndexOf(Estimates.Slots, estimated.Index) is >= 0 and int rank
            ? rank
            : throw new ProblemException(
                $"{estimated.Name} was not estimated. A fit estimates free parameters, free starts, and whatever has a prior."
            );

    private Sensitivity SensitivityTo(Quantity<TModel> by)
    {
        var spec = EnsureOptimal().Trajectories.Spec;
        if (spec.Model.Delays.Any(delay => delay.By == by.Index) && !spec.IsFree(by.Index))
            throw new ProblemException(
                $"{by.Name} is a delay, which shapes the program, so an optimum has no derivative by it here. "
                    + "Use Sweep, or Simulate().Sensitivity for the derivative with the decisions held."
            );
        return
            by.Info.Kind is not (QuantityKind.Parameter or QuantityKind.State)
            || spec.IsFree(by.Index)
            || spec.Starts.ContainsKey(by.Index)
            || spec.Profiles.ContainsKey(by.Index)
            ? throw new ProblemException(
                $"A sensitivity is taken by a given start, or by a parameter that is given and constant in time, and {by.Name} is neither."
            )
            : sensitivities.GetOrAdd(by.Index, slot => Solving.Sensitivity.Of(Result, settings, slot));
    }

    private FitResidual ResidualOf(FittedValue value) =>
        new()
        {
            Experiment = value.Experiment,
            Quantity = Trajectories.Spec.Model.Name(value.Misfit.Quantity),
            Time = value.Time,
            Measured = value.Measured,
            Fitted = value.Fitted,
            Deviation = value.Deviation,
        };
}
