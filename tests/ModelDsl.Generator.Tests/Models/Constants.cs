using System.Collections.Immutable;

public static class Physics
{
    private static readonly double Gravity = 9.81;

    public static double Weight(double mass) => Gravity * mass;
}

public sealed record Material(double Density, bool IsHollow);

[Model]
public partial class Constants(double scale)
{
    static readonly int[] Order = [1, 0];
    static readonly int Terms = 2;

    readonly double[] coefficients = [1, 0.5];
    readonly double[,] coupling = { { 1, 2 }, { 3, 4 } };
    readonly ImmutableArray<double> offsets = [5, 6];
    readonly Material material = new(7, true);

    public Constants() : this(3) { }

    public int Power { get; init; } = 2;

    [Parameter(Free = true)] public double X = -1;

    [Output]
    public double Result
    {
        get
        {
            double sum = offsets[1];
            foreach (double coefficient in coefficients) sum = sum * X + coefficient;
            for (int i = 0; i < Terms; i++) sum += coupling[i, Order[i]] * X;
            return Physics.Weight(material.IsHollow ? sum : material.Density) * scale + Math.Pow(X, Power);
        }
    }
}
