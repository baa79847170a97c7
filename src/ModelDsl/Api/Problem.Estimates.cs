using MathNet.Numerics.Distributions;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl;

// What is measured, and what is known without measurements.
public sealed partial class Problem<TModel>
{
    /// <summary>
    /// Makes the objective the weighted sum of squared differences from measurements, in place of any before it.
    /// Each experiment is a scenario. Free parameters are shared by all, unless they are <see cref="Recourse"/>.
    /// </summary>
    /// <exception cref="ProblemException">The measurements do not fit the model.</exception>
    public Problem<TModel> Fit(params IEnumerable<Measurements> measurements)
    {
        Experiment[] experiments =
        [
            .. measurements.SelectMany(set => (set ?? throw new ProblemException("A set of measurements is null.")).Bind(Statement.Model)),
        ];
        OptionRules.Require(experiments.Length > 0, "The number of experiments", "at least 1", 0);
        return With(Statement with { Experiments = experiments, Goal = null });
    }

    /// <summary>These quantities are measured, with normal noise. A plant adds the noise; an estimator and a fit weigh by it.</summary>
    /// <param name="quantity">A state, an algebraic variable or an output.</param>
    /// <param name="deviation">The noise's standard deviation. Only a plant accepts 0.</param>
    /// <param name="limit">A plant's noise is never larger than this.</param>
    public Problem<TModel> Measure(IHandle<TModel> quantity, double deviation, double limit = double.PositiveInfinity)
    {
        int[] measured = Measurable(quantity);
        OptionRules.Require(
            deviation is >= 0 and < double.PositiveInfinity,
            $"The standard deviation of {quantity}",
            "finite and at least 0",
            deviation
        );
        OptionRules.Require(limit > 0, $"The limit of the noise of {quantity}", "positive", limit);
        return With(
            Statement with
            {
                Sensors = Statement.Sensors.SetItems(Each(measured, new Sensor(deviation, limit))),
                FitChoices = Statement.FitChoices with { Deviations = Statement.FitChoices.Deviations.RemoveRange(measured) },
            }
        );
    }

    /// <summary>
    /// For a fit: the model gives the standard deviation of these quantities, where the data give none. The fit then maximizes the
    /// likelihood, and so estimates any free parameters of the deviation too.
    /// </summary>
    /// <param name="quantity">A state, an algebraic variable or an output.</param>
    /// <param name="deviation">A parameter, an output, or a sum such as <c>0.05 * Y + Floor</c>, at the time of each measurement.</param>
    public Problem<TModel> Measure(IHandle<TModel> quantity, Term<TModel> deviation)
    {
        int[] measured = Measurable(quantity);
        var form = FormOf(deviation);
        foreach (var (sample, _) in form.Parts.Where(part => part.Sample.Moment != Moment.Timeless))
            throw new ProblemException(
                $"The standard deviation of {quantity} is taken at the time of each measurement, so write {sample.Info.Name} for {sample}."
            );
        return With(
            Statement with
            {
                Sensors = Statement.Sensors.RemoveRange(measured),
                FitChoices = Statement.FitChoices with { Deviations = Statement.FitChoices.Deviations.SetItems(Each(measured, form)) },
            }
        );
    }

    /// <summary>
    /// For a fit: a loss in place of the squares of the measurements, so that outliers pull less. Without standard deviations, the median
    /// residual gives their size. Priors and model noise stay squares.
    /// </summary>
    public Problem<TModel> Robust(FitLoss loss)
    {
        ArgumentNullException.ThrowIfNull(loss);
        return With(Statement with { FitChoices = Statement.FitChoices with { Loss = loss.IsRobust ? loss : null } });
    }

    /// <summary>
    /// For a fit: these estimated parameters are positive, and uncertain by a factor. Their intervals are sought in the logarithm. A
    /// log-normal prior is a square in it, and without a prior their posterior is flat in it.
    /// </summary>
    public Problem<TModel> LogScale(params IHandle<TModel>[] parameters)
    {
        int[] slots = Slots(parameters, nameof(LogScale), "a parameter", info => info.Kind == QuantityKind.Parameter);
        foreach (int slot in slots)
            OptionRules.Require(
                inputs[slot] > 0 && Statement.Model.Quantities[slot].Max > 0,
                $"On a log scale, the guess and the Max of {Statement.Model.Name(slot)}",
                "positive",
                Math.Min(inputs[slot], Statement.Model.Quantities[slot].Max)
            );
        return With(Statement with { FitChoices = Statement.FitChoices with { LogScaled = Statement.FitChoices.LogScaled.Union(slots) } });
    }

    /// <summary>
    /// A fit or an estimator estimates this parameter, free or not, or this state's start, and knows this of it beforehand.
    /// </summary>
    public Problem<TModel> Prior(IHandle<TModel> variable, double mean, double deviation)
    {
        OptionRules.Require(double.IsFinite(mean), $"The prior mean of {variable}", "finite", mean);
        OptionRules.Require(
            deviation is > 0 and < double.PositiveInfinity,
            $"The prior standard deviation of {variable}",
            "positive and finite",
            deviation
        );
        return Prior(variable, new Normal(mean, deviation));
    }

    /// <summary>
    /// The same with any distribution. Least squares take its mean, its variance and its range; a posterior takes its density.
    /// </summary>
    public Problem<TModel> Prior(IHandle<TModel> variable, IContinuousDistribution distribution)
    {
        ArgumentNullException.ThrowIfNull(distribution);
        int[] slots = StatesOrParameters(variable, nameof(Prior));
        OptionRules.Require(
            HasMoments(distribution),
            $"The prior of {variable}",
            "a distribution with a finite mean and a positive, finite variance",
            distribution
        );
        return With(Statement with { Priors = Statement.Priors.SetItems(Each(slots, distribution)) });
    }

    /// <summary>
    /// Normal noise is added to this state, or this parameter drifts by it, at the end of each interval.
    /// A plant draws it; an estimator and a fit estimate it. Other solves and simulations leave it out.
    /// </summary>
    public Problem<TModel> ModelNoise(IHandle<TModel> variable, double deviation)
    {
        int[] slots = StatesOrParameters(variable, nameof(ModelNoise));
        OptionRules.Require(
            deviation is > 0 and < double.PositiveInfinity,
            $"The model noise of {variable}",
            "positive and finite",
            deviation
        );
        return With(Statement with { Noise = Statement.Noise.SetItems(Each(slots, deviation)) });
    }

    private static int[] Measurable(IHandle<TModel> handle) =>
        Slots([handle], nameof(Measure), "a state, an algebraic variable or an output", info =>
            info.Kind is not (QuantityKind.Time or QuantityKind.Control or QuantityKind.Parameter)
        );

    private static int[] StatesOrParameters(IHandle<TModel> handle, string call) =>
        Slots([handle], call, "a state or a parameter", info => info.Kind is QuantityKind.State or QuantityKind.Parameter);

    private static bool HasMoments(IContinuousDistribution distribution)
    {
        try
        {
            return double.IsFinite(distribution.Mean) && distribution.Variance is > 0 and < double.PositiveInfinity;
        }
        catch (NotSupportedException)
        {
            return false;
        }
    }
}
