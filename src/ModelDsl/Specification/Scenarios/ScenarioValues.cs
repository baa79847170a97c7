using System.Collections;

namespace ModelDsl;

/// <summary>One value for each scenario, with statistics under the scenarios' weights. A failed scenario is NaN, and so are they.</summary>
public sealed class ScenarioValues : IReadOnlyList<double>
{
    /// <summary>A sum of weights that should reach a level may fall short of it by this much.</summary>
    private const double WeightRounding = 1e-12;

    private readonly double[] values;
    private readonly double[] weights;

    internal ScenarioValues(double[] values, double[] weights)
    {
        this.values = values;
        this.weights = weights;
    }

    /// <summary>The number of scenarios.</summary>
    public int Count => values.Length;

    /// <summary>The weight of each scenario. They sum to 1.</summary>
    public IReadOnlyList<double> Weights => weights.AsReadOnly();

    /// <summary>The weighted mean.</summary>
    public double Mean => values.Zip(weights, (value, weight) => value * weight).Sum();

    /// <summary>The root of the weighted mean of the squared differences from the mean.</summary>
    public double StandardDeviation
    {
        get
        {
            double mean = Mean;
            return Math.Sqrt(values.Zip(weights, (value, weight) => weight * (value - mean) * (value - mean)).Sum());
        }
    }

    /// <summary>The value in one scenario.</summary>
    public double this[int scenario] => values[scenario];

    /// <summary>The least value such that those up to it have at least the given summed weight.</summary>
    public double Quantile(double level)
    {
        if (level is not (>= 0 and <= 1))
            throw new ProblemException(FormattableString.Invariant($"The level of a quantile must be from 0 to 1, but is {level}."));
        if (values.Any(double.IsNaN))
            return double.NaN;
        double sum = 0;
        foreach (var (value, weight) in values.Zip(weights).OrderBy(scenario => scenario.First))
        {
            sum += weight;
            if (sum >= level - WeightRounding)
                return value;
        }

        return values.Max();
    }

    /// <inheritdoc/>
    public IEnumerator<double> GetEnumerator() => ((IEnumerable<double>)values).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
