using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;

namespace ModelDsl.Tests.Verdicts;

/// <summary>The random choices of one case.</summary>
internal sealed class Draw(int seed)
{
    private readonly MersenneTwister random = new(seed);

    public bool Chance(double probability = 0.5) => random.NextDouble() < probability;

    public int Below(int count) => random.Next(count);

    public double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());

    public double[] Between(double least, double most, int count) => [.. Enumerable.Range(0, count).Select(_ => Between(least, most))];

    public double Sign() => Chance() ? 1 : -1;

    public double Unit() => Math.Pow(10, Between(-6, 6));

    public double[] Units(int count) => [.. Enumerable.Range(0, count).Select(_ => Unit())];

    /// <summary>Zero, or up to a million times what the decisions can do to the cost.</summary>
    public double Constant() => Chance() ? 0 : Sign() * Math.Pow(10, Between(0, 6));

    public Matrix<double> Matrix(int rows, int columns) => CreateMatrix.Dense(rows, columns, Between(-1, 1, rows * columns));

    /// <summary>An orthogonal matrix. Some are the identity, with which no rounding breaks a symmetry.</summary>
    public Matrix<double> Rotation(int size) => Chance(0.25) ? CreateMatrix.DenseIdentity<double>(size) : Matrix(size, size).QR().Q;
}
