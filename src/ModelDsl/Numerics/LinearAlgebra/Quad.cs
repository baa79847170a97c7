using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Matrices whose columns are taken four at a time.</summary>
internal static unsafe class Quad
{
    public const int Width = 4;

    public static int Blocks(int columns) => (columns + Width - 1) / Width;

    /// <summary>Sets the rows to a block of columns of the identity.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Identity<T>(Quad<T>* target, nint rows, int block)
        where T : unmanaged, ILanes<T>
    {
        Vectors.Clear(target, rows);
        for (nint column = 0, row = block * Width; column < Width && row < rows; column++, row++)
            ((T*)(target + row))[column] = T.Broadcast(1);
    }

    /// <summary>Copies the rows into a matrix that has room for some columns, which may be fewer than four.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Store<T>(T* target, nint stride, Quad<T>* source, nint rows, nint room)
        where T : unmanaged, ILanes<T>
    {
        for (var end = source + rows; source < end; source++, target += stride)
        {
            if (room >= Width)
                *(Quad<T>*)target = *source;
            else
                Vectors.Copy(target, (T*)source, room);
        }
    }

    /// <summary>target = start + factor * source.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Combine<T>(Quad<T>* target, Quad<T>* start, T factor, Quad<T>* source, nint rows)
        where T : unmanaged, ILanes<T>
    {
        for (var end = target + rows; target < end; target++, start++, source++)
        {
            var sum = *start;
            sum.Add(factor, *source);
            *target = sum;
        }
    }

    /// <summary>target = factor * source.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Scale<T>(Quad<T>* target, T factor, Quad<T>* source, nint rows)
        where T : unmanaged, ILanes<T>
    {
        for (var end = target + rows; target < end; target++, source++)
        {
            var row = *source;
            row.Scale(factor);
            *target = row;
        }
    }
}

/// <summary>Four adjacent columns of one matrix row, held in registers so that one index or factor serves all four.</summary>
internal struct Quad<T> : IColumns<Quad<T>, T>
    where T : unmanaged, ILanes<T>
{
    public T A;
    public T B;
    public T C;
    public T D;

    [MethodImpl(Jit.Inline)]
    public void Add(T factor, in Quad<T> other)
    {
        T.Accumulate(ref A, factor, other.A);
        T.Accumulate(ref B, factor, other.B);
        T.Accumulate(ref C, factor, other.C);
        T.Accumulate(ref D, factor, other.D);
    }

    [MethodImpl(Jit.Inline)]
    public void Scale(T factor)
    {
        A *= factor;
        B *= factor;
        C *= factor;
        D *= factor;
    }

    [MethodImpl(Jit.Inline)]
    public void ScaleOnto(T factor, in Quad<T> start)
    {
        A = T.MultiplyAdd(factor, A, start.A);
        B = T.MultiplyAdd(factor, B, start.B);
        C = T.MultiplyAdd(factor, C, start.C);
        D = T.MultiplyAdd(factor, D, start.D);
    }
}
