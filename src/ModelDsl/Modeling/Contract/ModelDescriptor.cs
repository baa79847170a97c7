using System.ComponentModel;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.CompilerServices;

/// <summary>What the generator knows of a model class.</summary>
/// <remarks>
/// Quantities are ordered by kind. The inputs come first, and the index of one is its slot: time (always slot 0),
/// states, algebraic variables, implicit derivatives, controls, delayed variables, parameters, constants. The expressions
/// follow. Kernel 0 holds the equations: the derivative of each state in the states' order (for an implicit derivative,
/// that unknown itself), then the residuals. Each output has a kernel of its own.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class ModelDescriptor
{
    /// <summary>The kernel of the equations.</summary>
    internal const int Equations = 0;

    private readonly Dictionary<string, int> indices = [];
    private readonly WeakReference<Shelf> shelf = new(null!);
    private readonly Lazy<HeldModel?> held;

    /// <summary>Describes a model class.</summary>
    protected ModelDescriptor(Type modelType, QuantityInfo[] quantities, KernelShape[] kernels)
    {
        ModelType = modelType;
        Quantities = quantities;
        Kernels = kernels;
        for (int index = 0; index < quantities.Length; index++)
            indices.TryAdd(quantities[index].Name, index);
        Layout = new(quantities);
        held = new(() => HeldModel.Of(this));
        Resolutions =
        [
            .. Layout
                .Constants.Where(slot => quantities[slot].Sources is not null)
                .Select(slot => (slot, indices[quantities[slot].Sources![0]])),
        ];
        DelayLink DelayOf(int slot) =>
            new(slot, IndexOf(quantities[slot].Follows!.Value.Source), IndexOf(quantities[slot].Follows!.Value.By));
        Delays = [.. Layout.Delayed.Select(DelayOf)];
        NextValues =
        [
            .. Layout
                .States.Where(slot => quantities[slot].Next is not null)
                .Select(slot => new NextLink(slot, IndexOf(quantities[slot].Next!))),
        ];
        Multipliers = [.. All(QuantityKind.Algebraic).Where(slot => quantities[slot].Sources is not null)];
        Projections = All(QuantityKind.Output)
            .Where(output => quantities[output].Sources is not null)
            .ToDictionary(output => indices[quantities[output].Sources![0]]);
    }

    /// <summary>In the order of <see cref="VariableLayout.Delayed"/>.</summary>
    internal DelayLink[] Delays { get; }

    internal NextLink[] NextValues { get; }

    internal Type ModelType { get; }

    internal IReadOnlyList<QuantityInfo> Quantities { get; }

    internal IReadOnlyList<KernelShape> Kernels { get; }

    internal VariableLayout Layout { get; }

    /// <summary>For each state that residuals tie to others, the output that is its projection onto those ties.</summary>
    internal IReadOnlyDictionary<int, int> Projections { get; }

    /// <summary>The slot of each tie's multiplier.</summary>
    internal IReadOnlyList<int> Multipliers { get; }

    /// <summary>The number of input slots that vary within an interval.</summary>
    internal int PointLength => Layout.Point.Count;

    internal int InputCount => Layout.Inputs.Count;

    /// <summary>The constants that give the distance from its bound within which a state's root or saturation has a finite slope.</summary>
    internal (int Slot, int State)[] Resolutions { get; }

    /// <summary>The model with its conditions held in given modes; null if it has no switches.</summary>
    internal HeldModel? Held => held.Value;

    /// <summary>The structures that solves of this model have built. Its problems and their results keep them alive.</summary>
    internal Shelf Shelf
    {
        get
        {
            lock (shelf)
            {
                if (!shelf.TryGetTarget(out var target))
                    shelf.SetTarget(target = new());
                return target;
            }
        }
    }

    /// <summary>Copies an instance's values into the input slots.</summary>
    protected internal abstract void Read(IModel model, Span<double> inputs);

    /// <summary>The code of one kernel. The instance supplies what is not a number, such as lookup tables.</summary>
    protected internal abstract Kernel<T> CreateKernel<T>(int index, IModel model)
        where T : unmanaged, ILanes<T>;

    /// <summary>Stores by name what the instance itself computes for each expression that generated code can reach.</summary>
    protected internal virtual void Compute(IModel model, Dictionary<string, double> values) { }

    /// <summary>
    /// The tables and external functions that the equations use, with the user's names, in the same order for every instance.
    /// </summary>
    protected internal virtual (string Name, object Value)[] NonNumericMembers(IModel model) => [];

    /// <summary>Lists the switches, and returns the shapes of their kernels, whose indices follow those of the model's own.</summary>
    protected internal virtual KernelShape[] DescribeSwitches(List<SwitchInfo> switches) => [];

    /// <summary>What to throw for a class that the generator accepted only as a part or a base of another model.</summary>
    protected Exception Incomplete() =>
        new ProblemException(
            $"{ModelType.Name} is complete only as a part or a base of another model: by itself a state lacks a derivative, or "
                + "its residuals do not determine its unknowns."
        );

    /// <summary>
    /// The descriptor of an instance, whose own class must be the generated one: an override in another would be ignored.
    /// </summary>
    internal static ModelDescriptor Of(IModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        var descriptor = model.Descriptor;
        return model.GetType() == descriptor.ModelType
            ? descriptor
            : throw new ProblemException(
                $"{model.GetType().Name} derives from the model {descriptor.ModelType.Name} but is not a model itself. "
                    + "Mark it [Model] and partial."
            );
    }

    /// <summary>The index of the quantity with this name, which the model has unless it is incomplete.</summary>
    internal int IndexOf(string name) => indices.TryGetValue(name, out int index) ? index : throw Incomplete();

    /// <summary>The quantity whose values a handle stands for: that of a tied state is its projection.</summary>
    internal int Projected(int quantity) => Projections.GetValueOrDefault(quantity, quantity);

    internal int First(QuantityKind kind) => Layout.Of(kind).First;

    internal int Count(QuantityKind kind) => Layout.Of(kind).Count;

    /// <summary>The indices of the quantities of one kind.</summary>
    internal IEnumerable<int> All(QuantityKind kind) => Layout.Of(kind);

    /// <summary>An instance's values, by input slot.</summary>
    internal double[] Inputs(IModel model)
    {
        var inputs = new double[InputCount];
        Read(model, inputs);
        return inputs;
    }
}
