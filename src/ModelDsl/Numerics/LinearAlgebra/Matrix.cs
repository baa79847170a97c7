using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>A view of a dense matrix of lanes, stored by rows.</summary>
internal readonly unsafe struct Matrix<T>(T* first, nint stride)
    where T : unmanaged, ILanes<T>
{
    public readonly T* First = first;
    public readonly nint Stride = stride;

    public T* this[nint row]
    {
        [MethodImpl(Jit.Inline)]
        get => First + row * Stride;
    }

    /// <summary>The part that begins at a row and a column.</summary>
    [MethodImpl(Jit.Inline)]
    public Matrix<T> From(nint row, nint column) => new(this[row] + column, Stride);

    /// <summary>
    /// this = left' * right, where both have <paramref name="depth"/> rows. With <paramref name="upper"/>, entries below the
    /// diagonal are not wanted and may hold anything.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void SetProduct(in Matrix<T> left, in Matrix<T> right, nint rows, nint columns, nint depth, bool upper = false)
    {
        nint leftStride = left.Stride,
            rightStride = right.Stride,
            column = 0;
        if (sizeof(T) == sizeof(double) && rows >= 4 && (column = Along.Share(columns)) > 0)
            Along.SetProduct(
                new((Lanes1*)First, Stride),
                new((Lanes1*)left.First, leftStride),
                new((Lanes1*)right.First, rightStride),
                rows,
                column,
                depth,
                upper
            );

        // Four columns of the right stay in the first cache level while the rows of the result go by, two at a time.
        for (; column + Quad.Width <= columns; column += Quad.Width)
        {
            nint end = upper ? Math.Min(rows, column + Quad.Width) : rows,
                row = 0;
            for (; row + 2 <= end; row += 2)
            {
                Quad<T> above = default,
                    below = default;
                T* l = left.First + row,
                    r = right.First + column;
                for (nint k = 0; k < depth; k++, l += leftStride, r += rightStride)
                {
                    var shared = *(Quad<T>*)r;
                    above.Add(l[0], shared);
                    below.Add(l[1], shared);
                }

                *(Quad<T>*)(this[row] + column) = above;
                *(Quad<T>*)(this[row + 1] + column) = below;
            }

            if (row == end)
                continue;
            Quad<T> last = default;
            for (nint k = 0; k < depth; k++)
                last.Add(left[k][row], *(Quad<T>*)(right[k] + column));
            *(Quad<T>*)(this[row] + column) = last;
        }

        for (; column < columns; column++)
        {
            for (nint row = 0; row < rows; row++)
            {
                T sum = default;
                T* l = left.First + row,
                    r = right.First + column;
                for (nint k = 0; k < depth; k++, l += leftStride, r += rightStride)
                    sum = T.MultiplyAdd(*l, *r, sum);
                this[row][column] = sum;
            }
        }
    }
}
