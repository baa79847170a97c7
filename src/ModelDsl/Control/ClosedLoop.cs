using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>Makes the parts of a loop from a problem. Each takes of it what concerns it, so that one problem can serve all three.</summary>
public static class ClosedLoop
{
    /// <summary>
    /// A controller with the problem's horizon, objective, constraints and scenarios. It solves once, from the model's own start.
    /// </summary>
    /// <exception cref="ProblemException">The problem or the options are malformed.</exception>
    public static Controller<TModel> Controller<TModel>(this Problem<TModel> problem, ControllerOptions? options = null)
        where TModel : IModel => new(problem, options ?? new());

    /// <summary>
    /// An estimator with the problem's sensors, priors and model noise, and its horizon as the window. A start that is neither free nor
    /// has a prior is known.
    /// </summary>
    /// <exception cref="ProblemException">The problem or the options are malformed.</exception>
    public static Estimator<TModel> Estimator<TModel>(this Problem<TModel> problem, EstimatorOptions? options = null)
        where TModel : IModel => new(problem, options ?? new());

    /// <summary>A plant with the problem's start, intervals, given controls, sensors and model noise.</summary>
    /// <param name="problem">Has one scenario.</param>
    /// <param name="seed">Decides the noise.</param>
    /// <param name="options">The tolerances of the integration.</param>
    /// <exception cref="ProblemException">The problem or the options are malformed.</exception>
    public static Plant<TModel> Plant<TModel>(this Problem<TModel> problem, int seed = 0, SimulateOptions? options = null)
        where TModel : IModel
    {
        problem.Statement.FitChoices.RefuseInLoop(problem.Statement.Model, estimates: false);
        return new(Resolver.WithOwnScenarios(problem.Statement), (ulong)seed, (options ?? new()).Checked());
    }

    /// <summary>
    /// Runs a loop over the problem's horizon with each of its scenarios as the plant, and judges the runs by its objective and
    /// constraints.
    /// </summary>
    /// <param name="plants">The test scenarios, with their sensors and noise.</param>
    /// <param name="controller">
    /// Makes a controller for one run. Its argument is that run's own problem, which only an ideal controller would use.
    /// </param>
    /// <param name="estimator">Makes an estimator for one run. Without one, the controller gets the true states.</param>
    /// <param name="options">The seed and the threads.</param>
    /// <exception cref="ProblemException">A problem or the options are malformed.</exception>
    public static ClosedLoopStudy<TModel> RunClosedLoop<TModel>(
        this Problem<TModel> plants,
        Func<Problem<TModel>, Controller<TModel>> controller,
        Func<Estimator<TModel>>? estimator = null,
        StudyOptions? options = null
    )
        where TModel : IModel => plants.RunClosedLoop<TModel, TModel>(controller, estimator, options);

    /// <summary>
    /// The same with plants of another class than the model of the controller and the estimator. Signals pass between the two by name.
    /// </summary>
    /// <exception cref="ProblemException">The plant lacks a control that is decided, or a quantity that the loop reads.</exception>
    [OverloadResolutionPriority(-1)]
    public static ClosedLoopStudy<TPlant> RunClosedLoop<TPlant, TModel>(
        this Problem<TPlant> plants,
        Func<Problem<TPlant>, Controller<TModel>> controller,
        Func<Estimator<TModel>>? estimator = null,
        StudyOptions? options = null
    )
        where TPlant : IModel
        where TModel : IModel
    {
        ArgumentNullException.ThrowIfNull(controller);
        plants.Statement.FitChoices.RefuseInLoop(plants.Statement.Model, estimates: false);
        return new StudyRunner<TPlant, TModel>(plants, controller, estimator, (options ?? new()).Checked(estimator is not null)).Run();
    }
}
