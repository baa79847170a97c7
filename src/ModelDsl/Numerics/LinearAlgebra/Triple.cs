using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Matrices whose columns are taken three at a time, where a fourth would stay empty.</summary>
internal static class Triple
{
    public const int Width = 3;
}

/// <summary>As <see cref="Quad{T}"/>, for three columns.</summary>
internal struct Triple<T> : IColumns<Triple<T>, T>
    where T : unmanaged, ILanes<T>
{
    private T a;
    private T b;
    private T c;

    [MethodImpl(Jit.Inline)]
    public void Add(T factor, in Triple<T> other)
    {
        T.Accumulate(ref a, factor, other.a);
        T.Accumulate(ref b, factor, other.b);
        T.Accumulate(ref c, factor, other.c);
    }

    [MethodImpl(Jit.Inline)]
    public void Scale(T factor)
    {
        a *= factor;
        b *= factor;
        c *= factor;
    }

    [MethodImpl(Jit.Inline)]
    public void ScaleOnto(T factor, in Triple<T> start)
    {
        a = T.MultiplyAdd(factor, a, start.a);
        b = T.MultiplyAdd(factor, b, start.b);
        c = T.MultiplyAdd(factor, c, start.c);
    }
}
