using System.Runtime.InteropServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using Xunit.Abstractions;

namespace ModelDsl.Tests.Lanes;

public class LaneMathTests(ITestOutputHelper output)
{
    /// <summary>Set MODELDSL_SAMPLES for a longer run.</summary>
    private static readonly int Samples = int.TryParse(Environment.GetEnvironmentVariable("MODELDSL_SAMPLES"), out int samples)
        ? samples
        : 4000;

    private static readonly double[] Special =
    [
        .. new[]
        {
            0,
            double.Epsilon,
            1e-310,
            2.2250738585072014e-308,
            1.1e-307,
            1e-200,
            1e-17,
            0.5,
            Math.Sqrt(0.5),
            Math.BitDecrement(1),
            1,
            Math.BitIncrement(1),
            Math.Sqrt(2),
            Math.PI / 4,
            Math.PI / 2,
            2,
            3,
            Math.PI,
            19.5,
            20,
            707.9,
            708,
            709.7,
            709.8,
            710.4,
            711,
            745,
            746,
            1074,
            999_999,
            1e6,
            1e15,
            1e22,
            9e306,
            double.MaxValue,
            double.PositiveInfinity,
            double.NaN,
        }.SelectMany(x => new[] { x, -x }),
    ];

    public static TheoryData<string, int> Accuracies =>
        new()
        {
            { "Exp", 1 },
            { "Log", 1 },
            { "Log2", 1 },
            { "Log10", 2 },
            { "Pow", 2 },
            { "Sin", 2 },
            { "Cos", 2 },
            { "Tan", 4 },
            { "Sinh", 4 },
            { "Cosh", 2 },
            { "Tanh", 4 },
            { "Cbrt", 0 },
            { "Asin", 0 },
            { "Acos", 0 },
            { "Atan", 0 },
            { "Atan2", 0 },
            { "Asinh", 0 },
            { "Acosh", 0 },
            { "Atanh", 0 },
        };

    [Theory]
    [MemberData(nameof(Accuracies))]
    public void AgreesWithMathInEveryWidthAndWhateverTheNeighbours(string name, int ulps)
    {
        bool binary = name is "Pow" or "Atan2";
        var points = Points(binary);
        var method = typeof(Math).GetMethod(name, binary ? [typeof(double), typeof(double)] : [typeof(double)])!;
        double[] expected = [.. points.Select(point => (double)method.Invoke(null, binary ? [point.X, point.Y] : [point.X])!)];
        double[] actual = Evaluate<Lanes4>(name, points);

        long worst = 0;
        foreach (var (index, point) in points.Index())
        {
            // Zeros, infinities and NaN must be exact, signs included.
            long distance = Math.Abs(Bits(Math.Abs(actual[index])) - Bits(Math.Abs(expected[index])));
            if (
                distance > (double.IsFinite(expected[index]) && expected[index] != 0 ? ulps : 0)
                || (Bits(actual[index]) ^ Bits(expected[index])) < 0
            )
                Assert.Fail($"{name}{point} is {actual[index]:R}, not {expected[index]:R}.");
            worst = Math.Max(worst, distance);
        }

        output.WriteLine($"{name}: at most {worst} ulps in {points.Length} points");
        Assert.True(expected.Select(Bits).SequenceEqual(Evaluate<Lanes1>(name, points).Select(Bits)));
        Assert.True(actual.Select(Bits).SequenceEqual(Evaluate<Lanes2>(name, points).Select(Bits)));
        Assert.True(actual.Select(Bits).SequenceEqual(Evaluate<Lanes8>(name, points).Select(Bits)));
        Assert.True(actual.Select(Bits).SequenceEqual(Evaluate<Lanes4Twice>(name, points).Select(Bits)));
        Assert.True(actual.Select(Bits).SequenceEqual(Evaluate<Lanes8Twice>(name, points).Select(Bits)));
    }

    [Fact]
    public void PowersOfABaseAreExact()
    {
        for (int n = -22; n <= 22; n++)
        {
            Assert.Equal(n, Lane.Get(LaneMath.Log10(Lanes4.Broadcast(Math.Pow(10, n))), 0));
            Assert.Equal(n, Lane.Get(LaneMath.Log2(Lanes4.Broadcast(Math.ScaleB(1, n))), 0));
            Assert.Equal(Math.ScaleB(1, n), Lane.Get(LaneMath.Pow(Lanes4.Broadcast(2), Lanes4.Broadcast(n)), 0));
            Assert.Equal(1, Lane.Get(LaneMath.Pow(Lanes4.Broadcast(n + 0.3), default), 0));
        }
    }

    private static long Bits(double x) => double.IsNaN(x) ? long.MaxValue : BitConverter.DoubleToInt64Bits(x);

    /// <summary>Ordinary and special arguments, shuffled so that they share vectors.</summary>
    private static (double X, double Y)[] Points(bool binary)
    {
        var random = new Random(7);
        double Within(double size) => size * (2 * random.NextDouble() - 1);
        double[] xs =
        [
            .. Enumerable
                .Range(0, Samples)
                .SelectMany(_ =>
                    new[]
                    {
                        Within(2),
                        Within(30),
                        Within(750),
                        Within(2e6),
                        Math.Exp(Within(1)),
                        1 + Within(Math.Exp(-36 * random.NextDouble())),
                        Within(Math.Exp(Within(709))),
                        random.Next(1 << random.Next(20)) * (Math.PI / 2),
                    }
                ),
        ];

        // Half of the exponents take the power anywhere in the range of doubles.
        (double, double)[] points =
        [
            .. Special.SelectMany(x => (binary ? Special : [0]).Select(y => (x, y))),
            .. xs.Select(x =>
                (
                    x,
                    random.Next(4) switch
                    {
                        0 => Within(20),
                        1 => Math.Round(Within(20)),
                        _ => Within(750) / Math.Log(Math.Abs(x)),
                    }
                )
            ),
        ];
        random.Shuffle(points);
        return points;
    }

    private static double[] Evaluate<T>(string name, (double X, double Y)[] points)
        where T : unmanaged, ILanes<T>
    {
        var method = typeof(LaneMath).GetMethod(name)!.MakeGenericMethod(typeof(T));
        var unary = method.GetParameters().Length == 1 ? method.CreateDelegate<Func<T, T>>() : null;
        var function = unary is null ? method.CreateDelegate<Func<T, T, T>>() : (x, _) => unary(x);
        double[] xs = [.. points.Select(point => point.X), .. new double[T.Count]],
            ys = [.. points.Select(point => point.Y), .. new double[T.Count]];
        Span<T> left = MemoryMarshal.Cast<double, T>(xs.AsSpan()),
            right = MemoryMarshal.Cast<double, T>(ys.AsSpan());
        for (int index = 0; index < left.Length; index++)
            left[index] = function(left[index], right[index]);
        return xs[..points.Length];
    }
}
