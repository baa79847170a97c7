using MathNet.Numerics.Distributions;

namespace ModelDsl.Specification;

/// <summary>Makes scenarios by choosing probabilities for each variable and taking its quantiles at them.</summary>
internal static class Sampling
{
    public static double[] Independent(int count, SplitMix random) => [.. Enumerable.Range(0, count).Select(_ => random.NextProbability())];

    public static double[] Stratified(int count, SplitMix random)
    {
        // The last sum can round up to the count.
        double[] probabilities =
        [
            .. Enumerable.Range(0, count).Select(stratum => Math.Min((stratum + random.NextProbability()) / count, Math.BitDecrement(1))),
        ];
        for (int last = count - 1; last > 0; last--)
        {
            int other = random.NextIndex(last + 1);
            (probabilities[last], probabilities[other]) = (probabilities[other], probabilities[last]);
        }

        return probabilities;
    }

    public static ScenarioSet Draw<TModel>(
        int count,
        int seed,
        (Quantity<TModel> Variable, IUnivariateDistribution Distribution)[] variables,
        Func<int, SplitMix, double[]> probabilities
    )
    {
        var set = Blank(variables, _ => count);

        // Each variable has a stream of its own, so that one more variable or scenario changes none of the others.
        var seeds = new SplitMix((ulong)seed);
        foreach (var (column, (variable, distribution)) in variables.Index())
        {
            var values = Quantiles.Of(variable.Name, distribution, probabilities(count, new SplitMix(seeds.Next())));
            for (int row = 0; row < count; row++)
                set.Values[row * variables.Length + column] = values[row];
        }

        return set;
    }

    public static ScenarioSet Grid<TModel>(int points, (Quantity<TModel> Variable, IUnivariateDistribution Distribution)[] variables)
    {
        if (points < 1)
            throw new ProblemException(FormattableString.Invariant($"A grid needs at least 1 point for each variable, not {points}."));
        var set = Blank(variables, all => Math.Pow(points, all.Length));
        double[] middles = [.. Enumerable.Range(0, points).Select(stratum => (stratum + 0.5) / points)];
        return Combine(set, [.. variables.Select(pair => Quantiles.Of(pair.Variable.Name, pair.Distribution, middles))]);
    }

    public static ScenarioSet Grid<TModel>((Quantity<TModel> Variable, double[] Values)[] variables)
    {
        static int Length((Quantity<TModel> Variable, double[] Values) axis) =>
            axis.Values.Length > 0 && axis.Values.All(double.IsFinite)
                ? axis.Values.Length
                : throw new ProblemException($"The grid of {axis.Variable.Name} needs at least one value, and all must be finite.");

        return Combine(
            Blank(variables, all => all.Aggregate(1.0, (count, axis) => count * Length(axis))),
            [.. variables.Select(axis => axis.Values)]
        );
    }

    private static ScenarioSet Combine(ScenarioSet set, double[][] axes)
    {
        for (int row = 0; row < set.Weights.Length; row++)
        {
            for (int column = axes.Length - 1, rest = row; column >= 0; rest /= axes[column--].Length)
                set.Values[row * axes.Length + column] = axes[column][rest % axes[column].Length];
        }

        return set;
    }

    /// <summary>Checks the variables and then their count of scenarios, and makes a set whose values are still to be filled in.</summary>
    private static ScenarioSet Blank<TModel, TSource>(
        (Quantity<TModel> Variable, TSource Source)[] variables,
        Func<(Quantity<TModel>, TSource)[], double> counter
    )
    {
        if (variables is null or [])
            throw new ProblemException("Sampling needs at least one variable.");
        HashSet<int> seen = [];
        foreach (var (position, (variable, source)) in variables.Index())
        {
            if (variable is null)
                throw new ProblemException($"Sampled variable {position} is null.");
            if (source is null)
                throw new ProblemException($"The distribution or the values of {variable.Name} are null.");
            if (ScenarioRules.Objection(variable.Info) is { } objection)
                throw new ProblemException(objection);
            if (!seen.Add(variable.Index))
                throw new ProblemException($"{variable.Name} is sampled twice.");
        }

        double count = counter(variables);
        if (count < 1)
            throw new ProblemException(FormattableString.Invariant($"Sampling needs a count of at least 1, not {count}."));
        ScenarioRules.CheckSize(count, variables.Length);
        return new(
            variables[0].Variable.Model,
            [.. variables.Select(pair => pair.Variable.Index)],
            new double[(int)count * variables.Length],
            ScenarioRules.EqualWeights((int)count)
        );
    }
}
