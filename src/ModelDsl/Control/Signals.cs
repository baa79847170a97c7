using System.Collections;
using System.Diagnostics.CodeAnalysis;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>
/// Values of some of a model's quantities at one time: what a plant, an estimator and a controller hand to each other. They are also a
/// dictionary of the values that are not NaN, by name, and serialize as one.
/// </summary>
/// <typeparam name="TModel">The model class.</typeparam>
[SuppressMessage("Naming", "CA1710", Justification = "The name is released.")]
[SuppressMessage("Design", "CA1033", Justification = "The dictionary is for serializers. A derived class has the indexers.")]
public class Signals<TModel> : IDictionary<string, double>
{
    private double[] values = [];

    /// <summary>The time at which the values hold; NaN if there is none, so that a loop goes on by its own period.</summary>
    public double Time
    {
        get => Read(VariableLayout.Time);
        set => All[VariableLayout.Time] = value;
    }

    ICollection<string> IDictionary<string, double>.Keys => [.. Entries.Select(entry => entry.Key)];

    ICollection<double> IDictionary<string, double>.Values => [.. Entries.Select(entry => entry.Value)];

    int ICollection<KeyValuePair<string, double>>.Count => values.Count(value => !double.IsNaN(value));

    bool ICollection<KeyValuePair<string, double>>.IsReadOnly => false;

    private static ModelDescriptor Model => ModelNames.DescriptorOf<TModel>();

    private double[] All => values.Length > 0 ? values : Values(Model);

    private IEnumerable<KeyValuePair<string, double>> Entries =>
        values.Index().Where(entry => !double.IsNaN(entry.Item)).Select(entry => KeyValuePair.Create(Model.Name(entry.Index), entry.Item));

    /// <summary>The value of a quantity; NaN if there is none.</summary>
    public double this[Quantity<TModel> quantity]
    {
        get => Read(quantity.Index);
        set => Values(quantity.Model)[quantity.Index] = value;
    }

    /// <summary>The value of the quantity with this name, such as <c>Trays[3].Holdup</c>; NaN if there is none.</summary>
    /// <exception cref="ProblemException">The model has no such quantity.</exception>
    public double this[string name]
    {
        get => Read(Model.Named(name));
        set => All[Model.Named(name)] = value;
    }

    /// <summary>The same signals for another model class: the time, and the quantities whose names both have.</summary>
    /// <param name="target">Is cleared, filled and returned, so that a loop does not allocate; null for new signals.</param>
    /// <exception cref="ProblemException">A name has other units in the two classes.</exception>
    public Signals<TOther> As<TOther>(Signals<TOther>? target = null)
    {
        int[] sources = ModelNames.Sources<TModel, TOther>();
        target ??= new();
        double[] copies = target.All;
        for (int quantity = 0; quantity < copies.Length; quantity++)
            copies[quantity] = sources[quantity] < 0 ? double.NaN : Read(sources[quantity]);
        return target;
    }

    void IDictionary<string, double>.Add(string key, double value) =>
        this[key] = double.IsNaN(this[key]) ? value : throw new ProblemException($"{key} already has a value.");

    void ICollection<KeyValuePair<string, double>>.Add(KeyValuePair<string, double> item) =>
        ((IDictionary<string, double>)this).Add(item.Key, item.Value);

    bool IDictionary<string, double>.ContainsKey(string key) => !double.IsNaN(Find(key));

    bool ICollection<KeyValuePair<string, double>>.Contains(KeyValuePair<string, double> item) => Find(item.Key) == item.Value;

    bool IDictionary<string, double>.TryGetValue(string key, out double value) => !double.IsNaN(value = Find(key));

    bool IDictionary<string, double>.Remove(string key) => Remove(key, Find(key));

    bool ICollection<KeyValuePair<string, double>>.Remove(KeyValuePair<string, double> item) => Remove(item.Key, item.Value);

    void ICollection<KeyValuePair<string, double>>.Clear() => Array.Fill(values, double.NaN);

    void ICollection<KeyValuePair<string, double>>.CopyTo(KeyValuePair<string, double>[] array, int arrayIndex) =>
        Entries.ToArray().CopyTo(array, arrayIndex);

    IEnumerator<KeyValuePair<string, double>> IEnumerable<KeyValuePair<string, double>>.GetEnumerator() => Entries.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => Entries.GetEnumerator();

    internal double Read(int quantity) => quantity < values.Length ? values[quantity] : double.NaN;

    /// <summary>By quantity.</summary>
    internal double[] Values(ModelDescriptor model)
    {
        if (values.Length == 0)
            Array.Fill(values = new double[model.Quantities.Count], double.NaN);
        return values;
    }

    private double Find(string name) => Model.Find(name) is { } quantity ? Read(quantity) : double.NaN;

    private bool Remove(string name, double value)
    {
        if (Find(name) != value)
            return false;
        this[name] = double.NaN;
        return true;
    }
}
