using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Sixteen lanes in two 512-bit vectors, for the same reason as <see cref="Lanes4Twice"/>.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes8Twice(Vector512<double> low, Vector512<double> high) : ILanes<Lanes8Twice>
{
    private readonly Vector512<double> low = low;
    private readonly Vector512<double> high = high;

    public static int Count => 16;

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator +(Lanes8Twice left, Lanes8Twice right) => new(left.low + right.low, left.high + right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator -(Lanes8Twice left, Lanes8Twice right) => new(left.low - right.low, left.high - right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator *(Lanes8Twice left, Lanes8Twice right) => new(left.low * right.low, left.high * right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator /(Lanes8Twice left, Lanes8Twice right) => new(left.low / right.low, left.high / right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator -(Lanes8Twice x) => new(-x.low, -x.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice Broadcast(double x) => new(Vector512.Create(x), Vector512.Create(x));

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice MultiplyAdd(Lanes8Twice left, Lanes8Twice right, Lanes8Twice addend) =>
        new(
            Vector512.MultiplyAddEstimate(left.low, right.low, addend.low),
            Vector512.MultiplyAddEstimate(left.high, right.high, addend.high)
        );

    [MethodImpl(Jit.Inline)]
    static void ILanes<Lanes8Twice>.Accumulate(ref Lanes8Twice sum, Lanes8Twice factor, in Lanes8Twice other)
    {
        Unsafe.AsRef(in sum.low) = Vector512.MultiplyAddEstimate(factor.low, other.low, sum.low);
        Unsafe.AsRef(in sum.high) = Vector512.MultiplyAddEstimate(factor.high, other.high, sum.high);
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice Sqrt(Lanes8Twice x) => new(Vector512.Sqrt(x.low), Vector512.Sqrt(x.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice Abs(Lanes8Twice x) => new(Vector512.Abs(x.low), Vector512.Abs(x.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice Min(Lanes8Twice left, Lanes8Twice right) =>
        new(Vector512.Min(left.low, right.low), Vector512.Min(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice Max(Lanes8Twice left, Lanes8Twice right) =>
        new(Vector512.Max(left.low, right.low), Vector512.Max(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice LessThan(Lanes8Twice left, Lanes8Twice right) =>
        new(Vector512.LessThan(left.low, right.low), Vector512.LessThan(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice LessThanOrEqual(Lanes8Twice left, Lanes8Twice right) =>
        new(Vector512.LessThanOrEqual(left.low, right.low), Vector512.LessThanOrEqual(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice Equal(Lanes8Twice left, Lanes8Twice right) =>
        new(Vector512.Equals(left.low, right.low), Vector512.Equals(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator &(Lanes8Twice left, Lanes8Twice right) => new(left.low & right.low, left.high & right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator |(Lanes8Twice left, Lanes8Twice right) => new(left.low | right.low, left.high | right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator ^(Lanes8Twice left, Lanes8Twice right) => new(left.low ^ right.low, left.high ^ right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator <<(Lanes8Twice x, int count) => new(x.low << count, x.high << count);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator >>>(Lanes8Twice x, int count) => new(x.low >>> count, x.high >>> count);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice operator ~(Lanes8Twice x) => new(~x.low, ~x.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes8Twice Choose(Lanes8Twice mask, Lanes8Twice whereSet, Lanes8Twice whereClear) =>
        new(
            Vector512.ConditionalSelect(mask.low, whereSet.low, whereClear.low),
            Vector512.ConditionalSelect(mask.high, whereSet.high, whereClear.high)
        );

    [MethodImpl(Jit.Inline)]
    public static bool All(Lanes8Twice mask) => Vector512.AllWhereAllBitsSet(mask.low & mask.high);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes8Twice x) => Vector512.Sum(x.low + x.high);
}
