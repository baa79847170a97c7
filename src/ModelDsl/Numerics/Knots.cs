namespace ModelDsl.Numerics;

/// <summary>Some fractions of a segment, and the polynomial that takes given values at them.</summary>
internal sealed class Knots
{
    private static readonly Knots[] InnerKnots = [.. Enumerable.Range(1, 5).Select(Chebyshev)];

    /// <summary>By knot, the coefficients of the polynomial that is 1 there and 0 at the others.</summary>
    private readonly double[][] basis;

    public Knots(double[] fractions)
    {
        Fractions = fractions;
        basis = Array.ConvertAll(fractions, Lagrange);

        double[] Lagrange(double knot)
        {
            double[] terms = [1];
            foreach (double other in fractions.Where(other => other != knot))
                terms = [.. terms.Prepend(0).Zip(terms.Append(0), (raised, plain) => (raised - other * plain) / (knot - other))];
            return terms;
        }
    }

    /// <summary>Lobatto's five points, which include both ends.</summary>
    public static Knots Lobatto { get; } = new([0, (1 - Math.Sqrt(3 / 7.0)) / 2, 0.5, (1 + Math.Sqrt(3 / 7.0)) / 2, 1]);

    public double[] Fractions { get; }

    public int Count => Fractions.Length;

    /// <summary>Chebyshev's points for a degree. None is at an end, where a value could belong to either neighbour.</summary>
    public static Knots Inner(int degree) => InnerKnots[degree];

    /// <summary>A polynomial's value, from its coefficients by rising powers.</summary>
    public static double Evaluate(ReadOnlySpan<double> terms, double fraction)
    {
        double sum = 0;
        for (int power = terms.Length - 1; power >= 0; power--)
            sum = sum * fraction + terms[power];
        return sum;
    }

    /// <summary>Its derivative by the fraction.</summary>
    public static double Slope(ReadOnlySpan<double> terms, double fraction)
    {
        double sum = 0;
        for (int power = terms.Length - 1; power > 0; power--)
            sum = sum * fraction + power * terms[power];
        return sum;
    }

    /// <summary>The coefficients of the polynomial that is 1 at a knot and 0 at the others.</summary>
    public ReadOnlySpan<double> Basis(int knot) => basis[knot];

    /// <summary>The coefficients of the polynomial through some values. Those beyond its degree are zero.</summary>
    public void Fit(ReadOnlySpan<double> values, Span<double> terms)
    {
        // Differences from the first value keep a constant exact.
        terms.Clear();
        terms[0] = values[0];
        for (int knot = 1; knot < Count; knot++)
        for (int power = 0; power < Count; power++)
            terms[power] += basis[knot][power] * (values[knot] - values[0]);
    }

    private static Knots Chebyshev(int count) =>
        new([.. Enumerable.Range(0, count).Select(knot => (1 - double.CosPi((knot + 0.5) / count)) / 2)]);
}
