using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>
/// The outer convexification of a model (Sager 2005): every expression f(x, v) becomes the sum over the modes of weight * f(x, mode).
/// The weights are new controls after the model's own, so all later slots move up by their number.
/// </summary>
/// <param name="original">The model.</param>
/// <param name="modes">Its integer controls, which only terms still read.</param>
/// <param name="keepsBounds">Whether those keep their bounds. The weights imply them, so they would only be active twice.</param>
internal sealed class ConvexifiedModel(ModelDescriptor original, Modes modes, bool keepsBounds)
    : ModelDescriptor(
        original.ModelType,
        Describe(original, modes, keepsBounds),
        [.. original.Kernels.Select(shape => new Mixture(shape, OwnInputs(original, modes)).Widened())]
    )
{
    public Modes Modes => modes;

    public SlotRange Weights { get; } = new(original.Layout.Controls.End, original.Layout.Controls.End + modes.Count);

    /// <summary>The place here of a quantity of the original.</summary>
    public int Moved(int quantity) => quantity < Weights.First ? quantity : quantity + Weights.Count;

    /// <summary>Inputs of the original, with equal weights among them.</summary>
    public double[] Moved(double[] inputs) =>
        [.. inputs[..Weights.First], .. Weights.Select(_ => 1.0 / modes.Count), .. inputs[Weights.First..]];

    public LinearForm Moved(LinearForm form) => form.Select(sample => sample with { Model = this, Quantity = Moved(sample.Quantity) });

    protected internal override void Read(IModel model, Span<double> inputs) => Moved(original.Inputs(model)).CopyTo(inputs);

    protected internal override Kernel<T> CreateKernel<T>(int index, IModel model) =>
        new ConvexifiedKernel<T>(original.CreateKernel<T>(index, model), MixtureOf(index));

    protected internal override KernelShape[] DescribeSwitches(List<SwitchInfo> switches)
    {
        switches.AddRange(original.Held?.Switches ?? []);
        return [.. Enumerable.Range(Kernels.Count, original.Held?.Kernels.Count ?? 0).Select(index => MixtureOf(index).Widened())];
    }

    private static MixedInputs OwnInputs(ModelDescriptor original, Modes modes)
    {
        int first = original.Layout.Controls.End;
        return new(modes, first, [.. original.Layout.Inputs.Select(slot => slot < first ? slot : slot + modes.Count)]);
    }

    private static QuantityInfo[] Describe(ModelDescriptor original, Modes modes, bool keepsBounds)
    {
        QuantityInfo Mean(QuantityInfo info) =>
            (keepsBounds ? info with { Integer = false } : new(info.Name, info.Kind)) with
            {
                Nominal = Math.Max(1, Math.Max(Math.Abs(info.Min), Math.Abs(info.Max))) is var size && double.IsFinite(size) ? size : 1,
            };
        QuantityInfo Weight(int[] mode)
        {
            string values = string.Join(" and ", modes.Slots.Zip(mode, (slot, value) => $"{original.Name(slot)} = {value}"));
            return new($"the share of {values}", QuantityKind.Control)
            {
                Min = 0,
                Max = 1,
                Nominal = 1,
            };
        }

        var all = original.Quantities.Select((info, slot) => modes.Slots.Contains(slot) ? Mean(info) : info).ToList();
        all.InsertRange(original.Layout.Controls.End, modes.Values.Select(Weight));
        return [.. all];
    }

    /// <summary>Later kernels are those of the <see cref="HeldModel"/>, whose inputs end with the controls' rates.</summary>
    private Mixture MixtureOf(int kernel)
    {
        if (kernel < Kernels.Count)
            return new(original.Kernels[kernel], OwnInputs(original, modes));
        var held = original.Held!;
        int first = held.Layout.Controls.End,
            firstRate = held.ControlRates[held.Layout.Controls.Count];
        int Place(int slot) => slot + (slot < first ? 0 : modes.Count) + (slot < firstRate ? 0 : modes.Count);
        var inputs = new MixedInputs(
            modes with
            {
                Slots = Array.ConvertAll(modes.Slots, held.QuantityOf),
            },
            first,
            [.. held.Layout.Inputs.Select(Place)]
        )
        {
            Added = 2 * modes.Count,
        };
        return new(held.Kernels[kernel - Kernels.Count], inputs);
    }
}
