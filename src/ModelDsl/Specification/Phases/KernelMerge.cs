using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>What one phase computes of a kernel that all phases share. Its other rows are zero.</summary>
/// <param name="Model">The phase's model.</param>
/// <param name="Instance">Supplies what is not a number.</param>
/// <param name="Kernel">The kernel's index in that model; -1 if the phase has none.</param>
/// <param name="Slots">For each of that model's input slots, the shared one.</param>
/// <param name="Rows">For each of the kernel's rows, the shared one.</param>
internal sealed record KernelSource(ModelDescriptor Model, IModel Instance, int Kernel, int[] Slots, int[] Rows)
{
    private static readonly KernelShape Nothing = new()
    {
        Rows = 0,
        WorkLength = 0,
        Reads = [],
        JacobianRows = [],
        JacobianColumns = [],
        HessianRows = [],
        HessianColumns = [],
    };

    /// <summary>Shared rows that are a slot of the point plus a constant, or with the slot -1 the constant alone.</summary>
    public (int Row, int Slot, double Constant)[] Plain { get; init; } = [];

    public KernelShape Shape => Kernel < 0 ? Nothing : Model.Kernels[Kernel];
}

/// <summary>The kernels of several phases as one, whose sparsity is the union of theirs. An input names the phase that counts.</summary>
internal sealed class KernelMerge
{
    /// <summary>The work area begins with the source of each lane, and the one of all lanes.</summary>
    public const int HeaderLength = 2;

    /// <summary>It goes on with this many buffers, and then has each source's inputs and work area.</summary>
    public const int Buffers = 6;

    /// <param name="sources">Those that differ.</param>
    /// <param name="inputs">The shared inputs.</param>
    /// <param name="rows">The number of shared rows.</param>
    public KernelMerge(KernelSource[] sources, PhaseInputs inputs, int rows)
    {
        Inputs = inputs;

        // Derivatives by a parameter that is not free come from the directional products, even where one phase has entries for it.
        bool IsSparse(int slot) => inputs.Quantities[slot] is not { Kind: QuantityKind.Parameter, Free: false };
        (int Row, int Column)[] Slopes(KernelSource source) =>
            [.. source.Shape.JacobianRows.Zip(source.Shape.JacobianColumns, (row, slot) => (source.Rows[row], source.Slots[slot]))];
        (int Row, int Column)[] Curvatures(KernelSource source) =>
            [.. source.Shape.HessianRows.Zip(source.Shape.HessianColumns, (row, slot) => Lower(source.Slots[row], source.Slots[slot]))];

        var plain = sources.SelectMany(source => source.Plain).Where(row => row.Slot >= 0).Select(row => (row.Row, Column: row.Slot));
        var jacobian = Numbered(
            sources.SelectMany(Slopes).Concat(plain).Where(entry => IsSparse(entry.Column)).OrderBy(entry => entry.Row)
        );
        var hessian = Numbered(sources.SelectMany(Curvatures).Where(entry => IsSparse(entry.Row) && IsSparse(entry.Column)));
        BufferLength = sources
            .SelectMany(source => (int[])[source.Shape.JacobianRows.Length, source.Shape.HessianRows.Length, source.Slots.Length])
            .Concat([rows, jacobian.Count, hessian.Count, inputs.Quantities.Length])
            .Max();

        int length = HeaderLength + Buffers * BufferLength;
        Parts = new Part[sources.Length];
        foreach (var (index, source) in sources.Index())
        {
            Parts[index] = new(
                source,
                Array.ConvertAll(Slopes(source), entry => jacobian.GetValueOrDefault(entry, -1)),
                Array.ConvertAll(Curvatures(source), entry => hessian.GetValueOrDefault(entry, -1)),
                [.. source.Plain.Where(row => row.Slot >= 0).Select(row => jacobian[(row.Row, row.Slot)])],
                length
            );
            length += source.Slots.Length + source.Shape.WorkLength;
        }

        var reads = sources.SelectMany(source => source.Shape.Reads.Select(slot => source.Slots[slot]));
        Shape = new()
        {
            Rows = rows,
            WorkLength = length,
            Reads = [.. reads.Concat(plain.Select(entry => entry.Column)).Append(inputs.Selector).Distinct().Order()],
            JacobianRows = [.. jacobian.Keys.Select(entry => entry.Row)],
            JacobianColumns = [.. jacobian.Keys.Select(entry => entry.Column)],
            HessianRows = [.. hessian.Keys.Select(entry => entry.Row)],
            HessianColumns = [.. hessian.Keys.Select(entry => entry.Column)],
            ParameterOperations = sources.Max(source => source.Shape.ParameterOperations),
            ControlOperations = sources.Max(source => source.Shape.ControlOperations),
            ValueOperations = sources.Max(source => source.Shape.ValueOperations),
            JacobianOperations = sources.Max(source => source.Shape.JacobianOperations),
            HessianOperations = sources.Max(source => source.Shape.HessianOperations),
        };
    }

    public KernelShape Shape { get; }

    public PhaseInputs Inputs { get; }

    public Part[] Parts { get; }

    public int BufferLength { get; }

    private static (int Row, int Column) Lower(int first, int second) => (Math.Max(first, second), Math.Min(first, second));

    private static OrderedDictionary<(int Row, int Column), int> Numbered(IEnumerable<(int Row, int Column)> entries)
    {
        var numbers = new OrderedDictionary<(int Row, int Column), int>();
        foreach (var entry in entries)
            numbers.TryAdd(entry, numbers.Count);

        return numbers;
    }

    /// <summary>A source with its places in the shared kernel.</summary>
    /// <param name="Source">The source.</param>
    /// <param name="Jacobian">For each entry of its Jacobian, the shared one; -1 if there is none.</param>
    /// <param name="Hessian">The same for its Hessian.</param>
    /// <param name="Ones">The shared entries of the Jacobian that its plain rows make 1.</param>
    /// <param name="Offset">Where its inputs and its work area lie in the shared one.</param>
    public sealed record Part(KernelSource Source, int[] Jacobian, int[] Hessian, int[] Ones, int Offset);
}

/// <summary>The inputs of the kernels that all phases share.</summary>
/// <param name="Quantities">By slot.</param>
/// <param name="Selector">The slot that holds the number of the phase.</param>
/// <param name="SourceOf">For each phase, the index of its source. Phases with the same equations and inputs have one.</param>
internal sealed record PhaseInputs(QuantityInfo[] Quantities, int Selector, int[] SourceOf);
