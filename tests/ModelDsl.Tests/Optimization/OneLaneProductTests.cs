using ModelDsl.Numerics;

namespace ModelDsl.Tests.Optimization;

/// <summary>Small whole numbers have exact products in any order, so every length around the vectors' edges is compared exactly.</summary>
public unsafe class OneLaneProductTests
{
    private const int Stride = 53;

    [Fact]
    public void ProductsOfEveryShapeEqualPlainSums()
    {
        using var arena = new Arena();
        var random = new Random(1);
        Matrix<Lanes1> Drawn()
        {
            double* entries = arena.Copy<double>([.. Enumerable.Range(0, Stride * Stride).Select(_ => (double)random.Next(-9, 10))]);
            return new((Lanes1*)entries, Stride);
        }

        var (left, right) = (Drawn(), Drawn());
        for (int columns = 1; columns < Stride; columns++)
        {
            var (rows, depth, upper, product, sum) = (random.Next(1, Stride), random.Next(0, 9), columns % 2 == 0, Drawn(), Drawn());
            double[] before = [.. new Span<double>(product.First, Stride * Stride)],
                added = [.. new Span<double>(sum.First, Stride)];
            product.SetProduct(left, right, rows, columns, depth, upper);
            for (int i = 0; i < Stride; i++)
            {
                for (int j = upper ? i : 0; j < Stride; j++)
                    Assert.Equal(
                        i < rows && j < columns
                            ? Enumerable.Range(0, depth).Sum(k => At(left, k, i) * At(right, k, j))
                            : before[i * Stride + j],
                        At(product, i, j)
                    );
            }

            Assert.Equal(
                5 + Enumerable.Range(0, columns).Sum(j => At(left, 1, j) * At(right, 2, j)),
                Lane.Get(Vectors.Dot(Lanes1.Broadcast(5), left[1], right[2], columns), 0)
            );
            Vectors.AddScaled(sum.First, Lanes1.Broadcast(3), left[1], columns);
            for (int j = 0; j < Stride; j++)
                Assert.Equal(added[j] + (j < columns ? 3 * At(left, 1, j) : 0), At(sum, 0, j));
        }
    }

    [Fact]
    public void ProductsWithAVectorOfEveryShapeEqualPlainSums()
    {
        using var arena = new Arena();
        var random = new Random(2);
        double[] Drawn(int count) => [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(-9, 10))];
        for (int columns = 1; columns < Stride; columns++)
        {
            int rows = 1 + columns * 7 % 11;
            var matrix = new Matrix<Lanes1>((Lanes1*)arena.Copy<double>(Drawn(rows * columns)), columns);
            double[] across = Drawn(columns),
                down = Drawn(rows);
            double* direct = arena.Copy<double>(down),
                transposed = arena.Copy<double>(across);

            matrix.AddProductTo((Lanes1*)direct, (Lanes1*)arena.Copy<double>(across), rows, columns);
            matrix.AddTransposedProductTo((Lanes1*)transposed, (Lanes1*)arena.Copy<double>(down), rows, columns);

            for (int i = 0; i < rows; i++)
                Assert.Equal(down[i] + across.Select((factor, j) => factor * At(matrix, i, j)).Sum(), direct[i]);
            for (int j = 0; j < columns; j++)
                Assert.Equal(across[j] + down.Select((factor, i) => factor * At(matrix, i, j)).Sum(), transposed[j]);
        }
    }

    [Fact]
    public void ASymmetricProductEqualsPlainSums()
    {
        const int Size = 19;
        using var arena = new Arena();
        static double Entry(int i, int j) => (i + 1) * (j + 1) % 7 - 3;
        double[] triangle = [.. Enumerable.Range(0, Size).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => Entry(i, j)))];
        double[] operand = [.. Enumerable.Range(0, Size).Select(j => j - 5.0)];
        double* product = arena.Copy<double>(operand);

        Along.SetSymmetricProduct(product, arena.Copy<double>(triangle), arena.Copy<double>(operand), Size);

        for (int i = 0; i < Size; i++)
            Assert.Equal(operand.Select((factor, j) => factor * Entry(i, j)).Sum(), product[i]);
    }

    [Theory]
    [InlineData(-7, 7)]
    [InlineData(double.NaN, double.NaN)]
    [InlineData(double.NegativeInfinity, double.NaN)]
    public void TheNormSeesEveryEntry(double entry, double norm)
    {
        using var arena = new Arena();
        for (int length = 10; length < 20; length++)
        {
            for (int at = 0; at < length; at++)
            {
                double* values = arena.Copy<double>([.. Enumerable.Range(0, length).Select(i => i == at ? entry : 1)]);
                Assert.Equal(norm, Lane.Get(Vectors.Norm((Lanes1*)values, length), 0));
            }
        }
    }

    private static double At(Matrix<Lanes1> matrix, int row, int column) => Lane.Get(matrix[row][column], 0);
}
