using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>One row of a matrix with a few columns, so that one sparse routine serves one right-hand side and four.</summary>
internal interface IColumns<TSelf, T>
    where TSelf : unmanaged, IColumns<TSelf, T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>this += factor * other.</summary>
    void Add(T factor, in TSelf other);

    void Scale(T factor);

    /// <summary>this = start + factor * this.</summary>
    void ScaleOnto(T factor, in TSelf start);
}

/// <summary>An element of a plain vector, seen as a row with one column.</summary>
internal struct Column<T> : IColumns<Column<T>, T>
    where T : unmanaged, ILanes<T>
{
    private T value;

    [MethodImpl(Jit.Inline)]
    public void Add(T factor, in Column<T> other) => T.Accumulate(ref value, factor, other.value);

    [MethodImpl(Jit.Inline)]
    public void Scale(T factor) => value *= factor;

    [MethodImpl(Jit.Inline)]
    public void ScaleOnto(T factor, in Column<T> start) => value = T.MultiplyAdd(factor, value, start.value);
}
