using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl.Tests;

/// <summary>Binds scenarios to an instance as it is now.</summary>
internal static class Binding
{
    public static ScenarioTable Bind(this Scenarios scenarios, IModel model) =>
        scenarios.Bind(model, ModelDescriptor.Of(model).Inputs(model));

    public static ScenarioTable Bind<TModel>(this Scenarios<TModel> scenarios, IModel model) =>
        scenarios.Bind(model, ModelDescriptor.Of(model).Inputs(model));
}
