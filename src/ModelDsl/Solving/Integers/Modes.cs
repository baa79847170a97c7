using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>The integer controls in which a model is not affine, and every combination of their values.</summary>
/// <remarks>
/// A model that is affine in a control at half its value does what switching fast between two values does. Any other model does not, and
/// may not even be defined there. Its relaxation must mix the modes themselves.
/// </remarks>
/// <param name="Slots">The controls.</param>
/// <param name="Values">For each mode, the value of each of them.</param>
internal sealed record Modes(int[] Slots, int[][] Values)
{
    /// <summary>Each mode costs an evaluation of the model, and a variable in every move.</summary>
    private const int MaxCount = 64;

    /// <summary>A smooth control with more values is nearly affine between neighbouring ones, so it needs no modes.</summary>
    private const int MaxCoarseValues = 16;

    public int Count => Values.Length;

    /// <summary>Null if no control needs any.</summary>
    public static Modes? Of(ProblemSpec spec)
    {
        int[] slots = Check(spec);
        if (slots.Length == 0)
            return null;
        List<int[]> all = [Array.Empty<int>()];
        foreach (var bounds in slots.Select(spec.WholeBounds))
            all =
            [
                .. all.SelectMany(_ => Enumerable.Range((int)bounds.Lower, (int)bounds.Values()), (mode, value) => (int[])[.. mode, value]),
            ];
        return new(slots, [.. all]);
    }

    /// <summary>Returns the controls that need modes, unless those are too many.</summary>
    public static int[] Check(ProblemSpec spec)
    {
        int[] controls = spec.IsStatic ? [] : [.. spec.IntegerSlots().Where(spec.Layout.Controls.Contains)];
        var curved = spec
            .Model.Kernels.SelectMany(kernel => kernel.HessianRows.Zip(kernel.HessianColumns))
            .Where(entry => controls.Contains(entry.First) && controls.Contains(entry.Second))
            .SelectMany(entry => (int[])[entry.First, entry.Second])
            .ToHashSet();
        bool NeedsModes(int slot) =>
            spec.Model.Quantities[slot].Piecewise || (curved.Contains(slot) && spec.WholeBounds(slot).Values() <= MaxCoarseValues);
        int[] slots = Array.FindAll(controls, NeedsModes);
        if (spec.Combinations(slots) > MaxCount)
            throw new ProblemException(
                Invariant($"The integer controls {spec.Names(slots)} have too many combinations: {spec.Combinations(slots):G6}, and at ")
                    + $"most {MaxCount} are supported. Controls count here unless the model is affine in them. Narrow their bounds, or "
                    + "write their effect as a product, such as On * Power in place of a condition."
            );

        return slots;
    }
}
