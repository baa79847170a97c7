using MathNet.Numerics.Distributions;

namespace ModelDsl.Specification;

/// <summary>Inverts distributions. That needs nothing of their random sources, and serves every way of sampling.</summary>
internal static class Quantiles
{
    public static double[] Of(string variable, IUnivariateDistribution distribution, double[] probabilities)
    {
        string subject = $"The {distribution.GetType().Name} distribution of {variable}";
        double[] values;
        try
        {
            values = Array.ConvertAll(probabilities, Inverse(distribution));
        }
        catch (Exception error) when (error is NotSupportedException or NotImplementedException or ArgumentException or ArithmeticException)
        {
            throw new ProblemException($"{subject} cannot be sampled, because its cumulative distribution fails: {error.Message}", error);
        }

        return values.All(double.IsFinite) ? values : throw new ProblemException($"{subject} gives values that are not finite.");
    }

    /// <summary>MathNet's interfaces offer no inverse, and several of its classes have none or a coarse one.</summary>
    private static Converter<double, double> Inverse(IUnivariateDistribution distribution) =>
        distribution switch
        {
            Normal normal => normal.InverseCumulativeDistribution,
            LogNormal logNormal => logNormal.InverseCumulativeDistribution,
            ContinuousUniform uniform => uniform.InverseCumulativeDistribution,
            Triangular triangular => triangular.InverseCumulativeDistribution,
            IDiscreteDistribution discrete => probability => Bisect(discrete, probability, discrete.Minimum, discrete.Maximum, whole: true),
            IContinuousDistribution continuous => probability =>
                Bisect(continuous, probability, continuous.Minimum, continuous.Maximum, whole: false),
            _ => probability => Bisect(distribution, probability, double.NegativeInfinity, double.PositiveInfinity, whole: false),
        };

    /// <summary>The least x whose cumulative probability reaches the given one.</summary>
    private static double Bisect(IUnivariateDistribution distribution, double probability, double min, double max, bool whole)
    {
        bool Reaches(double x)
        {
            double cumulative = distribution.CumulativeDistribution(x);
            if (double.IsNaN(cumulative))
                throw new ArithmeticException(FormattableString.Invariant($"it is NaN at {x}."));
            return cumulative >= probability;
        }

        double low = Math.Clamp(0, min, max),
            high = low;
        for (double step = 1; low > min && Reaches(low); step *= 2)
        {
            high = low;
            low = Math.Max(low - step, min);
        }
        for (double step = 1; high < max && !Reaches(high); step *= 2)
        {
            low = high;
            high = Math.Min(high + step, max);
        }
        if (double.IsInfinity(low) || (whole && Reaches(low)))
            return low;
        while (true)
        {
            double middle = whole ? Math.Floor(low / 2 + high / 2) : low / 2 + high / 2;
            if (middle <= low || middle >= high)
                return high;
            if (Reaches(middle))
                high = middle;
            else
                low = middle;
        }
    }
}
