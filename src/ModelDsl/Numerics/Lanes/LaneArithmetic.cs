using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>The steps that the vector functions share.</summary>
internal static class LaneArithmetic
{
    public const double TwoTo32 = 4294967296;

    /// <summary>
    /// Doubles of this size are whole. Adding it rounds a smaller number, and leaves that integer in the lowest bits of the sum.
    /// </summary>
    public const double Rounder = 1.5 * (1L << 52);

    /// <summary>The first 32 bits of log 2, so that its product with an exponent is exact.</summary>
    public const double Ln2High = 2977044471 / TwoTo32;

    public const double Ln2Low = 0.81957207149561278050 / TwoTo32;

    [MethodImpl(Jit.Inline)]
    public static T Bits<T>(long bits)
        where T : unmanaged, ILanes<T> => T.Broadcast(BitConverter.Int64BitsToDouble(bits));

    [MethodImpl(Jit.Inline)]
    public static T SignBit<T>(T x)
        where T : unmanaged, ILanes<T> => x & T.Broadcast(-0.0);

    /// <summary>constant + slope * x.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Line<T>(T x, double constant, double slope)
        where T : unmanaged, ILanes<T> => T.MultiplyAdd(x, T.Broadcast(slope), T.Broadcast(constant));

    /// <summary>A cubic by Estrin's scheme, whose halves do not wait for each other as Horner's steps do.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Cubic<T>(T x, T square, double c0, double c1, double c2, double c3)
        where T : unmanaged, ILanes<T> => T.MultiplyAdd(Line(x, c2, c3), square, Line(x, c0, c1));

    /// <summary>left * right - near, with no rounding of the product, for a <paramref name="near"/> within a few ulps of it.</summary>
    [MethodImpl(Jit.Inline)]
    public static T ProductMinus<T>(T left, T right, T near)
        where T : unmanaged, ILanes<T>
    {
        if (Fma.IsSupported || AdvSimd.Arm64.IsSupported)
            return T.MultiplyAdd(left, right, -near);

        // Dekker's product: that of two halves of 26 bits is exact.
        T leftHigh = left & Bits<T>(-1L << 27),
            rightHigh = right & Bits<T>(-1L << 27);
        return leftHigh * rightHigh - near + leftHigh * (right - rightHigh) + (left - leftHigh) * right;
    }

    /// <summary>
    /// Replaces the results of the lanes that are not ordinary. Callers test for those first, so that the common path makes no call.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static T Mend<T>(T result, T ordinary, T x, Func<double, double> function)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (Lane.At(ref ordinary, lane) == 0)
                Lane.At(ref result, lane) = function(Lane.At(ref x, lane));
        }

        return result;
    }

    [MethodImpl(Jit.Hot)]
    public static T MendPow<T>(T result, T ordinary, T x, T y)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (Lane.At(ref ordinary, lane) == 0)
                Lane.At(ref result, lane) = Math.Pow(Lane.At(ref x, lane), Lane.At(ref y, lane));
        }

        return result;
    }
}
