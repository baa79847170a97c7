using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Modeling;

/// <summary>The logistic function at z = x / width, computed from exp(-|z|), which cannot overflow.</summary>
internal readonly struct Edge<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Beyond this many widths the decay counts as zero. It is still a normal number there, so arithmetic on it stays fast.
    /// </summary>
    private const double Reach = 700;

    private readonly T decay;

    [MethodImpl(Jit.Inline)]
    public Edge(T x, T width)
    {
        T one = T.Broadcast(1),
            reach = T.Broadcast(Reach);
        Distance = T.Max(-reach, T.Min(Scale(x, width), reach));
        decay = LaneMath.Exp(-T.Abs(Distance)) & ~T.Equal(T.Abs(Distance), reach);
        T greater = one / (one + decay),
            lesser = decay * greater,
            below = T.LessThan(Distance, default);
        Rising = T.Choose(below, lesser, greater);
        Falling = T.Choose(below, greater, lesser);
    }

    /// <summary>z, held finite so that a product with the vanished decay is zero.</summary>
    public T Distance { get; }

    /// <summary>1 / (1 + exp(-z)).</summary>
    public T Rising { get; }

    /// <summary>1 - Rising, without the cancellation.</summary>
    public T Falling { get; }

    [MethodImpl(Jit.Inline)]
    public static T Scale(T x, T width) => T.Choose(T.LessThan(default, width), x / width, T.Broadcast(double.NaN));

    [MethodImpl(Jit.Inline)]
    public T Curvature(T width) => Rising * Falling / width;

    /// <summary>log(1 + exp(-|z|)). The second term restores what rounding the sum lost.</summary>
    [MethodImpl(Jit.Inline)]
    public T Excess()
    {
        T one = T.Broadcast(1),
            sum = one + decay;
        return LaneMath.Log(sum) + (decay - (sum - one)) / sum;
    }
}
