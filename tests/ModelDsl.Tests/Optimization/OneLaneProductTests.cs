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

    private static double At(Matrix<Lanes1> matrix, int row, int column) => Lane.Get(matrix[row][column], 0);
}
