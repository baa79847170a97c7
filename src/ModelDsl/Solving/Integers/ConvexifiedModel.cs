using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>
/// The outer convexification of a model (Sager 2005): every expression f(x, v) becomes the sum over the modes of weight * f(x, mode).
/// The weights are new controls after the model's own, so all later slots move up by their number.
/// </summary>
internal sealed class ConvexifiedModel(ModelDescriptor original, Modes modes)
    : ModelDescriptor(original.ModelType, Describe(original, modes), [.. original.Kernels.Select(shape => Widen(shape, original, modes))])
{
    /// <summary>The same mixture of the original's held model, whose kernels are those of this model's.</summary>
    private readonly ConvexifiedModel? switched = original.Held is { } held
        ? new(held, modes with { Slots = Array.ConvertAll(modes.Slots, held.QuantityOf) })
        : null;

    public ModelDescriptor Original => original;

    public Modes Modes => modes;

    public SlotRange Weights { get; } = WeightsOf(original, modes);

    /// <summary>The place here of a quantity of the original.</summary>
    public int Moved(int quantity) => Moved(quantity, Weights);

    /// <summary>Inputs of the original, with equal weights among them.</summary>
    public double[] Moved(double[] inputs) =>
        [.. inputs[..Weights.First], .. Weights.Select(_ => 1.0 / modes.Count), .. inputs[Weights.First..]];

    public LinearForm Moved(LinearForm form) =>
        form with
        {
            Parts =
            [
                .. form.Parts.Select(part => (part.Sample with { Model = this, Quantity = Moved(part.Sample.Quantity) }, part.Factor)),
            ],
        };

    protected internal override void Read(IModel model, Span<double> inputs) => Moved(original.Inputs(model)).CopyTo(inputs);

    protected internal override Kernel<T> CreateKernel<T>(int index, IModel model) =>
        index < Kernels.Count
            ? new ConvexifiedKernel<T>(original.CreateKernel<T>(index, model), new(original.Kernels[index], original, modes), this)
            : switched!.CreateKernel<T>(index - Kernels.Count, model);

    protected internal override KernelShape[] DescribeSwitches(List<SwitchInfo> switches)
    {
        switches.AddRange(original.Held?.Switches ?? []);
        return [.. switched?.Kernels ?? []];
    }

    private static SlotRange WeightsOf(ModelDescriptor original, Modes modes) =>
        new(original.Layout.Controls.End, original.Layout.Controls.End + modes.Count);

    private static int Moved(int quantity, SlotRange weights) => quantity < weights.First ? quantity : quantity + weights.Count;

    /// <summary>The weights keep each control within its bounds. Bounds of its own would only be active twice.</summary>
    private static QuantityInfo[] Describe(ModelDescriptor original, Modes modes)
    {
        QuantityInfo Unbounded(QuantityInfo info) =>
            new(info.Name, info.Kind) { Nominal = Math.Max(1, modes.Values.Max(mode => mode.Max(Math.Abs))) };
        QuantityInfo Weight(int[] mode) =>
            new(
                $"the share of {string.Join(" and ", modes.Slots.Zip(mode, (slot, value) => $"{original.Name(slot)} = {value}"))}",
                QuantityKind.Control
            )
            {
                Min = 0,
                Max = 1,
                Nominal = 1,
            };

        var all = original.Quantities.Select((info, slot) => modes.Slots.Contains(slot) ? Unbounded(info) : info).ToList();
        all.InsertRange(original.Layout.Controls.End, modes.Values.Select(Weight));
        return [.. all];
    }

    private static KernelShape Widen(KernelShape shape, ModelDescriptor original, Modes modes)
    {
        var mixture = new Mixture(shape, original, modes);
        var weights = WeightsOf(original, modes);
        int Place(int slot) => Moved(slot, weights);
        int[] mixed = mixture.IsMixed ? [.. weights] : [];
        (int Row, int Column)[] curvatures =
        [
            .. mixture.KeptCurvatures.Select(entry => (Place(shape.HessianRows[entry]), Place(shape.HessianColumns[entry]))),
            .. from weight in mixed
            from column in mixture.Columns.Select(Place)
            select (Math.Max(weight, column), Math.Min(weight, column)),
        ];
        (int Row, int Column)[] slopes =
        [
            .. Enumerable
                .Range(0, shape.Rows)
                .SelectMany(row =>
                    mixture
                        .KeptSlopes[row]
                        .Select(entry => Place(shape.JacobianColumns[entry]))
                        .Concat(mixed)
                        .Select(column => (row, column))
                ),
        ];
        return new()
        {
            Rows = shape.Rows,
            WorkLength = mixture.WorkLength,
            Reads = [.. shape.Reads.Except(modes.Slots).Select(Place).Concat(mixed).Order()],
            JacobianRows = [.. slopes.Select(entry => entry.Row)],
            JacobianColumns = [.. slopes.Select(entry => entry.Column)],
            HessianRows = [.. curvatures.Select(entry => entry.Row)],
            HessianColumns = [.. curvatures.Select(entry => entry.Column)],
            ParameterOperations = mixture.Terms * shape.ParameterOperations,
            ControlOperations = mixture.Terms * shape.ControlOperations,
            ValueOperations = mixture.Terms * shape.ValueOperations,
            JacobianOperations = mixture.Terms * shape.JacobianOperations,
            HessianOperations = mixture.Terms * (shape.HessianOperations + shape.JacobianOperations),
        };
    }
}

