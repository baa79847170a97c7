using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>Rates of controls and path terms, at the nodes of finished trajectories.</summary>
internal static class NodeValues
{
    public static double Rate(Trajectories trajectories, int scenario, int control, int node)
    {
        if (Rates.Of(trajectories.Spec, trajectories.Timeline, control, node) is not var (from, to, duration))
            return 0;
        double[] row = trajectories[scenario];
        double At(Rates.Place place) =>
            place.Node < 0
                ? trajectories.Spec.Loop!.PreviousMoves![control]
                : row[trajectories.Place(place.Node, control)]
                    + place.Fraction * row[trajectories.Place(place.Node, trajectories.Arguments.ChangeOf(control))];

        // Free times stretch the time between the two values.
        int end = to.Node + (int)to.Fraction;
        return (At(to) - At(from)) / (from.Node < 0 ? duration : trajectories.Times[end] - trajectories.Times[from.Node]);
    }

    /// <summary>For each scenario, the most by which a path constraint is left at some nodes, and when.</summary>
    public static (double Excess, double Time)[] Worst(
        Trajectories trajectories,
        IntegratorSettings integration,
        ConstraintSpec constraint,
        int[] nodes
    ) =>
        Array.ConvertAll(Of(trajectories, integration, constraint.Form, nodes), values =>
            values
                .Select((value, i) => (Excess: constraint.Excess(value), Time: trajectories.Times[nodes[i]]))
                .DefaultIfEmpty((Excess: double.NegativeInfinity, Time: 0))
                .MaxBy(peak => double.IsNaN(peak.Excess) ? double.PositiveInfinity : peak.Excess)
        );

    /// <summary>A path term by scenario, at each of some nodes.</summary>
    public static double[][] Of(Trajectories trajectories, IntegratorSettings integration, LinearForm form, int[] nodes)
    {
        double[][] values = [.. Enumerable.Range(0, trajectories.Count).Select(_ => Array.ConvertAll(nodes, _ => form.Constant))];
        foreach (var (sample, factor) in form.Parts)
        {
            using var sampler = new TermSampler(trajectories, integration, sample.Quantity);
            double At(int scenario, int node) =>
                sample.IsRate ? Rate(trajectories, scenario, sample.Quantity, node) : sampler.At(scenario, (node, 0));
            for (int scenario = 0; scenario < values.Length; scenario++)
            for (int i = 0; i < nodes.Length; i++)
                values[scenario][i] += factor * At(scenario, nodes[i]);
        }

        return values;
    }
}
