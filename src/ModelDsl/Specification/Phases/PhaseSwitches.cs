using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>The switches of all phases as those of their shared model, with the kernels that <see cref="SwitchInfo"/> describes.</summary>
/// <remarks>Outside its own phases a guard is constant, so nothing switches on it there.</remarks>
internal sealed class PhaseSwitches
{
    /// <summary>It lies on neither zero nor any other whole number.</summary>
    private const double IdleGuard = 0.5;

    private readonly KernelMerge[] smooth;
    private readonly VariableLayout layout;

    /// <summary>For each source: its model's held form if it has one, and the number of its first switch and of its first share.</summary>
    private readonly (HeldModel? Model, int FirstSwitch, int FirstShare)[] sources;
    private readonly int shares;

    /// <param name="smooth">The shared model's own kernels.</param>
    /// <param name="layout">Its layout.</param>
    public PhaseSwitches(KernelMerge[] smooth, VariableLayout layout)
    {
        this.smooth = smooth;
        this.layout = layout;
        List<SwitchInfo> all = [];
        sources = new (HeldModel?, int, int)[smooth[0].Parts.Length];
        for (int source = 0; source < sources.Length; source++)
        {
            int[] Shared(int[] own) =>
                [.. smooth.Index().Where(merge => own.Contains(merge.Item.Parts[source].Source.Kernel)).Select(merge => merge.Index)];

            var held = smooth[0].Parts[source].Source.Model.Held;
            sources[source] = (held, all.Count, all.Count(each => each.CanRest));
            all.AddRange((held?.Switches ?? []).Select(each => each with { Kernels = Shared(each.Kernels) }));
        }

        Switches = [.. all];
        shares = all.Count(each => each.CanRest);
        Kernels = all.Count == 0 ? [] : Merge();
    }

    public SwitchInfo[] Switches { get; }

    public KernelMerge[] Kernels { get; }

    /// <summary>The slot among the held inputs of one of the shared model's.</summary>
    private int Shifted(int slot) => slot < layout.Point.End ? slot : slot + shares;

    private KernelMerge[] Merge()
    {
        var (quantities, selector, sourceOf) = smooth[0].Inputs;
        var added = new QuantityInfo("a mode or a share", QuantityKind.Constant);
        var inputs = new PhaseInputs(
            [
                .. quantities[..layout.Point.End],
                .. Enumerable.Repeat(added, shares),
                .. quantities[layout.Point.End..],
                .. Enumerable.Repeat(added, 2 * Switches.Length + layout.Controls.Count),
            ],
            Shifted(selector),
            sourceOf
        );

        KernelMerge Of(int rows, Func<int, KernelSource> source) =>
            new([.. Enumerable.Range(0, sources.Length).Select(source)], inputs, rows);

        bool resets = Array.Exists(Switches, each => each.Resets);
        return
        [
            Of(smooth[0].Shape.Rows + shares, Equations),
            .. smooth.Skip(1).Select(merge => Of(merge.Shape.Rows, source => Held(merge.Parts[source].Source, source))),
            Of(Switches.Length, source => OfSwitches(source, ^3, IdleGuard)),
            Of(Switches.Length, source => OfSwitches(source, ^2, 0)),
            Of(resets ? layout.States.Count : 0, source => AfterResets(source, resets)),
        ];
    }

    /// <summary>The same kernel of the source's held form.</summary>
    private KernelSource Held(KernelSource own, int source)
    {
        var (held, firstSwitch, firstShare) = sources[source];
        if (held is null)
            return own with { Slots = Array.ConvertAll(own.Slots, Shifted) };

        var slots = new int[held.InputCount];
        foreach (var (slot, shared) in own.Slots.Index())
            slots[held.QuantityOf(slot)] = Shifted(shared);

        int modes = Shifted(layout.Inputs.End);
        for (int index = 0; index < held.Switches.Length; index++)
        {
            slots[held.Modes[index]] = modes + firstSwitch + index;
            slots[held.Flags[index]] = modes + Switches.Length + firstSwitch + index;
            if (held.Switches[index].CanRest)
                slots[held.ShareOf(index)] = layout.Point.End + firstShare++;
        }

        foreach (var (index, control) in own.Model.Layout.Controls.Index())
            slots[held.ControlRates[index]] = modes + 2 * Switches.Length + layout.Controls.IndexOf(own.Slots[control]);

        return own with
        {
            Model = held,
            Slots = slots,
        };
    }

    private KernelSource HeldEquations(int source) => Held(smooth[0].Parts[source].Source, source);

    /// <summary>The share of another phase's switch is zero.</summary>
    private KernelSource Equations(int source)
    {
        var held = HeldEquations(source);
        var idle = Enumerable.Range(layout.Point.End, shares).Except(held.Slots);
        return held with
        {
            Rows = [.. held.Model.Layout.Unknowns.Select(slot => layout.Unknowns.IndexOf(held.Slots[slot]))],
            Plain = [.. held.Plain, .. idle.Select(slot => (layout.Unknowns.IndexOf(slot), slot, 0.0))],
        };
    }

    /// <summary>A kernel with a row for each switch, in which those of other phases have a constant.</summary>
    private KernelSource OfSwitches(int source, Index kernel, double idle)
    {
        var (held, first, _) = sources[source];
        int[] rows = [.. Enumerable.Range(first, held?.Switches.Length ?? 0)];
        return HeldEquations(source) with
        {
            Kernel = held is null ? -1 : kernel.GetOffset(held.Kernels.Count),
            Rows = rows,
            Plain = [.. Enumerable.Range(0, Switches.Length).Except(rows).Select(row => (row, -1, idle))],
        };
    }

    /// <summary>A state that the source cannot reset keeps its value.</summary>
    private KernelSource AfterResets(int source, bool anyResets)
    {
        var held = HeldEquations(source);
        bool resets = sources[source].Model?.AfterResets.Count > 0;
        int[] states = resets ? [.. held.Model.Layout.States.Select(slot => held.Slots[slot])] : [];
        return held with
        {
            Kernel = resets ? held.Model.Kernels.Count - 1 : -1,
            Rows = Array.ConvertAll(states, layout.States.IndexOf),
            Plain = anyResets ? [.. layout.States.Except(states).Select(slot => (layout.States.IndexOf(slot), slot, 0.0))] : [],
        };
    }
}
