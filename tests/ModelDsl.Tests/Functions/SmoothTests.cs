using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Tests.Functions;

public class SmoothTests
{
    [Fact]
    public void ValuesFollowTheirFormulas()
    {
        foreach (double x in new[] { -3, -0.2, 0, 0.01, 4 })
        {
            Assert.Equal(1 / (1 + Math.Exp(-x / 0.5)), Smooth.Step(x, 0.5), 1e-15);
            Assert.Equal(0.5 * Math.Log(Math.Exp(x / 0.5) + Math.Exp(2)), Smooth.Max(x, 1, 0.5), 1e-14);
            Assert.Equal(-0.5 * Math.Log(Math.Exp(-x / 0.5) + Math.Exp(-2)), Smooth.Min(x, 1, 0.5), 1e-14);
            Assert.Equal(0.5 * Math.Log(2 * Math.Cosh(x / 0.5)), Smooth.Abs(x, 0.5), 1e-14);
        }

        Assert.Equal(1, Smooth.Max(-50, 0, 1) / Math.Exp(-50), 1e-15);
    }

    [Fact]
    public void DerivativesMatchDifferences()
    {
        var random = new Random(1);
        foreach (var (function, arguments) in All<Lanes1>().Concat(All<Lanes4>()))
        {
            for (int trial = 0; trial < 50; trial++)
            {
                double[] point =
                [
                    .. Enumerable.Range(1, arguments - 1).Select(_ => trial == 0 ? 0 : 6 * random.NextDouble() - 3),
                    0.3 + random.NextDouble(),
                ];
                Partials.AssertConsistent(function, point, 1e-8);
            }
        }
    }

    [Theory]
    [InlineData(20, 0.02)]
    [InlineData(1e200, 1)]
    [InlineData(1e300, 1e-300)]
    [InlineData(double.PositiveInfinity, 1)]
    public void FarFromTheEdgeTheyAreSharp(double far, double width)
    {
        Assert.Equal((0, 1, far), (Smooth.Step(-far, width), Smooth.Step(far, width), Smooth.Abs(-far, width)));
        Assert.Equal((1, 1), (Smooth.Max(-far, 1, width), Smooth.Min(1, far, width)));
        foreach (var (function, arguments) in All<Lanes1>().Concat(All<Lanes4>()))
        {
            foreach (int[] orders in Partials.Orders(arguments, 2).Where(orders => orders.Sum() > 0))
            {
                double[] allowed = orders.Sum() == 1 && orders[^1] == 0 ? [-1, 0, 1] : [0];
                Assert.Contains(function(arguments == 2 ? [-far, width] : [far, 0, width], orders), allowed);
            }
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, -1)]
    [InlineData(1, double.NaN)]
    [InlineData(double.NaN, 1)]
    public void ABadWidthOrArgumentGivesNaN(double x, double width)
    {
        foreach (var (function, arguments) in All<Lanes4>())
            Assert.All(Partials.Orders(arguments, 2), orders =>
                Assert.Equal(double.NaN, function(arguments == 2 ? [x, width] : [x, 0, width], orders))
            );
    }

    private static (Partial Function, int Arguments)[] All<T>()
        where T : unmanaged, ILanes<T> =>
        [
            ((p, o) => Lane.Get(LaneFunctions.Step(T.Broadcast(p[0]), T.Broadcast(p[1]), o[0], o[1]), T.Count - 1), 2),
            ((p, o) => Lane.Get(LaneFunctions.Abs(T.Broadcast(p[0]), T.Broadcast(p[1]), o[0], o[1]), T.Count - 1), 2),
            (
                (p, o) =>
                    Lane.Get(LaneFunctions.Max(T.Broadcast(p[0]), T.Broadcast(p[1]), T.Broadcast(p[2]), o[0], o[1], o[2]), T.Count - 1),
                3
            ),
            (
                (p, o) =>
                    Lane.Get(LaneFunctions.Min(T.Broadcast(p[0]), T.Broadcast(p[1]), T.Broadcast(p[2]), o[0], o[1], o[2]), T.Count - 1),
                3
            ),
        ];
}
