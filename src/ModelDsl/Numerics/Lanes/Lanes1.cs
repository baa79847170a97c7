using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>One lane: scalar code.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes1(double value) : ILanes<Lanes1>
{
    private readonly double value = value;

    public static int Count => 1;

    private long Bits => BitConverter.DoubleToInt64Bits(value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator +(Lanes1 left, Lanes1 right) => new(left.value + right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator -(Lanes1 left, Lanes1 right) => new(left.value - right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator *(Lanes1 left, Lanes1 right) => new(left.value * right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator /(Lanes1 left, Lanes1 right) => new(left.value / right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator -(Lanes1 x) => new(-x.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 Broadcast(double x) => new(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 MultiplyAdd(Lanes1 left, Lanes1 right, Lanes1 addend) =>
        new(double.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Jit.Inline)]
    static void ILanes<Lanes1>.Accumulate(ref Lanes1 sum, Lanes1 factor, in Lanes1 other) =>
        Unsafe.AsRef(in sum.value) = double.MultiplyAddEstimate(factor.value, other.value, sum.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 Sqrt(Lanes1 x) => new(Math.Sqrt(x.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes1 Abs(Lanes1 x) => new(Math.Abs(x.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes1 Min(Lanes1 left, Lanes1 right) => new(Math.Min(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes1 Max(Lanes1 left, Lanes1 right) => new(Math.Max(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes1 LessThan(Lanes1 left, Lanes1 right) => Mask(left.value < right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 LessThanOrEqual(Lanes1 left, Lanes1 right) => Mask(left.value <= right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 Equal(Lanes1 left, Lanes1 right) => Mask(left.value == right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator &(Lanes1 left, Lanes1 right) => FromBits(left.Bits & right.Bits);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator |(Lanes1 left, Lanes1 right) => FromBits(left.Bits | right.Bits);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator ^(Lanes1 left, Lanes1 right) => FromBits(left.Bits ^ right.Bits);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator <<(Lanes1 x, int count) => FromBits(x.Bits << count);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator >>>(Lanes1 x, int count) => FromBits(x.Bits >>> count);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 operator ~(Lanes1 x) => FromBits(~x.Bits);

    [MethodImpl(Jit.Inline)]
    public static Lanes1 Choose(Lanes1 mask, Lanes1 whereSet, Lanes1 whereClear) => mask.Bits != 0 ? whereSet : whereClear;

    [MethodImpl(Jit.Inline)]
    public static bool All(Lanes1 mask) => mask.Bits != 0;

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes1 x) => x.value;

    [MethodImpl(Jit.Inline)]
    private static Lanes1 FromBits(long bits) => new(BitConverter.Int64BitsToDouble(bits));

    [MethodImpl(Jit.Inline)]
    private static Lanes1 Mask(bool set) => FromBits(set ? -1 : 0);
}
