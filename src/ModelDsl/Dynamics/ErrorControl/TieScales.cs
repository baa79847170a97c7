using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// The scales of the multipliers of <see cref="Ties"/>. They are zero at every solution, so their values tell nothing. Each gets the
/// change that is worth as much as the other terms of a residual.
/// </summary>
internal static class TieScales
{
    /// <summary>Fills in the multipliers' scales among those of all inputs, and returns them.</summary>
    public static double[] Completed(ProblemSpec spec, double[] scales)
    {
        var model = spec.Model;
        if (model.Multipliers.Count == 0)
            return scales;
        var slopes = SlopesAtStart(spec);
        HashSet<int> open = [.. model.Multipliers];

        // A tie on algebraic variables alone has a multiplier that meets only other multipliers.
        for (int before = 0; before != open.Count; )
        {
            before = open.Count;
            var sizes = new double[model.Kernels[ModelDescriptor.Equations].Rows];
            foreach (var (row, slot, slope) in slopes.Where(entry => !open.Contains(entry.Slot)))
                sizes[row] = Math.Max(sizes[row], slope * scales[slot]);
            var found = slopes.Where(entry => open.Contains(entry.Slot) && sizes[entry.Row] > 0).ToLookup(entry => entry.Slot);
            foreach (var entries in found)
                scales[entries.Key] = entries.Min(entry => sizes[entry.Row] / entry.Slope);
            open.RemoveWhere(found.Contains);
        }

        foreach (int slot in open)
            scales[slot] = 1;
        return scales;
    }

    /// <summary>The sizes of the residuals' derivatives by the unknowns, in the first scenario.</summary>
    private static (int Row, int Slot, double Slope)[] SlopesAtStart(ProblemSpec spec)
    {
        var shape = spec.Model.Kernels[ModelDescriptor.Equations];
        var kernel = spec.Model.CreateKernel<Lanes1>(ModelDescriptor.Equations, spec.Instance);
        Lanes1[] inputs = [.. spec.Layout.Inputs.Select(slot => new Lanes1(spec.Scenarios.Value(0, slot)))],
            work = new Lanes1[shape.WorkLength + 1],
            values = new Lanes1[shape.Rows],
            jacobian = new Lanes1[shape.JacobianRows.Length];
        kernel.SetParameters(ref inputs[0], ref work[0]);
        kernel.SetControls(ref inputs[0], ref work[0], derivatives: true);
        kernel.Jacobian(ref inputs[0], ref work[0], ref values[0], ref jacobian[0]);
        return
        [
            .. jacobian
                .Select((value, i) => (Row: shape.JacobianRows[i], Slot: shape.JacobianColumns[i], Slope: Math.Abs(Lanes1.Sum(value))))
                .Where(entry => entry.Row >= spec.Layout.States.Count && spec.Layout.Unknowns.Contains(entry.Slot))
                .Where(entry => entry.Slope is > 0 and < double.PositiveInfinity),
        ];
    }
}