/// <summary>How one kernel of a <see cref="ConvexifiedModel"/> is made of the original's.</summary>
/// <remarks>
/// Each row of its Jacobian has the kept entries, then one for each weight. Its Hessian has the kept entries, then for each weight one for
/// each of the <see cref="Columns"/>.
/// </remarks>
internal sealed class Mixture
{
    public Mixture(KernelShape shape, ModelDescriptor original, Modes modes)
    {
        bool IsKept(int slot) => !modes.Slots.Contains(slot);
        Shape = shape;
        IsMixed = !shape.Reads.All(IsKept);
        Terms = IsMixed ? modes.Count : 1;
        var byRow = Enumerable
            .Range(0, shape.JacobianRows.Length)
            .Where(entry => IsKept(shape.JacobianColumns[entry]))
            .ToLookup(entry => shape.JacobianRows[entry]);
        KeptSlopes = [.. Enumerable.Range(0, shape.Rows).Select(row => byRow[row].ToArray())];
        KeptCurvatures =
        [
            .. Enumerable
                .Range(0, shape.HessianRows.Length)
                .Where(entry => IsKept(shape.HessianRows[entry]) && IsKept(shape.HessianColumns[entry])),
        ];
        Columns = [.. shape.JacobianColumns.Where(IsKept).Distinct().Order()];
        ColumnOf = Array.ConvertAll(shape.JacobianColumns, column => Array.BinarySearch(Columns, column));
        ResultLength = Math.Max(original.InputCount, Math.Max(shape.JacobianRows.Length, shape.HessianRows.Length));
        WorkLength = Terms * (1 + shape.WorkLength) + 2 * original.InputCount + shape.Rows + ResultLength;
    }

    /// <summary>The original's.</summary>
    public KernelShape Shape { get; }

    /// <summary>Whether it reads a control that has modes. If not, it has one term, of weight 1.</summary>
    public bool IsMixed { get; }

    public int Terms { get; }

    /// <summary>By row, the original's entries whose column is no such control.</summary>
    public int[][] KeptSlopes { get; }

    public int[] KeptCurvatures { get; }

    /// <summary>The original's slots that have a kept slope.</summary>
    public int[] Columns { get; }

    /// <summary>For each of the original's slopes that is kept, its place among the <see cref="Columns"/>.</summary>
    public int[] ColumnOf { get; }

    /// <summary>The longest derivative that the original writes.</summary>
    public int ResultLength { get; }

    public int WorkLength { get; }
}
