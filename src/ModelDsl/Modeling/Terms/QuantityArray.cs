using ModelDsl.CompilerServices;

namespace ModelDsl;

/// <summary>The handle of an array of variables or of an indexed expression.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class QuantityArray<TModel> : IHandle<TModel>
{
    private readonly Quantity<TModel>[] elements;

    internal QuantityArray(ModelDescriptor model, string name, int first, int length)
    {
        Name = name;
        elements = [.. Enumerable.Range(first, length).Select(index => new Quantity<TModel>(model, index))];
    }

    /// <summary>The name in the model.</summary>
    public string Name { get; }

    /// <summary>The number of elements.</summary>
    public int Length => elements.Length;

    IEnumerable<Quantity<TModel>> IHandle<TModel>.Elements => elements;

    /// <summary>The handle of one element.</summary>
    public Quantity<TModel> this[int index] => (uint)index < (uint)Length
        ? elements[index]
        : throw new ProblemException($"{Name}[{index}] does not exist: {Name} has {Length} elements.");

    /// <inheritdoc/>
    public override string ToString() => Name;
}
