using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>
/// A fixed number of doubles that every operation treats alike, one scenario in each lane.
/// A mask has all bits of a lane set or none. The default value is zero in every lane.
/// </summary>
/// <typeparam name="T">The implementing type, which is laid out as <see cref="Count"/> doubles.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The number of lanes.</summary>
    static abstract int Count { get; }

    /// <summary>The sum in each lane.</summary>
    static abstract T operator +(T left, T right);

    /// <summary>The difference in each lane.</summary>
    static abstract T operator -(T left, T right);

    /// <summary>The product in each lane.</summary>
    static abstract T operator *(T left, T right);

    /// <summary>The quotient in each lane.</summary>
    static abstract T operator /(T left, T right);

    /// <summary>The negation in each lane.</summary>
    static abstract T operator -(T x);

    /// <summary>The same number in every lane.</summary>
    static abstract T Broadcast(double x);

    /// <summary>left * right + addend, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T left, T right, T addend);

    /// <summary>
    /// sum += factor * other, as <see cref="MultiplyAdd"/> does it. Written into the sum's own field, this compiles to one
    /// instruction that reads the other from memory. By way of a result it takes three.
    /// </summary>
    internal static virtual void Accumulate(ref T sum, T factor, in T other) => sum = T.MultiplyAdd(factor, other, sum);

    /// <summary>The square root in each lane.</summary>
    static abstract T Sqrt(T x);

    /// <summary>The absolute value in each lane.</summary>
    static abstract T Abs(T x);

    /// <summary>The lesser in each lane; NaN where either is.</summary>
    static abstract T Min(T left, T right);

    /// <summary>The greater in each lane; NaN where either is.</summary>
    static abstract T Max(T left, T right);

    /// <summary>The mask of left &lt; right.</summary>
    static abstract T LessThan(T left, T right);

    /// <summary>The mask of left &lt;= right.</summary>
    static abstract T LessThanOrEqual(T left, T right);

    /// <summary>The mask of left == right.</summary>
    static abstract T Equal(T left, T right);

    /// <summary>The bitwise conjunction.</summary>
    static abstract T operator &(T left, T right);

    /// <summary>The bitwise disjunction.</summary>
    static abstract T operator |(T left, T right);

    /// <summary>The bitwise exclusive disjunction.</summary>
    static abstract T operator ^(T left, T right);

    /// <summary>The bits of each lane moved towards the sign, with zeros behind them.</summary>
    static abstract T operator <<(T x, int count);

    /// <summary>The bits of each lane moved away from the sign, with zeros behind them.</summary>
    static abstract T operator >>>(T x, int count);

    /// <summary>The bitwise complement.</summary>
    static abstract T operator ~(T x);

    /// <summary>One of two values in each lane. The other may be NaN and leaves no trace.</summary>
    static abstract T Choose(T mask, T whereSet, T whereClear);

    /// <summary>Whether the mask is set in every lane.</summary>
    static abstract bool All(T mask);

    /// <summary>The sum across lanes, always in the same order.</summary>
    static abstract double Sum(T x);
}
