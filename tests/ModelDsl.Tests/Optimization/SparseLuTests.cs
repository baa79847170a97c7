using System.Numerics;
using ModelDsl.Numerics;

namespace ModelDsl.Tests.Optimization;

public unsafe class SparseLuTests
{
    /// <summary>At this size, a search through all open rows for each pivot would not end in reasonable time.</summary>
    [Fact]
    public void ABandWithADenseBorderGetsNoFill()
    {
        const int Size = 50_000;
        Entry[] entries =
        [
            .. Enumerable.Range(0, Size).Select(i => new Entry(i, i, 0)),
            .. Enumerable.Range(1, Size - 1).SelectMany(i => new Entry(i, 0, 1).Mirrored),
            .. Enumerable.Range(2, Size - 2).SelectMany(i => new Entry(i, i - 1, 1).Mirrored),
        ];
        double* values = stackalloc double[] { 4, -1e-2 };
        Assert.Equal(entries.Length, Markowitz<Lanes1>.Order(Size, entries, (Lanes1*)values).Pattern.Length);
    }

    [Fact]
    public void AMatrixThatIsSingularByItsStructureNamesTheEmptyColumn()
    {
        using var arena = new Arena();
        var factors = new SparseLu<Lanes1>(new(3, [new(0, 0, 0), new(1, 0, 0), new(2, 2, 0)]), arena);
        factors.Factor(0, (Lanes1*)arena.Copy([2.0]), arena.Allocate<Lanes1>(6));
        Assert.Equal(1, factors.Singularity(0)?.Column);
    }

    /// <summary>The last rows have neither a shift nor a diagonal, as those of algebraic variables.</summary>
    [Fact]
    public void ShiftedFactorsSolveBothComplexSystems()
    {
        const int Size = 30,
            Shifted = 24;
        var random = new Random(1);
        (int Row, int Column)[] places =
        [
            .. Enumerable.Range(0, Size).SelectMany(i => new[] { (i, (i + 1) % Size), (i, (7 * i + 3) % Size), (i, random.Next(Size)) }),
        ];
        Entry[] entries =
        [
            .. places.Select((place, k) => new Entry(place.Row, place.Column, k + 1)),
            .. Enumerable.Range(0, Shifted).Select(i => new Entry(i, i, 0)),
        ];
        double[] values = [-3, .. places.Select(_ => random.NextDouble() - 0.5)];
        double[] sides = [.. Enumerable.Range(0, 4 * Size).Select(_ => random.NextDouble())];
        Complex[] shifts = [new(-2.5, 1), new(-1.5, -3)];

        using var arena = new Arena();
        var stored = (Lanes1*)arena.Copy<double>(values);
        double* found = arena.Copy<double>(sides);
        var factors = new ShiftedLu<Lanes1>(Size, shiftIndex: 0, arena);
        factors.Factor(
            Markowitz<Lanes1>.Order(Size, entries, stored),
            stored,
            new(new(shifts[0].Real), new(shifts[0].Imaginary), new(shifts[1].Real), new(shifts[1].Imaginary))
        );
        factors.Cancel(new((Lanes1*)found, Size));

        for (int system = 0; system < 2; system++)
        {
            int real = 2 * system * Size,
                imaginary = real + Size;
            Complex[] residuals = [.. Enumerable.Range(0, Size).Select(i => new Complex(sides[real + i], sides[imaginary + i]))];
            Complex Solution(int column) => new(found[real + column], found[imaginary + column]);
            foreach (var (row, column, index) in entries)
                residuals[row] += (index == 0 ? shifts[system] : values[index]) * Solution(column);
            Assert.All(residuals, residual => Assert.Equal(0, residual.Magnitude, 1e-10));
        }
    }
}
