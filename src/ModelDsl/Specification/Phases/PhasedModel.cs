using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>The models of several phases as one, in which a given control names the phase. It is its own instance.</summary>
/// <remarks>A state that a phase lacks has the derivative zero there, and an algebraic variable stays at its guess.</remarks>
internal sealed class PhasedModel : ModelDescriptor, IModel
{
    private readonly IReadOnlyList<PhaseStatement> phases;
    private readonly KernelMerge[] merges;
    private readonly PhaseSwitches switching;
    private readonly double[] values;

    private PhasedModel(IReadOnlyList<PhaseStatement> phases, SharedQuantities shared, KernelMerge[] merges, double[] values)
        : base(typeof(PhasedModel), shared.Quantities, Array.ConvertAll(merges, merge => merge.Shape))
    {
        this.phases = phases;
        this.merges = merges;
        this.values = values;
        switching = new(merges, Layout);
        Maps = shared.Maps;
        FreeStarts = shared.FreeStarts;
        Selector = shared.Selector;
    }

    public ModelDescriptor Descriptor => this;

    /// <inheritdoc cref="SharedQuantities.Maps"/>
    public int[][] Maps { get; }

    /// <inheritdoc cref="SharedQuantities.FreeStarts"/>
    public Dictionary<(int Phase, int State), int> FreeStarts { get; }

    /// <inheritdoc cref="SharedQuantities.Selector"/>
    public int Selector { get; }

    public static PhasedModel Of(IReadOnlyList<PhaseStatement> phases)
    {
        var shared = new SharedQuantities(phases);
        var layout = new Modeling.VariableLayout(shared.Quantities);

        // Each input has the value that the first phase with it gives.
        double[] values = new double[layout.Inputs.Count];
        foreach (var (phase, map) in phases.Zip(shared.Maps).Reverse())
        foreach (int slot in phase.Model.Layout.Inputs)
            values[map[slot]] = phase.Inputs[slot];

        foreach (var ((phase, state), parameter) in shared.FreeStarts)
            values[parameter] = phases[phase].Inputs[state];

        bool AreAlike(int first, int second) =>
            phases[first].Model == phases[second].Model
            && shared.Maps[first].SequenceEqual(shared.Maps[second])
            && Members(phases[first]).SequenceEqual(Members(phases[second]));

        int[] firstAlike = [.. phases.Select((_, phase) => Enumerable.Range(0, phase + 1).First(other => AreAlike(other, phase)))];
        int[] distinct = [.. firstAlike.Distinct()];
        var inputs = new PhaseInputs(
            shared.Quantities[..values.Length],
            shared.Selector,
            [.. firstAlike.Select(phase => Array.IndexOf(distinct, phase))]
        );

        KernelSource Source(int phase, int kernel)
        {
            var (model, map) = (phases[phase].Model, shared.Maps[phase]);
            var source = new KernelSource(model, phases[phase].Statement.Instance, -1, map[..model.InputCount], []);
            if (kernel == Equations)
                return source with
                {
                    Kernel = Equations,
                    Rows = [.. model.Layout.Unknowns.Select(slot => layout.Unknowns.IndexOf(map[slot]))],
                    Plain = [.. layout.Algebraics.Except(map).Select(slot => (layout.Unknowns.IndexOf(slot), slot, -values[slot]))],
                };

            int output = model.All(QuantityKind.Output).FirstOrDefault(output => shared.Quantities[map[output]].Kernel == kernel, -1);
            int own = output < 0 ? -1 : model.Quantities[output].Kernel;
            return source with { Kernel = own, Rows = [.. Enumerable.Range(0, own < 0 ? 0 : model.Kernels[own].Rows)] };
        }

        KernelMerge Merge(int kernel)
        {
            var sources = Array.ConvertAll(distinct, phase => Source(phase, kernel));
            return new(sources, inputs, kernel == Equations ? layout.Unknowns.Count : sources.Max(source => source.Rows.Length));
        }

        int kernels = 1 + Math.Max(Equations, shared.Quantities.Max(info => info.Kernel));
        return new(phases, shared, [.. Enumerable.Range(0, kernels).Select(Merge)], values);
    }

    protected internal override void Read(IModel model, Span<double> inputs) => values.CopyTo(inputs);

    protected internal override Kernel<T> CreateKernel<T>(int index, IModel model) =>
        new PhasedKernel<T>(index < merges.Length ? merges[index] : switching.Kernels[index - merges.Length]);

    protected internal override KernelShape[] DescribeSwitches(List<SwitchInfo> switches)
    {
        switches.AddRange(switching.Switches);
        return Array.ConvertAll(switching.Kernels, merge => merge.Shape);
    }

    protected internal override (string Name, object Value)[] NonNumericMembers(IModel model) => [.. phases.SelectMany(Members)];

    private static IEnumerable<(string Name, object Value)> Members(PhaseStatement phase) =>
        phase.Model.NonNumericMembers(phase.Statement.Instance);
}
