using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Writes the squares of an estimate into the stages: misfits, model noise, and priors or an arrival cost.</summary>
internal sealed class FitRows(ProblemSpec spec, Timeline timeline, DecisionTable table, StageDraft[] stages)
{
    /// <summary>The program takes the mean across scenarios, and an estimate wants their sum.</summary>
    private readonly double count = spec.ScenarioCount;

    public void AddAll(LeastSquares fit)
    {
        foreach (
            var misfits in Enumerable.Range(0, fit.Misfits.Length).GroupBy(index => (fit.Misfits[index].Quantity, fit.Misfits[index].Law))
        )
        {
            var (quantity, law) = misfits.Key;
            FunctionShape shape = law is null
                ? new MisfitShape(table.Arguments, quantity)
                : new LikelihoodShape(table.Arguments, quantity, law);
            foreach (int index in misfits)
                AddMisfit(shape, index);
        }

        foreach (var (slot, deviation) in spec.Noise.Where(noise => spec.Layout.Point.Contains(noise.Key)))
            AddNoise(slot, deviation);
        if (fit.Arrival is { } arrival)
        {
            AddArrival(arrival);
            return;
        }

        foreach (var (slot, prior) in spec.Priors.Where(prior => !spec.HasLogarithmicPrior(prior.Key)))
        {
            var away = table.Argument(slot, 0)! - prior.Mean;
            AddSquare(0, away, (spec.IsOwn(slot) ? count : 1) / prior.Variance);
        }
    }

    /// <summary>A law divides by the deviation itself.</summary>
    private double Weight(Misfit misfit, int scenario) =>
        double.IsNaN(misfit.Value(scenario)) ? 0
        : misfit.Law is null ? count / Math.Pow(misfit.Deviation(scenario), 2)
        : count;

    private void AddMisfit(FunctionShape shape, int index)
    {
        int node = timeline.NodeOf(spec.Fit!.Misfits[index]),
            spare = table.Arguments.Spare;
        var weight = Decision.Given((problem, scenario) => Weight(problem.Fit!.Misfits[index], scenario));
        var target = Decision.Given((problem, scenario) => problem.Fit!.Misfits[index].Value(scenario));
        var reference =
            shape is MisfitShape ? null : Decision.Given((problem, scenario) => problem.Fit!.Misfits[index].Deviation(scenario));
        Affine? ArgumentOf(int argument)
        {
            if (argument < spare)
                return table.Argument(argument, node);
            return argument == spare ? weight
                : argument == spare + 1 ? target
                : reference!;
        }

        stages[node].Call(shape, ArgumentOf).Uses.Add((0, stages[node].Objective, 1));
    }

    private void AddNoise(int slot, double deviation)
    {
        foreach (var (userNode, node) in timeline.UserTimes.Select(timeline.IndexOf).Index().Skip(1))
        {
            var state = table.Point(node, slot);
            var noise = new Decision(state.Key with { Kind = KeyKind.Noise }, Role.Chosen, Bounds.None);
            stages[node - 1].Rows.First(row => row.Defines == state).Linear.Add(noise);
            double weight = count / (deviation * deviation);
            if (spec.Loop?.NoiseFactor is { } factor)
                AddSquare(node - 1, noise, Decision.Given((_, _) => weight / Math.Pow(factor(userNode), 2)));
            else
                AddSquare(node - 1, noise, weight);
        }
    }

    private void AddArrival(Arrival arrival)
    {
        Decision[] normals =
        [
            .. arrival.Slots.Select(
                (_, i) => new Decision(new(KeyKind.Arrival, new ScaleGroups(spec).Normal, Part: i), Role.Chosen, Bounds.None)
            ),
        ];
        foreach (var (i, slot) in arrival.Slots.Index())
        {
            var row = stages[0].Add(new(new(KeyKind.Arrival, slot), default));
            row.Linear.Add(Decision.Given((_, _) => arrival.Mean[i]) - table.Argument(slot, 0)!);
            foreach (int j in Enumerable.Range(0, i + 1))
                stages[0].AddProduct(table.Product, row, Decision.Given((_, _) => arrival.Root[i][j]), normals[j], 1);
            AddSquare(0, normals[i], 1);
        }
    }

    private void AddSquare(int stage, Affine of, Affine weight) =>
        stages[stage].AddProduct(table.Product, stages[stage].Objective, weight, of, of);
}
