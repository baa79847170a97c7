using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using static ModelDsl.Numerics.LaneArithmetic;

namespace ModelDsl.Numerics;

/// <summary>The exponential and what is built on it: exp x = 2^n exp r, with r = x - n log 2 at most log 2 / 2 in size.</summary>
internal static class Exponential
{
    /// <summary>Up to here exp x and exp -x are normal numbers.</summary>
    private const double Reach = 708;

    [MethodImpl(Jit.Hot)]
    public static T Exp<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T result = Whole(x),
            ordinary = InReach(x);
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Exp);
    }

    /// <summary>
    /// exp(y log x). The exponential turns an absolute error of that product into a relative one, so the product is kept in two parts.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static T Pow<T>(in T x, in T y)
        where T : unmanaged, ILanes<T>
    {
        T logHigh = Logarithm.Split(x, out T logLow);
        T high = y * logHigh,
            low = T.MultiplyAdd(y, logLow, ProductMinus(y, logHigh, high)),
            sum = high + low;
        T n = Octaves(sum, out T scale);
        T result = T.MultiplyAdd(
            SeriesMinusOne(T.MultiplyAdd(n, T.Broadcast(-Ln2High), high) + T.MultiplyAdd(n, T.Broadcast(-Ln2Low), low)),
            scale,
            scale
        );

        // The low part is good to a few of its own ulps, so it must stay small. Every exponent up to 18 in size passes.
        T ordinary = Logarithm.IsOrdinary(x) & InReach(sum) & T.LessThan(T.Abs(low), T.Broadcast(1.0 / 16));
        return T.All(ordinary) ? result : MendPow(result, ordinary, x, y);
    }

    [MethodImpl(Jit.Hot)]
    public static T Cosh<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T grown = Whole(T.Abs(x)),
            half = T.Broadcast(0.5),
            result = T.MultiplyAdd(grown, half, half / grown),
            ordinary = InReach(x);
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Cosh);
    }

    [MethodImpl(Jit.Hot)]
    public static T Sinh<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T grown = MinusOne(T.Abs(x)),
            result = (T.Broadcast(0.5) * (grown + grown / (grown + T.Broadcast(1)))) ^ SignBit(x),
            ordinary = InReach(x);
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Sinh);
    }

    [MethodImpl(Jit.Hot)]
    public static T Tanh<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        // From 20 on the result rounds to 1. NaN fails the comparison and passes through.
        T size = T.Abs(x),
            limit = T.Broadcast(20),
            held = T.Choose(T.LessThan(limit, size), limit, size),
            grown = MinusOne(held + held);
        return (grown / (grown + T.Broadcast(2))) ^ SignBit(x);
    }

    [MethodImpl(Jit.Inline)]
    private static T InReach<T>(T x)
        where T : unmanaged, ILanes<T> => T.LessThan(T.Abs(x), T.Broadcast(Reach));

    /// <summary>exp x.</summary>
    [MethodImpl(Jit.Inline)]
    private static T Whole<T>(T x)
        where T : unmanaged, ILanes<T> => T.MultiplyAdd(SeriesMinusOne(Reduce(x, out T scale)), scale, scale);

    /// <summary>exp x - 1, without cancellation near 0.</summary>
    [MethodImpl(Jit.Inline)]
    private static T MinusOne<T>(T x)
        where T : unmanaged, ILanes<T> => T.MultiplyAdd(SeriesMinusOne(Reduce(x, out T scale)), scale, scale - T.Broadcast(1));

    [MethodImpl(Jit.Inline)]
    private static T Reduce<T>(T x, out T scale)
        where T : unmanaged, ILanes<T>
    {
        T n = Octaves(x, out scale);
        return T.MultiplyAdd(n, T.Broadcast(-Ln2Low), T.MultiplyAdd(n, T.Broadcast(-Ln2High), x));
    }

    /// <summary>n, and the scale 2^n, which is n + 1023 in the bits of the exponent.</summary>
    [MethodImpl(Jit.Inline)]
    private static T Octaves<T>(T x, out T scale)
        where T : unmanaged, ILanes<T>
    {
        T rounded = Line(x, Rounder + 1023, 1 / (Ln2High + Ln2Low));
        scale = rounded << 52;
        return rounded - T.Broadcast(Rounder + 1023);
    }

    /// <summary>exp r - 1 by Taylor's series. The first term left out, r^14 / 14!, is below 5e-18.</summary>
    [MethodImpl(Jit.Inline)]
    private static T SeriesMinusOne<T>(T r)
        where T : unmanaged, ILanes<T>
    {
        const double C2 = 1.0 / 2,
            C3 = C2 / 3,
            C4 = C3 / 4,
            C5 = C4 / 5,
            C6 = C5 / 6,
            C7 = C6 / 7;
        const double C8 = C7 / 8,
            C9 = C8 / 9,
            C10 = C9 / 10,
            C11 = C10 / 11,
            C12 = C11 / 12,
            C13 = C12 / 13;
        T r2 = r * r,
            r4 = r2 * r2;
        T upper = T.MultiplyAdd(Cubic(r, r2, C10, C11, C12, C13), r4, Cubic(r, r2, C6, C7, C8, C9));
        return T.MultiplyAdd(T.MultiplyAdd(upper, r4, Cubic(r, r2, C2, C3, C4, C5)), r2, r);
    }
}
