using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Four lanes in a 256-bit vector.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes4(Vector256<double> value) : ILanes<Lanes4>
{
    private readonly Vector256<double> value = value;

    public static int Count => 4;

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator +(Lanes4 left, Lanes4 right) => new(left.value + right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator -(Lanes4 left, Lanes4 right) => new(left.value - right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator *(Lanes4 left, Lanes4 right) => new(left.value * right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator /(Lanes4 left, Lanes4 right) => new(left.value / right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator -(Lanes4 x) => new(-x.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 Broadcast(double x) => new(Vector256.Create(x));

    [MethodImpl(Jit.Inline)]
    public static Lanes4 MultiplyAdd(Lanes4 left, Lanes4 right, Lanes4 addend) =>
        new(Vector256.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Jit.Inline)]
    static void ILanes<Lanes4>.Accumulate(ref Lanes4 sum, Lanes4 factor, in Lanes4 other) =>
        Unsafe.AsRef(in sum.value) = Vector256.MultiplyAddEstimate(factor.value, other.value, sum.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 Sqrt(Lanes4 x) => new(Vector256.Sqrt(x.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes4 Abs(Lanes4 x) => new(Vector256.Abs(x.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes4 Min(Lanes4 left, Lanes4 right) => new(Vector256.Min(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes4 Max(Lanes4 left, Lanes4 right) => new(Vector256.Max(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes4 LessThan(Lanes4 left, Lanes4 right) => new(Vector256.LessThan(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes4 LessThanOrEqual(Lanes4 left, Lanes4 right) => new(Vector256.LessThanOrEqual(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes4 Equal(Lanes4 left, Lanes4 right) => new(Vector256.Equals(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator &(Lanes4 left, Lanes4 right) => new(left.value & right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator |(Lanes4 left, Lanes4 right) => new(left.value | right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator ^(Lanes4 left, Lanes4 right) => new(left.value ^ right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator <<(Lanes4 x, int count) => new(x.value << count);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator >>>(Lanes4 x, int count) => new(x.value >>> count);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 operator ~(Lanes4 x) => new(~x.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes4 Choose(Lanes4 mask, Lanes4 whereSet, Lanes4 whereClear) =>
        new(Vector256.ConditionalSelect(mask.value, whereSet.value, whereClear.value));

    [MethodImpl(Jit.Inline)]
    public static bool All(Lanes4 mask) => Vector256.AllWhereAllBitsSet(mask.value);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes4 x) => Vector256.Sum(x.value);
}
