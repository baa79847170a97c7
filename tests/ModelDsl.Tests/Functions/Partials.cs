namespace ModelDsl.Tests.Functions;

/// <summary>A function of several arguments that also gives its partial derivatives, by an order for each argument.</summary>
internal delegate double Partial(double[] point, int[] orders);

internal static class Partials
{
    /// <summary>All orders that sum to at most the given one.</summary>
    public static IEnumerable<int[]> Orders(int arguments, int highest) =>
        arguments == 0
            ?
            [
                [],
            ]
            : Enumerable
                .Range(0, highest + 1)
                .SelectMany(first => Orders(arguments - 1, highest - first).Select(rest => (int[])[first, .. rest]));

    /// <summary>Asserts that each first and second derivative is the central difference of the one below it.</summary>
    public static void AssertConsistent(Partial function, double[] point, double tolerance)
    {
        const double Step = 1e-6;
        foreach (int[] orders in Orders(point.Length, 1))
        {
            for (int argument = 0; argument < point.Length; argument++)
            {
                double[] ahead = [.. point], behind = [.. point];
                int[] higher = [.. orders];
                ahead[argument] += Step;
                behind[argument] -= Step;
                higher[argument]++;
                double exact = function(point, higher);
                Assert.Equal((function(ahead, orders) - function(behind, orders)) / (2 * Step), exact, tolerance * (1 + Math.Abs(exact)));
            }
        }
    }
}
