using System.Collections;

namespace ModelDsl;

/// <summary>The handle of an array of variables or of an indexed expression.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class QuantityArray<TModel> : IHandle<TModel>, IEnumerable<Quantity<TModel>>
{
    private readonly Quantity<TModel>[] elements;

    internal QuantityArray(string name, Quantity<TModel>[] elements)
    {
        Name = name;
        this.elements = elements;
    }

    /// <summary>The name in the model.</summary>
    public string Name { get; }

    /// <summary>The number of elements.</summary>
    public int Length => elements.Length;

    IEnumerable<Quantity<TModel>> IHandle<TModel>.Elements => elements;

    /// <summary>The handle of one element.</summary>
    public Quantity<TModel> this[int index] =>
        (uint)index < (uint)Length
            ? elements[index]
            : throw new ProblemException($"{Name}[{index}] does not exist: {Name} has {Length} elements.");

    /// <summary>The handle of each element in turn.</summary>
    public IEnumerator<Quantity<TModel>> GetEnumerator() => elements.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <inheritdoc/>
    public override string ToString() => Name;
}
