using ModelDsl.CompilerServices;

namespace ModelDsl;

/// <summary>Values of some of a model's quantities at one time: what a plant, an estimator and a controller hand to each other.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public class Signals<TModel>
{
    private double[] values = [];

    /// <summary>The value of a quantity; NaN if there is none.</summary>
    public double this[Quantity<TModel> quantity]
    {
        get => Read(quantity.Index);
        set => Values(quantity.Model)[quantity.Index] = value;
    }

    internal double Read(int quantity) => quantity < values.Length ? values[quantity] : double.NaN;

    /// <summary>By quantity.</summary>
    internal double[] Values(ModelDescriptor model)
    {
        if (values.Length == 0)
            Array.Fill(values = new double[model.Quantities.Count], double.NaN);
        return values;
    }
}
