using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// Eight lanes in two 256-bit vectors. A small model spends most of its time on loops and indices, which these share among twice as
/// many scenarios.
/// </summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes4Twice(Vector256<double> low, Vector256<double> high) : ILanes<Lanes4Twice>
{
    private readonly Vector256<double> low = low;
    private readonly Vector256<double> high = high;

    public static int Count => 8;

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator +(Lanes4Twice left, Lanes4Twice right) => new(left.low + right.low, left.high + right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator -(Lanes4Twice left, Lanes4Twice right) => new(left.low - right.low, left.high - right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator *(Lanes4Twice left, Lanes4Twice right) => new(left.low * right.low, left.high * right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator /(Lanes4Twice left, Lanes4Twice right) => new(left.low / right.low, left.high / right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator -(Lanes4Twice x) => new(-x.low, -x.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice Broadcast(double x) => new(Vector256.Create(x), Vector256.Create(x));

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice MultiplyAdd(Lanes4Twice left, Lanes4Twice right, Lanes4Twice addend) =>
        new(
            Vector256.MultiplyAddEstimate(left.low, right.low, addend.low),
            Vector256.MultiplyAddEstimate(left.high, right.high, addend.high)
        );

    [MethodImpl(Jit.Inline)]
    static void ILanes<Lanes4Twice>.Accumulate(ref Lanes4Twice sum, Lanes4Twice factor, in Lanes4Twice other)
    {
        Unsafe.AsRef(in sum.low) = Vector256.MultiplyAddEstimate(factor.low, other.low, sum.low);
        Unsafe.AsRef(in sum.high) = Vector256.MultiplyAddEstimate(factor.high, other.high, sum.high);
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice Sqrt(Lanes4Twice x) => new(Vector256.Sqrt(x.low), Vector256.Sqrt(x.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice Abs(Lanes4Twice x) => new(Vector256.Abs(x.low), Vector256.Abs(x.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice Min(Lanes4Twice left, Lanes4Twice right) =>
        new(Vector256.Min(left.low, right.low), Vector256.Min(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice Max(Lanes4Twice left, Lanes4Twice right) =>
        new(Vector256.Max(left.low, right.low), Vector256.Max(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice LessThan(Lanes4Twice left, Lanes4Twice right) =>
        new(Vector256.LessThan(left.low, right.low), Vector256.LessThan(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice LessThanOrEqual(Lanes4Twice left, Lanes4Twice right) =>
        new(Vector256.LessThanOrEqual(left.low, right.low), Vector256.LessThanOrEqual(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice Equal(Lanes4Twice left, Lanes4Twice right) =>
        new(Vector256.Equals(left.low, right.low), Vector256.Equals(left.high, right.high));

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator &(Lanes4Twice left, Lanes4Twice right) => new(left.low & right.low, left.high & right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator |(Lanes4Twice left, Lanes4Twice right) => new(left.low | right.low, left.high | right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator ^(Lanes4Twice left, Lanes4Twice right) => new(left.low ^ right.low, left.high ^ right.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator <<(Lanes4Twice x, int count) => new(x.low << count, x.high << count);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator >>>(Lanes4Twice x, int count) => new(x.low >>> count, x.high >>> count);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice operator ~(Lanes4Twice x) => new(~x.low, ~x.high);

    [MethodImpl(Jit.Inline)]
    public static Lanes4Twice Choose(Lanes4Twice mask, Lanes4Twice whereSet, Lanes4Twice whereClear) =>
        new(
            Vector256.ConditionalSelect(mask.low, whereSet.low, whereClear.low),
            Vector256.ConditionalSelect(mask.high, whereSet.high, whereClear.high)
        );

    [MethodImpl(Jit.Inline)]
    public static bool All(Lanes4Twice mask) => Vector256.AllWhereAllBitsSet(mask.low & mask.high);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes4Twice x) => Vector256.Sum(x.low + x.high);
}
