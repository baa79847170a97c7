[Model]
public partial class Queries
{
    [Parameter(Free = true)] public double[] X = [1, 1.1];

    static double Total(int count, Func<int, double> term) => Enumerable.Range(0, count).Sum(term);

    [Output]
    public double Sums =>
        Total(2, i => Total(2, j => X[i] * X[j])) + X.Select((x, i) => x * i).Average() + X.Zip(X.Skip(1), (a, b) => a * b).Sum();

    [Output] public double Extremes => X.Max() * X.Where((_, i) => i > 0).Select(Math.Exp).Min();
}
