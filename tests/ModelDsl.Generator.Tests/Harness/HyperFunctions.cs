using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Generator.Tests.Harness;

/// <summary>What a model calls on doubles besides <see cref="Math"/>, for hyper-dual numbers.</summary>
public static class HyperFunctions
{
    public static Hyper Sum(this IEnumerable<Hyper> terms) => terms.Aggregate(default(Hyper), (sum, term) => sum + term);

    public static Hyper Sum<T>(this IEnumerable<T> items, Func<T, Hyper> term) => items.Select(term).Sum();

    public static Hyper Average(this IEnumerable<Hyper> terms) => terms.Sum() / terms.Count();

    public static Hyper Step(Hyper x, Hyper width) => (1 + Hyper.Tanh(x / width / 2)) / 2;

    public static Hyper Max(Hyper a, Hyper b, Hyper width) =>
        a < b ? Max(b, a, width) : a + (width * Hyper.LogP1(Hyper.Exp((b - a) / width)));

    public static Hyper Min(Hyper a, Hyper b, Hyper width) => -Max(-a, -b, width);

    public static Hyper Abs(Hyper x, Hyper width) => Max(x, -x, width);

    public static Hyper At(this Table1D table, Hyper x) =>
        Chain([x], (i, j) => Lanes1.Sum(LaneFunctions.At<Lanes1>(table, new(x.Value), Order(0, i, j))));

    public static Hyper At(this Table2D table, Hyper x, Hyper y) =>
        Chain([x, y], (i, j) => Lanes1.Sum(LaneFunctions.At<Lanes1>(table, new(x.Value), new(y.Value), Order(0, i, j), Order(1, i, j))));

    public static Hyper Invoke(this ExternalFunction function, params Hyper[] x) =>
        Chain(x, (i, j) => function.Evaluate([.. x.Select(argument => argument.Value)], Math.Max(i, j), Math.Min(i, j)));

    private static int Order(int argument, int i, int j) => (i == argument ? 1 : 0) + (j == argument ? 1 : 0);

    // The chain rule for a function that supplies its own derivatives, by two arguments of which -1 is none.
    private static Hyper Chain(Hyper[] x, Func<int, int, double> derivative)
    {
        var positions = Enumerable.Range(0, x.Length);
        double Along(Func<Hyper, double> part) => Enumerable.Sum(positions, i => derivative(i, -1) * part(x[i]));
        double curvature = Enumerable.Sum(positions.SelectMany(i => positions.Select(j => derivative(i, j) * x[i].U * x[j].V)));
        return new(derivative(-1, -1), Along(part => part.U), Along(part => part.V), Along(part => part.UV) + curvature);
    }
}
