using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Eight lanes in a 512-bit vector.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes8(Vector512<double> value) : ILanes<Lanes8>
{
    private readonly Vector512<double> value = value;

    public static int Count => 8;

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator +(Lanes8 left, Lanes8 right) => new(left.value + right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator -(Lanes8 left, Lanes8 right) => new(left.value - right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator *(Lanes8 left, Lanes8 right) => new(left.value * right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator /(Lanes8 left, Lanes8 right) => new(left.value / right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator -(Lanes8 x) => new(-x.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 Broadcast(double x) => new(Vector512.Create(x));

    [MethodImpl(Jit.Inline)]
    public static Lanes8 MultiplyAdd(Lanes8 left, Lanes8 right, Lanes8 addend) =>
        new(Vector512.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Jit.Inline)]
    static void ILanes<Lanes8>.Accumulate(ref Lanes8 sum, Lanes8 factor, in Lanes8 other) =>
        Unsafe.AsRef(in sum.value) = Vector512.MultiplyAddEstimate(factor.value, other.value, sum.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 Sqrt(Lanes8 x) => new(Vector512.Sqrt(x.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes8 Abs(Lanes8 x) => new(Vector512.Abs(x.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes8 Min(Lanes8 left, Lanes8 right) => new(Vector512.Min(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes8 Max(Lanes8 left, Lanes8 right) => new(Vector512.Max(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes8 LessThan(Lanes8 left, Lanes8 right) => new(Vector512.LessThan(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes8 LessThanOrEqual(Lanes8 left, Lanes8 right) => new(Vector512.LessThanOrEqual(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes8 Equal(Lanes8 left, Lanes8 right) => new(Vector512.Equals(left.value, right.value));

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator &(Lanes8 left, Lanes8 right) => new(left.value & right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator |(Lanes8 left, Lanes8 right) => new(left.value | right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator ^(Lanes8 left, Lanes8 right) => new(left.value ^ right.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator <<(Lanes8 x, int count) => new(x.value << count);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator >>>(Lanes8 x, int count) => new(x.value >>> count);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 operator ~(Lanes8 x) => new(~x.value);

    [MethodImpl(Jit.Inline)]
    public static Lanes8 Choose(Lanes8 mask, Lanes8 whereSet, Lanes8 whereClear) =>
        new(Vector512.ConditionalSelect(mask.value, whereSet.value, whereClear.value));

    [MethodImpl(Jit.Inline)]
    public static bool All(Lanes8 mask) => Vector512.AllWhereAllBitsSet(mask.value);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes8 x) => Vector512.Sum(x.value);
}
