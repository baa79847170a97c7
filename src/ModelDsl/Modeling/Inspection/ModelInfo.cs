using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl;

/// <summary>
/// What the generator made of a model class: names, sizes, sparsity and operation counts. <see cref="ToString"/> gives an overview.
/// </summary>
public sealed class ModelInfo
{
    private static readonly ConditionalWeakTable<ModelDescriptor, ModelInfo> Known = [];

    private readonly ModelDescriptor descriptor;

    private ModelInfo(ModelDescriptor descriptor)
    {
        this.descriptor = descriptor;
        Inputs = [.. descriptor.Quantities.Take(descriptor.InputCount).Select(quantity => new ModelQuantity(quantity))];
        var rows = descriptor
            .Quantities.OrderBy(quantity => quantity.Row)
            .ToLookup(quantity => quantity.Kernel, quantity => new ModelQuantity(quantity));
        Functions = [.. descriptor.Kernels.Select((shape, index) => new FunctionInfo(shape, rows[index]))];
        Outputs = [.. Functions.Skip(1)];
    }

    /// <summary>The name of the class.</summary>
    public string Name => descriptor.ModelType.Name;

    /// <summary>Time, states, algebraic variables, implicit derivatives, controls, parameters and constants, in this order.</summary>
    public IReadOnlyList<ModelQuantity> Inputs { get; }

    /// <summary>The derivative of each state, then the residuals.</summary>
    public FunctionInfo Equations => Functions[ModelDescriptor.Equations];

    /// <summary>One function for each output. An indexed output has several rows.</summary>
    public IReadOnlyList<FunctionInfo> Outputs { get; }

    internal ModelDescriptor Descriptor => descriptor;

    /// <summary>By kernel.</summary>
    internal IReadOnlyList<FunctionInfo> Functions { get; }

    /// <summary>Describes the class of an instance.</summary>
    public static ModelInfo Of<TModel>(TModel model)
        where TModel : IModel => Known.GetValue(ModelDescriptor.Of(model), descriptor => new(descriptor));

    /// <summary>The number of scalars of one kind.</summary>
    public int Count(QuantityKind kind) =>
        Enum.IsDefined(kind) ? descriptor.Count(kind) : throw new ArgumentOutOfRangeException(nameof(kind));

    /// <inheritdoc/>
    public override string ToString() => ModelOverview.Write(this);
}
