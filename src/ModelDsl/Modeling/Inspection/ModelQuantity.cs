using ModelDsl.CompilerServices;

namespace ModelDsl;

/// <summary>One scalar of a model, as its attribute declares it.</summary>
public sealed class ModelQuantity
{
    private readonly QuantityInfo info;

    internal ModelQuantity(QuantityInfo info) => this.info = info;

    /// <summary>The name in the model, such as <c>Trays[3].Holdup</c>.</summary>
    public string Name => info.Name;

    /// <summary>Its role.</summary>
    public QuantityKind Kind => info.Kind;

    /// <summary>The lower bound, or negative infinity.</summary>
    public double Min => info.Min;

    /// <summary>The upper bound, or infinity.</summary>
    public double Max => info.Max;

    /// <summary>The label of its unit, if it has one.</summary>
    public string? Unit => info.Unit;

    /// <summary>Whether it is a parameter that the solver decides.</summary>
    public bool Free => info.Free;

    /// <inheritdoc/>
    public override string ToString() => Name;
}
