namespace ModelDsl.Samples;

/// <summary>
/// A static least-squares problem with large sparse blocks (Washington 2016, E.4.1). Each data set measures the second
/// differences of its parameters twice, and the first parameters are common to all sets.
/// </summary>
[Model]
public partial class DataSets
{
    public const int Shared = 1000, Size = 5000;

    /// <summary>The paper's, which keeps the smooth directions, that second differences hardly see, well determined.</summary>
    private const double Regularization = 1e-4;

    [Parameter(Free = true, Min = -10, Max = 10, Length = Shared)] public double[] Common = [.. Enumerable.Repeat(1.0, Shared)];
    [Parameter(Free = true, Min = -10, Max = 10, Length = Size - Shared)] public double[] Own = [.. Enumerable.Repeat(1.0, Size - Shared)];
    [Parameter(Length = 2 * Size)] public double[] Measured = new double[2 * Size];

    [Output]
    public double Squares
    {
        get
        {
            double sum = 0;
            for (int i = 0; i < Size; i++)
            {
                double response = 2 * Q(i) - Q(i - 1) - Q(i + 1),
                    first = response - Measured[i],
                    second = response - Measured[Size + i];
                sum += first * first + second * second + Regularization * Q(i) * Q(i);
            }

            return sum / 2;
        }
    }

    /// <summary>The data are the response to known parameters, some of which lie beyond the bounds, with uniform noise.</summary>
    public static Problem<DataSets> Estimation(int sets)
    {
        var random = new Random(1);
        DataSets Set(int set)
        {
            var truth = new DataSets
            {
                Common = [.. Enumerable.Range(0, Shared).Select(i => 11 * Math.Sin(0.7 * i))],
                Own = [.. Enumerable.Range(0, Size - Shared).Select(i => 11 * Math.Cos(0.5 * i + set))],
            };
            return new()
            {
                Measured =
                [
                    .. Enumerable
                        .Range(0, 2 * Size)
                        .Select(i => 2 * truth.Q(i % Size) - truth.Q(i % Size - 1) - truth.Q(i % Size + 1) + random.NextDouble() - 0.5),
                ],
            };
        }

        return Problem.For(new DataSets()).Under(Enumerable.Range(0, sets).Select(Set)).Recourse(Vars.Own).Minimize(sets * Vars.Squares);
    }

    private double Q(int i) =>
        i < 0 || i >= Size ? 0
        : i < Shared ? Common[i]
        : Own[i - Shared];
}
