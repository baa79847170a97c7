using System.Runtime.Intrinsics;
using MathNet.Numerics.Interpolation;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Tests.Functions;

public class TableTests
{
    private static readonly double[] X = [-1, 0, 0.5, 2, 3.5];
    private static readonly double[] Y = [1, 2, 4];
    private static readonly double[] Values = [2, -1, 0.3, 0.7, 5];
    private static readonly double[,] Grid =
    {
        { 1, 4, 2 },
        { 0, -1, 3 },
        { 2, 2, 2 },
        { 5, 0, 1 },
        { -3, 1, 0 },
    };
    private static readonly double[] Probes = [-9, -1, -0.3, 0, 0.5, 1, 1.7, 2, 3.5, 4, 12];
    private static readonly Table1D Curve = new(X, Values);
    private static readonly Table2D Surface = new(X, Y, Grid);

    [Fact]
    public void ACurveIsTheNaturalSplineAndItsTangents()
    {
        var spline = CubicSpline.InterpolateNatural(X, Values);
        Assert.Equal(Values, X.Select(x => Curve.At(x)));
        foreach (double x in Probes)
        {
            double inside = Math.Clamp(x, X[0], X[^1]);
            Assert.Equal(spline.Interpolate(inside) + (x - inside) * spline.Differentiate(inside), Curve.At(x), 1e-12);
        }
    }

    [Fact]
    public void ASurfaceIsACurveThroughCurves()
    {
        foreach (var (x, y) in Probes.SelectMany(x => Probes.Select(y => (x, y))))
        {
            double[] section =
            [
                .. Enumerable
                    .Range(0, Y.Length)
                    .Select(j => new Table1D(X, [.. Enumerable.Range(0, X.Length).Select(i => Grid[i, j])]).At(x)),
            ];
            Assert.Equal(new Table1D(Y, section).At(y), Surface.At(x, y), 1e-10);
        }
    }

    [Fact]
    public void DerivativesAreContinuousAtKnotsAndEnds()
    {
        foreach (double x in Probes)
        {
            Partials.AssertConsistent((p, o) => Curve.At(p[0], o[0]), [x], 1e-4);
            foreach (double y in Probes)
                Partials.AssertConsistent((p, o) => Surface.At(p[0], p[1], o[0], o[1]), [x, y], 1e-4);
        }
    }

    [Fact]
    public void FlatAndStraightTablesStaySo()
    {
        Assert.All([-1e18, 0.3, 1e18], x =>
            Assert.Equal((0, 0.1), (new Table1D(X, new double[5]).At(x), new Table1D(Y, [0.1, 0.1, 0.1]).At(x)))
        );
        Assert.Equal(7, new Table1D([0, 1], [1, 3]).At(3), 1e-14);
        Assert.Equal(
            -6,
            new Table2D(
                [0, 1],
                [0, 1],
                new double[,]
                {
                    { 0, 0 },
                    { 0, 1 },
                }
            ).At(3, -2),
            1e-14
        );
    }

    [Fact]
    public void LanesAreLookedUpEachByItselfWithoutAllocating()
    {
        var x = new Lanes4(Vector256.Create(-4, double.NaN, 0.7, 9));
        LaneFunctions.At(Surface, x, LaneFunctions.At(Curve, x, 1), 1, 1);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Lanes4 slopes = LaneFunctions.At(Curve, x, 1),
            twists = LaneFunctions.At(Surface, x, slopes, 1, 1);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        for (int lane = 0; lane < 4; lane++)
            Assert.Equal(Surface.At(Lane.Get(x, lane), Curve.At(Lane.Get(x, lane), 1), 1, 1), Lane.Get(twists, lane));
        Assert.Equal(double.NaN, Lane.Get(slopes, 1));
    }

    [Fact]
    public void TablesAreValues()
    {
        double[] values = [.. Values];
        var copy = new Table1D(X, values);
        values[0] = 9;
        Assert.Single(new HashSet<object> { Curve, copy });
        Assert.Single(new HashSet<object> { Surface, new Table2D(X, Y, Grid) });
        Assert.NotEqual(Curve, new Table1D(X, values));
        Assert.NotEqual(Surface, new Table2D(X, [1, 2, 5], Grid));
    }

    [Fact]
    public void BadPointsAreNamed()
    {
        static void Refused(string expected, Func<object> make) => Assert.Contains(expected, Assert.Throws<ProblemException>(make).Message);

        Refused("at least 2 knots", () => new Table1D([1], [1]));
        Refused("x[2] = 1 follows 1", () => new Table1D([0, 1, 1], [1, 2, 3]));
        Refused("x[0] is NaN", () => new Table1D([double.NaN, 1], [1, 2]));
        Refused("values[1] is Infinity", () => new Table1D([0, 1], [1, double.PositiveInfinity]));
        Refused("2 knots but 3 values", () => new Table1D([0, 1], [1, 2, 3]));
        Refused("overflows", () => new Table1D([0, 1e-200, 2e-200], [0, 1, 0]));
        Refused("3 by 5 values, not 5 by 3", () => new Table2D(Y, X, Grid));
        Refused("y[1] = 0 follows 1", () => new Table2D(X, [1, 0, 2], Grid));
        Refused("values[1, 0] is NaN", () => new Table2D(
                [0, 1],
                [0, 1],
                new[,]
                {
                    { 0, 0 },
                    { double.NaN, 1 },
                }
            ));
    }
}
