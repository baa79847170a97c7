using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using static ModelDsl.Numerics.LaneArithmetic;

namespace ModelDsl.Numerics;

/// <summary>Logarithms: for x = 2^n m with m between √½ and √2, log x = n log 2 + 2 atanh s, where s = (m - 1) / (m + 1).</summary>
internal static class Logarithm
{
    private const double TwoTo24 = 1 << 24;

    [MethodImpl(Jit.Hot)]
    public static T Log<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T result = Split(x, out T low) + low,
            ordinary = IsOrdinary(x);
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Log);
    }

    [MethodImpl(Jit.Hot)]
    public static T Log2<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T result = Times(x, 24204406 / TwoTo24, 0.32312297110137344612 / TwoTo24),
            ordinary = IsOrdinary(x);
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Log2);
    }

    [MethodImpl(Jit.Hot)]
    public static T Log10<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T result = Times(x, 7286252 / TwoTo24, 0.33049894701489776252 / TwoTo24),
            ordinary = IsOrdinary(x);
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Log10);
    }

    /// <summary>The mask of positive numbers far from both ends of the range of doubles.</summary>
    [MethodImpl(Jit.Inline)]
    public static T IsOrdinary<T>(T x)
        where T : unmanaged, ILanes<T> => T.LessThan(T.Broadcast(1e-307), x) & T.LessThan(x, T.Broadcast(1e307));

    /// <summary>log x as the result plus a low part. That is at most 0.0035 in size, and holds all the error.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Split<T>(T x, out T low)
        where T : unmanaged, ILanes<T>
    {
        // The exponent of √2 x is n. Taking it from 2046 gives the bits of 2^-n.
        T one = T.Broadcast(1),
            exponent = ((x * T.Broadcast(1.4142135623730951)) >>> 52) | T.Broadcast(Rounder);
        T n = exponent - T.Broadcast(Rounder + 1023),
            m = x * ((T.Broadcast(2 * Rounder + 2046) - exponent) << 52);

        // With f = m - 1 and d = 2 s rounded, the rest 2 s - d is (2 (f - d) - d f) / (m + 1), and f - d is exact.
        T f = m - one,
            inverse = one / (m + one),
            d = (f + f) * inverse,
            gap = f - d,
            rest = -ProductMinus(d, f, gap + gap) * inverse;

        // 2 atanh s = d + d³ / (3 · 4) + d^5 / (5 · 4²) + ..., where the first term left out is 6e-17 of the second.
        const double Q1 = 1.0 / 4,
            Q2 = Q1 * Q1,
            Q4 = Q2 * Q2,
            Q8 = Q4 * Q4;
        T d2 = d * d,
            d4 = d2 * d2,
            d8 = d4 * d4;
        T upper = T.MultiplyAdd(
            Line(d2, Q8 * Q1 / 19, Q8 * Q2 / 21),
            d8,
            Cubic(d2, d4, Q4 * Q1 / 11, Q4 * Q2 / 13, Q4 * Q2 * Q1 / 15, Q8 / 17)
        );
        T series = T.MultiplyAdd(upper, d8, Cubic(d2, d4, Q1 / 3, Q2 / 5, Q2 * Q1 / 7, Q4 / 9));

        T octaves = n * T.Broadcast(Ln2High),
            high = octaves + d;
        T small = T.MultiplyAdd(rest, Line(d2, 1, Q1), T.MultiplyAdd(n, T.Broadcast(Ln2Low), octaves - high + d));
        low = T.MultiplyAdd(d * d2, series, small);
        return high;
    }

    /// <summary>log x times a factor in two parts, rounded once, so that powers of the base give whole numbers.</summary>
    [MethodImpl(Jit.Inline)]
    private static T Times<T>(T x, double factorHigh, double factorLow)
        where T : unmanaged, ILanes<T>
    {
        T high = Split(x, out T low),
            factor = T.Broadcast(factorHigh),
            product = high * factor;
        return product
            + T.MultiplyAdd(
                low,
                T.Broadcast(factorHigh + factorLow),
                T.MultiplyAdd(high, T.Broadcast(factorLow), ProductMinus(high, factor, product))
            );
    }
}
