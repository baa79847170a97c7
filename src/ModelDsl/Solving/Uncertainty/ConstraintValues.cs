using ModelDsl.Dynamics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Reads the constraints and the costs of each scenario from a solved point that holds the scenarios of all ranks.</summary>
internal sealed class ConstraintValues(Candidate point)
{
    private readonly Trajectories trajectories = point.Trajectories;

    /// <summary>The rows that have the limits of a constraint, and their numbers.</summary>
    public (int Index, Key Key)[] RowsOf(int constraint)
    {
        int group = new ScaleGroups(trajectories.Spec).Constraint(constraint);
        bool Limits(Key key) => key.Kind == KeyKind.Constraint && key.ScaleGroup == group && Math.Abs(key.Part) <= 1;
        return [.. (point.Multipliers?.Rows ?? []).Index().Where(row => Limits(row.Item))];
    }

    /// <summary>By scenario, how far a constraint is left at each node where it holds; negative where there is room.</summary>
    public double[][] Excesses(int index)
    {
        var constraint = trajectories.Spec.Constraints[index];
        int[] nodes = [.. RowsOf(index).Select(row => row.Key.NodeIn(trajectories.Timeline)).Distinct()];
        double[][] values = constraint.IsPath
            ? NodeValues.Of(trajectories, point.Integration, constraint.Form, nodes)
            : Array.ConvertAll(ValuesOf(constraint.Form), value => new[] { value });
        return Array.ConvertAll(values, atNodes => Array.ConvertAll(atNodes, constraint.Excess));
    }

    /// <summary>Each scenario's cost, with all its penalties and prices.</summary>
    public double[] Costs()
    {
        var spec = trajectories.Spec;
        double[] costs = ValuesOf(spec.Goal!.Form.Times(spec.Goal.Sign));
        foreach (var (index, constraint) in spec.Constraints.Index())
        {
            if ((constraint.Penalty ?? constraint.Price) is not { } penalty)
                continue;
            foreach (var (scenario, excesses) in Excesses(index).Index())
                costs[scenario] += penalty * excesses.Sum(excess => Math.Max(0, excess - constraint.AllowanceOf(scenario)));
        }

        int[] nodes = Array.ConvertAll(trajectories.Timeline.MoveTimes, trajectories.Timeline.IndexOf);
        foreach (var (slot, weight) in spec.MovePenalties)
        {
            for (int scenario = 0; scenario < costs.Length; scenario++)
            {
                double[] moves = Array.ConvertAll(nodes, node => trajectories[scenario][trajectories.Place(node, slot)]);
                costs[scenario] += weight * moves.Zip(moves.Skip(1), (before, after) => (after - before) * (after - before)).Sum();
            }
        }

        return costs;
    }

    private double[] ValuesOf(Modeling.LinearForm form) => TermSampler.Values(trajectories, point.Integration, form, 0, trajectories.Count);
}
