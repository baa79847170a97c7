using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Two lanes in a 128-bit vector.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes2(Vector128<double> value) : ILanes<Lanes2>
{
    private readonly Vector128<double> value = value;

    public static int Count => 2;

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator +(Lanes2 left, Lanes2 right) => new(left.value + right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator -(Lanes2 left, Lanes2 right) => new(left.value - right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator *(Lanes2 left, Lanes2 right) => new(left.value * right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator /(Lanes2 left, Lanes2 right) => new(left.value / right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator -(Lanes2 x) => new(-x.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 Broadcast(double x) => new(Vector128.Create(x));

    [MethodImpl(Jit.Inline)]
    public static Lanes2 MultiplyAdd(Lanes2 left, Lanes2 right, Lanes2 addend) =>
        new(Vector128.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Jit.Inline)]
    static void ILanes<Lanes2>.Accumulate(ref Lanes2 sum, Lanes2 factor, in Lanes2 other) =>
        Unsafe.AsRef(in sum.value) = Vector128.MultiplyAddEstimate(factor.value, other.value, sum.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 Sqrt(Lanes2 x) => new(Vector128.Sqrt(x.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes2 Abs(Lanes2 x) => new(Vector128.Abs(x.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes2 Min(Lanes2 left, Lanes2 right) => new(Vector128.Min(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes2 Max(Lanes2 left, Lanes2 right) => new(Vector128.Max(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes2 LessThan(Lanes2 left, Lanes2 right) => new(Vector128.LessThan(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes2 LessThanOrEqual(Lanes2 left, Lanes2 right) => new(Vector128.LessThanOrEqual(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes2 Equal(Lanes2 left, Lanes2 right) => new(Vector128.Equals(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator &(Lanes2 left, Lanes2 right) => new(left.value & right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator |(Lanes2 left, Lanes2 right) => new(left.value | right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator ^(Lanes2 left, Lanes2 right) => new(left.value ^ right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator <<(Lanes2 x, int count) => new(x.value << count);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator >>>(Lanes2 x, int count) => new(x.value >>> count);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 operator ~(Lanes2 x) => new(~x.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes2 Choose(Lanes2 mask, Lanes2 whereSet, Lanes2 whereClear) =>
        new(Vector128.ConditionalSelect(mask.value, whereSet.value, whereClear.value));

    [MethodImpl(Jit.Inline)]
    public static bool All(Lanes2 mask) => Vector128.AllWhereAllBitsSet(mask.value);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes2 x) => Vector128.Sum(x.value);
}
