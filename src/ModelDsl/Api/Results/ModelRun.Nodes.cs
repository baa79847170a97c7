using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl;

// The checks of the limits that have a meaning at the nodes only: those on rates, and those on a risk measure.
public abstract partial class ModelRun<TModel>
{
    private ConstraintCheck CheckRates(ConstraintSpec constraint)
    {
        var worst = NodeValues.Worst(Trajectories, Integration, constraint, NodesOf(constraint));
        double[] weights = Trajectories.Spec.Scenarios.Weights;
        return new(constraint, [.. worst.Select(peak => peak.Excess)], [.. worst.Select(peak => peak.Time)], weights);
    }

    /// <summary>The excess is that of the measure, and so the same in all scenarios.</summary>
    private ConstraintCheck CheckRisk(ConstraintSpec constraint)
    {
        double[] weights = Trajectories.Spec.Scenarios.Weights;
        double ExcessOf(double[] values) =>
            values.Any(double.IsNaN)
                ? double.NaN
                : Math.Max(
                    constraint.Risk!.Of(values, weights) - constraint.Max,
                    constraint.Min + constraint.Risk.Of(Array.ConvertAll(values, value => -value), weights)
                );
        double[] InAll(double value) => Array.ConvertAll(weights, _ => value);
        if (!constraint.IsPath)
            return new(constraint, InAll(ExcessOf([.. Values(constraint.Form)])), null, weights);

        int[] nodes = NodesOf(constraint);
        double[][] paths = NodeValues.Of(Trajectories, Integration, constraint.Form, nodes);
        var (excess, time) = nodes
            .Select((node, i) => (Excess: ExcessOf(Array.ConvertAll(paths, path => path[i])), Time: Trajectories.Times[node]))
            .DefaultIfEmpty((Excess: 0, Time: 0))
            .MaxBy(peak => ConstraintCheck.Severity(peak.Excess));
        return new(constraint, InAll(excess), InAll(time), weights);
    }

    private int[] NodesOf(ConstraintSpec path)
    {
        var timeline = Trajectories.Timeline;
        var (first, last) = timeline.NodesOf(path.Form.Parts[0].Sample);
        bool Holds(int node) =>
            path.HasRates ? Rates.AreLimited(Trajectories.Spec, timeline, path.Form, node) : timeline.Nodes[node].IsChecked;
        return [.. Enumerable.Range(first, last - first + 1).Where(Holds)];
    }
}
