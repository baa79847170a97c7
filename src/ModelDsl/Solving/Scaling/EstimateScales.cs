using ModelDsl.Dynamics;
using ModelDsl.Numerics;

namespace ModelDsl.Solving;

/// <summary>
/// Sizes for estimated parameters that have no nominal value, whose guesses often say nothing. A parameter's natural size changes
/// some state across the horizon, or some measured quantity, by that quantity's own size.
/// </summary>
internal static unsafe class EstimateScales
{
    /// <summary>A parameter below this share of its natural size is near zero, and its value is no size.</summary>
    private const double MinShare = 0.01;

    private const int MaxScenarios = 32;

    /// <summary>
    /// Amends the magnitudes of a guess. A rate constant of size 1 on a horizon of hours, counted in seconds, would end every
    /// profile at once, and one of 1e-9 would have no gradient to speak of.
    /// </summary>
    public static void AtGuess(Trajectories trajectories, double[] magnitudes)
    {
        foreach (var (slot, natural) in Natural(trajectories))
            magnitudes[slot] =
                magnitudes[slot] > 0 ? Math.Max(magnitudes[slot], Math.Min(1, MinShare * natural))
                : natural < 1 ? natural
                : 0;
    }

    /// <summary>Unlike other sizes, these follow a result that is far below 1.</summary>
    public static Scales AtResult(Trajectories trajectories, double[] magnitudes, Scales scales)
    {
        double[] values = [.. scales.Values];
        foreach (var (slot, natural) in Natural(trajectories))
            values[slot] = Scales.Round(Math.Max(magnitudes[slot], Math.Min(MinShare * natural, Math.Max(values[slot], 1))));
        return scales with { Values = values };
    }

    /// <summary>
    /// Of the parameters that have any direct effect along the trajectories, with each measured state held at its last measurement.
    /// </summary>
    private static IEnumerable<(int Slot, double Size)> Natural(Trajectories trajectories)
    {
        var spec = trajectories.Spec;
        int[] slots = spec.Fit is null
            ? []
            : [.. spec.Decided.Where(slot => spec.IsFree(slot) && double.IsNaN(spec.Model.Quantities[slot].Nominal))];
        if (slots.Length == 0)
            return [];
        using var arena = new Arena();
        var workspace = new Workspace<Lanes1>(spec.ArgumentsBy(slots), spec.Instance, [], arena);
        int[] quantities = [.. spec.Fit!.Misfits.Select(misfit => misfit.Quantity).Distinct()];
        var shape = new PointShape(workspace.Arguments, equations: true, quantities);
        var function = shape.Create(workspace);
        var measured = spec.Fit.Misfits.ToLookup(misfit => trajectories.Timeline.IndexOf(misfit.Time));
        int first = shape.Rows - quantities.Length;
        double* point = (double*)workspace.Values,
            rows = arena.Allocate<double>(shape.Rows + shape.JacobianLength),
            jacobian = rows + shape.Rows;
        double[] sizes = new double[shape.Rows],
            slopes = new double[shape.Jacobian.Length];
        for (int scenario = 0; scenario < trajectories.Count; scenario += 1 + trajectories.Count / MaxScenarios)
        {
            var held = new Dictionary<int, double>();
            trajectories.LoadScenarios(workspace.Values, scenario);
            function.SetParameters();
            for (int node = 0; node < trajectories.Times.Length; node++)
            {
                trajectories.LoadNode(workspace.Values, scenario, node);
                foreach (var misfit in measured[node].Where(misfit => !double.IsNaN(misfit.Value(scenario))))
                    Raise(ref sizes[first + Array.IndexOf(quantities, misfit.Quantity)], held[misfit.Quantity] = misfit.Value(scenario));
                for (int state = 0, slot = Arguments.FirstState; state < trajectories.Arguments.States; state++, slot++)
                    Raise(ref sizes[state], (point[slot] = held.GetValueOrDefault(slot, point[slot])) / trajectories.Times[^1]);
                function.Differentiate(Mesh.Whole, null, (Lanes1*)rows, (Lanes1*)jacobian, null);
                foreach (var (i, entry) in shape.Jacobian.Index())
                    Raise(ref slopes[i], jacobian[entry.Index]);
            }
        }

        var effects = new double[spec.Model.InputCount];
        foreach (var (entry, slope) in shape.Jacobian.Zip(slopes))
            Raise(ref effects[entry.Column], slope / sizes[entry.Row]);
        spec.Cluster?.Follow(effects);
        return slots.Where(slot => effects[slot] > 0).Select(slot => (slot, 1 / effects[slot]));
    }

    private static void Raise(ref double largest, double value) =>
        largest = double.IsFinite(value) ? Math.Max(largest, Math.Abs(value)) : largest;
}
