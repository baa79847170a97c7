using System.Collections.Immutable;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>One scenario's duty to meet the constraints of one chance.</summary>
internal readonly record struct Duty(int Chance, int Scenario);

/// <summary>The chances of a problem, and which sets of duties they let go.</summary>
internal sealed class Chances
{
    /// <summary>A sum of weights that should reach a probability may fall short of it by this much.</summary>
    private const double WeightRounding = 1e-12;

    private readonly Chance[] chances;
    private readonly ProblemSpec whole;

    public Chances(ProblemSpec spec)
    {
        var groups = spec.Constraints.Index().Where(limit => limit.Item.Chance is not null).GroupBy(limit => limit.Item.Chance!).ToArray();
        chances = Array.ConvertAll(groups, group => group.Key);
        Constraints = Array.ConvertAll(groups, group => group.Select(limit => limit.Index).ToArray());
        whole = spec.Part?.Whole ?? spec;
        Weights = whole.Scenarios.Weights;
        All = [.. Enumerable.Range(0, chances.Length).SelectMany(chance => Weights.Select((_, scenario) => new Duty(chance, scenario)))];
        Weightless = [.. All.Where(duty => Weights[duty.Scenario] == 0)];
    }

    /// <summary>For each chance, the numbers of its constraints.</summary>
    public int[][] Constraints { get; }

    /// <summary>Of the scenarios of all ranks.</summary>
    public double[] Weights { get; }

    public Duty[] All { get; }

    /// <summary>These are always released.</summary>
    public ImmutableHashSet<Duty> Weightless { get; }

    /// <summary>Whether any scenario that has a weight can be released.</summary>
    public bool LeaveChoice => All.Any(duty => Weights[duty.Scenario] > 0 && Fits(Weights[duty.Scenario], Spare(duty.Chance)));

    /// <summary>The weight that a chance can release.</summary>
    public double Spare(int chance) => 1 - chances[chance].Probability;

    public bool MayAdd(ImmutableHashSet<Duty> released, Duty added)
    {
        double weight = released.Where(duty => duty.Chance == added.Chance).Select(duty => Weights[duty.Scenario]).Order().Sum();
        return Fits(weight + Weights[added.Scenario], Spare(added.Chance));
    }

    /// <summary>Whether it makes no difference which of two is released, as among the draws of a discrete distribution.</summary>
    public bool AreTwins(Duty first, Duty second) =>
        whole is { Tree: null, Fit: null }
        && first.Chance == second.Chance
        && Weights[first.Scenario] == Weights[second.Scenario]
        && whole.Scenarios.Row(first.Scenario).SequenceEqual(whole.Scenarios.Row(second.Scenario));

    /// <summary>The first duties of a ranking that fit into a share of the spare weight.</summary>
    public ImmutableHashSet<Duty> First(IEnumerable<Duty> ranking, double share = 1)
    {
        var released = Weightless.ToBuilder();
        var weights = new double[chances.Length];
        foreach (var duty in ranking)
        {
            if (!Fits(weights[duty.Chance] + Weights[duty.Scenario], share * Spare(duty.Chance)))
                continue;
            weights[duty.Chance] += Weights[duty.Scenario];
            released.Add(duty);
        }

        return released.ToImmutable();
    }

    /// <summary>Some scenario must stay, however small the probability is.</summary>
    private static bool Fits(double weight, double spare) => weight <= Math.Min(spare + WeightRounding, 1 - WeightRounding);
}
