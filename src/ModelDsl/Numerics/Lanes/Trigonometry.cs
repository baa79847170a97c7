using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using static ModelDsl.Numerics.LaneArithmetic;

namespace ModelDsl.Numerics;

/// <summary>Circular functions, from the sine and cosine of r = |x| - n π/2, which is at most π/4 in size.</summary>
internal static class Trigonometry
{
    // π/2 in three parts. The first two have 33 bits at most, so their products with an n below 2^20 are exact.
    private const double QuarterHigh = 6746518852 / TwoTo32;
    private const double QuarterMiddle = 1121027177 / TwoTo32 / TwoTo32;
    private const double QuarterLow = 0.53730422794043954984 / TwoTo32 / TwoTo32;

    [MethodImpl(Jit.Hot)]
    public static T Sin<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T r = Reduce(x, out T quadrant, out T ordinary),
            result = Turned(r, quadrant) ^ SignBit(x);
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Sin);
    }

    [MethodImpl(Jit.Hot)]
    public static T Cos<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T r = Reduce(x, out T quadrant, out T ordinary),
            result = Turned(r, quadrant + T.Broadcast(1));
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Cos);
    }

    [MethodImpl(Jit.Hot)]
    public static T Tan<T>(in T x)
        where T : unmanaged, ILanes<T>
    {
        T r = Reduce(x, out T quadrant, out T ordinary),
            sine = Series(r, out T cosine),
            odd = IsOdd(quadrant);
        T result = (T.Choose(odd, -cosine, sine) / T.Choose(odd, sine, cosine)) ^ SignBit(x);
        return T.All(ordinary) ? result : Mend(result, ordinary, x, Math.Tan);
    }

    /// <summary>r, with n in the lowest bits of the quadrant. Very near a multiple of π/2 too few digits of r are left.</summary>
    [MethodImpl(Jit.Inline)]
    private static T Reduce<T>(T x, out T quadrant, out T ordinary)
        where T : unmanaged, ILanes<T>
    {
        T size = T.Abs(x);
        quadrant = Line(size, Rounder, 2 / Math.PI);
        T n = quadrant - T.Broadcast(Rounder);
        T r = T.MultiplyAdd(
            n,
            T.Broadcast(-QuarterLow),
            T.MultiplyAdd(n, T.Broadcast(-QuarterMiddle), T.MultiplyAdd(n, T.Broadcast(-QuarterHigh), size))
        );
        ordinary = T.LessThan(size, T.Broadcast(1e6)) & T.LessThanOrEqual(n * T.Broadcast(1e-17), T.Abs(r));
        return r;
    }

    /// <summary>sin(r + n π/2).</summary>
    [MethodImpl(Jit.Inline)]
    private static T Turned<T>(T r, T quadrant)
        where T : unmanaged, ILanes<T>
    {
        T sine = Series(r, out T cosine);
        return T.Choose(IsOdd(quadrant), cosine, sine) ^ SignBit(quadrant << 62);
    }

    [MethodImpl(Jit.Inline)]
    private static T IsOdd<T>(T quadrant)
        where T : unmanaged, ILanes<T> => T.LessThan((quadrant << 63) | T.Broadcast(1), default);

    /// <summary>The sine and the cosine by Taylor's series. The first terms left out are below 3e-18.</summary>
    [MethodImpl(Jit.Inline)]
    private static T Series<T>(T r, out T cosine)
        where T : unmanaged, ILanes<T>
    {
        const double C2 = -1.0 / 2,
            C3 = C2 / 3,
            C4 = -C3 / 4,
            C5 = C4 / 5,
            C6 = -C5 / 6,
            C7 = C6 / 7,
            C8 = -C7 / 8,
            C9 = C8 / 9;
        const double C10 = -C9 / 10,
            C11 = C10 / 11,
            C12 = -C11 / 12,
            C13 = C12 / 13,
            C14 = -C13 / 14,
            C15 = C14 / 15,
            C16 = -C15 / 16,
            C17 = C16 / 17;
        T r2 = r * r,
            r4 = r2 * r2,
            r8 = r4 * r4;
        cosine = T.MultiplyAdd(T.MultiplyAdd(Cubic(r2, r4, C10, C12, C14, C16), r8, Cubic(r2, r4, C2, C4, C6, C8)), r2, T.Broadcast(1));
        return T.MultiplyAdd(T.MultiplyAdd(Cubic(r2, r4, C11, C13, C15, C17), r8, Cubic(r2, r4, C3, C5, C7, C9)), r * r2, r);
    }
}
