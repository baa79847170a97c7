using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl;

/// <summary>A model's generated derivatives, without a solver.</summary>
public static class Derivatives
{
    /// <summary>The derivatives at the values that an instance holds now.</summary>
    public static Derivatives<TModel> Of<TModel>(TModel model)
        where TModel : IModel => new(model);

    /// <summary>
    /// At the values that an instance holds, compares generated values with what the class itself computes, and all first and second
    /// derivatives with differences.
    /// </summary>
    public static DerivativeReport Check<TModel>(TModel model)
        where TModel : IModel => new DerivativeChecker(model).Run();
}

/// <summary>Exact derivatives of a model's expressions. It holds work areas, so each thread needs its own.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Derivatives<TModel>
{
    private readonly ModelDescriptor descriptor;
    private readonly ModelFunction[] functions;
    private readonly double[] inputs;
    private readonly double[] direction;
    private readonly double[] weights;
    private readonly double[] results;

    internal Derivatives(IModel model)
    {
        descriptor = ModelDescriptor.Of(model);
        inputs = descriptor.Inputs(model);
        functions = ModelFunction.All(model);
        direction = new double[inputs.Length];
        weights = new double[functions.Max(function => function.Info.Rows.Count)];
        results = new double[Math.Max(inputs.Length, weights.Length)];
    }

    /// <summary>
    /// The instance's values: time, states, algebraic variables, implicit derivatives, controls, parameters and constants.
    /// </summary>
    public ReadOnlySpan<double> Inputs => inputs;

    /// <summary>The derivative of each state, then the residuals, at any inputs.</summary>
    public ModelFunction Equations => functions[ModelDescriptor.Equations];

    /// <summary>The function that has this expression among its rows: an output's own, or the equations.</summary>
    public ModelFunction FunctionOf(Quantity<TModel> expression)
    {
        int kernel = Describe(expression).Kernel;
        if (kernel < 0)
            throw new ProblemException($"{expression.Name} is a variable, not a derivative, a residual or an output.");
        return functions[kernel];
    }

    /// <summary>A variable's position among the inputs, which is its column in Jacobians and Hessians.</summary>
    public int IndexOf(Quantity<TModel> variable) =>
        Describe(variable).Kernel < 0
            ? variable.Index
            : throw new ProblemException(
                $"{variable.Name} is computed by the model, so it is not a variable. "
                    + "Take a state, an algebraic variable, a control, a parameter or the time."
            );

    /// <summary>The value of a quantity.</summary>
    public double Value(Quantity<TModel> quantity)
    {
        var info = Describe(quantity);
        if (info.Kernel < 0)
            return inputs[quantity.Index];
        functions[info.Kernel].Values(inputs, Rows(results, info));
        return results[info.Row];
    }

    /// <summary>The partial derivative of a quantity by a variable.</summary>
    public double First(Quantity<TModel> quantity, Quantity<TModel> by)
    {
        var info = Describe(quantity);
        int slot = IndexOf(by);
        if (info.Kernel < 0)
            return quantity.Index == slot ? 1 : 0;
        functions[info.Kernel].JacobianTimes(inputs, UnitVector.Set(direction, slot), Rows(results, info));
        return results[info.Row];
    }

    /// <summary>The second partial derivative of a quantity by two variables, which may be the same.</summary>
    public double Second(Quantity<TModel> quantity, Quantity<TModel> by, Quantity<TModel> andBy)
    {
        var info = Describe(quantity);
        int first = IndexOf(by),
            second = IndexOf(andBy);
        if (info.Kernel < 0)
            return 0;
        functions[info.Kernel]
            .HessianTimes(
                inputs,
                UnitVector.Set(Rows(weights, info), info.Row),
                UnitVector.Set(direction, second),
                results.AsSpan(0, inputs.Length)
            );
        return results[first];
    }

    private Span<double> Rows(double[] buffer, QuantityInfo expression) => buffer.AsSpan(0, descriptor.Kernels[expression.Kernel].Rows);

    private QuantityInfo Describe(Quantity<TModel> quantity)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        return quantity.Model == descriptor
            ? quantity.Info
            : throw new ProblemException(
                $"{quantity.Name} is a handle of {typeof(TModel).Name}, but the instance is a {descriptor.ModelType.Name}. "
                    + $"Use {descriptor.ModelType.Name}.Vars."
            );
    }
}
