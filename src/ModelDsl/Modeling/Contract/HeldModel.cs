using ModelDsl.CompilerServices;

namespace ModelDsl.Modeling;

/// <summary>
/// A model with switches as a smooth model of its own, whose conditions are held in the modes that some of its constants give.
/// <see cref="SwitchInfo"/> gives the order of its inputs and kernels. Its time, states and own unknowns have the slots of the original.
/// </summary>
internal sealed class HeldModel : ModelDescriptor
{
    private readonly ModelDescriptor original;
    private readonly int[] shareOf;

    private HeldModel(ModelDescriptor original, SwitchInfo[] switches, KernelShape[] kernels)
        : base(original.ModelType, Describe(original, switches, kernels), kernels)
    {
        this.original = original;
        Switches = switches;
        int next = original.PointLength;
        shareOf = Array.ConvertAll(switches, each => each.CanRest ? next++ : -1);
        Modes = new(original.InputCount + Shares, original.InputCount + Shares + switches.Length);
        Flags = After(Modes, switches.Length);
        ControlRates = After(Flags, original.Layout.Varying.End - original.PointLength);
        Guards = new(QuantityOf(original.Quantities.Count), QuantityOf(original.Quantities.Count) + switches.Length);
        GuardRates = After(Guards, switches.Length);
        AfterResets = After(GuardRates, kernels[^1].Rows);
    }

    public SwitchInfo[] Switches { get; }

    /// <summary>The first switch on states that the equations have, or null.</summary>
    public SwitchInfo? FirstOnState => Array.Find(Switches, each => each.OnState && each.Kernels.Contains(Equations));

    public SlotRange Modes { get; }

    /// <summary>Each is 1 while the states rest on its switch, or while its reset is evaluated.</summary>
    public SlotRange Flags { get; }

    public SlotRange ControlRates { get; }

    public SlotRange Guards { get; }

    /// <summary>NaN for a guard that depends on an algebraic variable.</summary>
    public SlotRange GuardRates { get; }

    /// <summary>The states after the flagged resets. Empty for a model without resets.</summary>
    public SlotRange AfterResets { get; }

    /// <summary>The input slots that some guard reads.</summary>
    public int[] GuardReads => Kernels[^3].Reads;

    private int Shares => PointLength - original.PointLength;

    public static HeldModel? Of(ModelDescriptor original)
    {
        List<SwitchInfo> switches = [];
        var kernels = original.DescribeSwitches(switches);
        return switches.Count == 0 ? null : new(original, [.. switches], kernels);
    }

    /// <summary>The slot of the share of a switch that can be rested on.</summary>
    public int ShareOf(int index) => shareOf[index];

    /// <summary>The variables in a switch's guard.</summary>
    public IEnumerable<int> VariablesOfGuard(int index) =>
        Kernels[^3].JacobianColumns.Where((_, entry) => Kernels[^3].JacobianRows[entry] == index);

    /// <summary>The index here of one of the original's quantities.</summary>
    public int QuantityOf(int quantity) =>
        quantity < original.PointLength ? quantity
        : quantity < original.InputCount ? quantity + Shares
        : quantity - original.InputCount + InputCount + (quantity < original.Layout.Residuals.End ? 0 : Shares);

    /// <summary>The switches that the equations or some of the original's quantities depend on.</summary>
    public int[] SwitchesOf(int[] quantities)
    {
        bool IsUsed(int kernel) => kernel == Equations || Array.Exists(quantities, index => original.Quantities[index].Kernel == kernel);
        return [.. Enumerable.Range(0, Switches.Length).Where(index => Array.Exists(Switches[index].Kernels, IsUsed))];
    }

    protected internal override void Read(IModel model, Span<double> inputs)
    {
        foreach (var (slot, value) in original.Inputs(model).Index())
            inputs[QuantityOf(slot)] = value;
    }

    protected internal override Kernel<T> CreateKernel<T>(int index, IModel model) =>
        original.CreateKernel<T>(original.Kernels.Count + index, model);

    private static SlotRange After(SlotRange range, int count) => new(range.End, range.End + count);

    private static QuantityInfo[] Describe(ModelDescriptor original, SwitchInfo[] switches, KernelShape[] kernels)
    {
        string[] resting = [.. switches.Where(each => each.CanRest).Select(each => $"the rest on {each.Text}")];
        var residuals = resting.Select(
            (name, index) =>
                new QuantityInfo(name, QuantityKind.Residual) { Kernel = Equations, Row = original.Kernels[Equations].Rows + index }
        );
        var constants = Enumerable.Repeat(
            new QuantityInfo("a mode", QuantityKind.Constant),
            2 * switches.Length + original.Layout.Varying.End - original.PointLength
        );
        var outputs = Enumerable
            .Range(original.Kernels.Count, kernels.Length - original.Kernels.Count)
            .SelectMany(kernel =>
                Enumerable
                    .Range(0, kernels[kernel].Rows)
                    .Select(row => new QuantityInfo("a guard", QuantityKind.Output) { Kernel = kernel, Row = row })
            );
        var shares = resting.Select(name => new QuantityInfo(name, QuantityKind.ImplicitDerivative));
        QuantityInfo[] own = [.. original.Quantities];
        return
        [
            .. own[..original.PointLength],
            .. shares,
            .. own[original.PointLength..original.InputCount],
            .. constants,
            .. own[original.InputCount..original.Layout.Residuals.End],
            .. residuals,
            .. own[original.Layout.Residuals.End..],
            .. outputs,
        ];
    }
}
