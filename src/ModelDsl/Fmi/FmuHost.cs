using System.ComponentModel;
using ModelDsl.Fmi;

namespace ModelDsl.CompilerServices;

/// <summary>Says what the FMI functions of a native library serve. The program that <c>modeldsl export</c> writes calls it once.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class FmuHost
{
    internal static Func<Unit>? Create { get; private set; }

    /// <summary>A model, with the values of this instance.</summary>
    public static void Model<TModel>(Func<TModel> model)
        where TModel : IModel => Model(() => Problem.For(model()));

    /// <summary>A model with the starts, the jumps and the given controls of a problem.</summary>
    public static void Model<TModel>(Func<Problem<TModel>> problem)
        where TModel : IModel => Create = () => new ModelUnit<TModel>(problem());

    /// <summary>The controller of a problem, with its estimator if it has sensors.</summary>
    public static void Loop<TModel>(Func<Problem<TModel>> problem)
        where TModel : IModel =>
        Create = () =>
        {
            var given = problem();
            return new LoopUnit<TModel>(given.Controller(), given.Statement.Sensors.IsEmpty ? null : given.Estimator());
        };

    /// <summary>A controller, and an estimator if there is one.</summary>
    public static void Loop<TModel>(Func<Controller<TModel>> controller, Func<Estimator<TModel>>? estimator = null)
        where TModel : IModel => Create = () => new LoopUnit<TModel>(controller(), estimator?.Invoke());
}
