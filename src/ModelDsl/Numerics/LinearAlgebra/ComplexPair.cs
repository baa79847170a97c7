using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Two complex numbers in each lane, which every operation treats alike and apart.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct ComplexPair<T>(T firstReal, T firstImaginary, T secondReal, T secondImaginary)
    where T : unmanaged, ILanes<T>
{
    public readonly T FirstReal = firstReal;
    public readonly T FirstImaginary = firstImaginary;
    public readonly T SecondReal = secondReal;
    public readonly T SecondImaginary = secondImaginary;

    /// <summary>this + left * right.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexPair<T> Plus(in ComplexPair<T> left, in ComplexPair<T> right) =>
        new(
            T.MultiplyAdd(-left.FirstImaginary, right.FirstImaginary, T.MultiplyAdd(left.FirstReal, right.FirstReal, FirstReal)),
            T.MultiplyAdd(left.FirstReal, right.FirstImaginary, T.MultiplyAdd(left.FirstImaginary, right.FirstReal, FirstImaginary)),
            T.MultiplyAdd(-left.SecondImaginary, right.SecondImaginary, T.MultiplyAdd(left.SecondReal, right.SecondReal, SecondReal)),
            T.MultiplyAdd(left.SecondReal, right.SecondImaginary, T.MultiplyAdd(left.SecondImaginary, right.SecondReal, SecondImaginary))
        );

    [MethodImpl(Jit.Inline)]
    public ComplexPair<T> Times(in ComplexPair<T> other) =>
        new(
            T.MultiplyAdd(-other.FirstImaginary, FirstImaginary, other.FirstReal * FirstReal),
            T.MultiplyAdd(other.FirstReal, FirstImaginary, other.FirstImaginary * FirstReal),
            T.MultiplyAdd(-other.SecondImaginary, SecondImaginary, other.SecondReal * SecondReal),
            T.MultiplyAdd(other.SecondReal, SecondImaginary, other.SecondImaginary * SecondReal)
        );

    /// <summary>-1 / this.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexPair<T> NegatedInverse()
    {
        T first = T.Broadcast(1) / T.MultiplyAdd(FirstReal, FirstReal, FirstImaginary * FirstImaginary),
            second = T.Broadcast(1) / T.MultiplyAdd(SecondReal, SecondReal, SecondImaginary * SecondImaginary);
        return new(-FirstReal * first, FirstImaginary * first, -SecondReal * second, SecondImaginary * second);
    }
}
