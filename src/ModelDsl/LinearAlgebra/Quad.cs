using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;

namespace ModelDsl.LinearAlgebra;

/// <summary>Four adjacent columns of one matrix row, held in registers so that one index or factor serves all four.</summary>
internal struct Quad<T> where T : unmanaged, ILanes<T>
{
    public const int Width = 4;

    public T A;
    public T B;
    public T C;
    public T D;

    /// <summary>this += factor * other.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(T factor, in Quad<T> other)
    {
        A = T.MultiplyAdd(factor, other.A, A);
        B = T.MultiplyAdd(factor, other.B, B);
        C = T.MultiplyAdd(factor, other.C, C);
        D = T.MultiplyAdd(factor, other.D, D);
    }

    [MethodImpl(Jit.Inline)]
    public void Add(in Quad<T> other)
    {
        A += other.A;
        B += other.B;
        C += other.C;
        D += other.D;
    }

    [MethodImpl(Jit.Inline)]
    public void Scale(T factor)
    {
        A *= factor;
        B *= factor;
        C *= factor;
        D *= factor;
    }
}
