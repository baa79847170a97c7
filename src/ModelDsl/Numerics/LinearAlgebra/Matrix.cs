using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>A view of a dense matrix of lanes, stored by rows.</summary>
internal readonly unsafe struct Matrix<T>(T* first, nint stride)
    where T : unmanaged, ILanes<T>
{
    public readonly T* First = first;
    public readonly nint Stride = stride;

    private Matrix<Lanes1> OneLane => new((Lanes1*)First, Stride);

    public T* this[nint row]
    {
        [MethodImpl(Jit.Inline)]
        get => First + row * Stride;
    }

    /// <summary>The part that begins at a row and a column.</summary>
    [MethodImpl(Jit.Inline)]
    public Matrix<T> From(nint row, nint column) => new(this[row] + column, Stride);

    /// <summary>target += this * operand.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddProductTo(T* target, T* operand, nint rows, nint columns)
    {
        if (Along.Takes<T>(columns) && rows >= Along.Rows)
            Along.AddProduct((double*)target, (double*)First, Stride, (double*)operand, rows, columns);
        else
            for (nint i = 0; i < rows; i++)
                target[i] = Vectors.Dot(target[i], this[i], operand, columns);
    }

    /// <summary>target += this' * operand.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddTransposedProductTo(T* target, T* operand, nint rows, nint columns)
    {
        if (Along.Takes<T>(columns))
        {
            Along.AddTransposedProduct((double*)target, (double*)First, Stride, (double*)operand, rows, columns);
            return;
        }

        nint column = 0;
        for (; sizeof(T) > sizeof(double) && column + Quad.Width <= columns; column += Quad.Width)
        {
            var sum = *(Quad<T>*)(target + column);
            T* entry = First + column;
            for (nint k = 0; k < rows; k++, entry += Stride)
                sum.Add(operand[k], *(Quad<T>*)entry);
            *(Quad<T>*)(target + column) = sum;
        }

        for (; column < columns; column++)
        {
            T sum = target[column];
            T* entry = First + column;
            for (nint k = 0; k < rows; k++, entry += Stride)
                T.Accumulate(ref sum, operand[k], *entry);
            target[column] = sum;
        }
    }

    /// <summary>
    /// this = left' * right, where both have <paramref name="depth"/> rows. With <paramref name="upper"/>, entries below the
    /// diagonal are not wanted and may hold anything.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void SetProduct(in Matrix<T> left, in Matrix<T> right, nint rows, nint columns, nint depth, bool upper = false)
    {
        if (Along.Takes<T>(columns) && rows >= Along.Rows)
        {
            Along.SetProduct(OneLane, left.OneLane, right.OneLane, rows, columns, depth, upper);
            return;
        }

        nint leftStride = left.Stride,
            rightStride = right.Stride,
            column = 0;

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
            nint row = 0;
            for (; row + Quad.Width <= rows; row += Quad.Width)
            {
                Quad<T> sums = default;
                T* l = left.First + row,
                    r = right.First + column;
                for (nint k = 0; k < depth; k++, l += leftStride, r += rightStride)
                    sums.Add(*r, *(Quad<T>*)l);
                this[row][column] = sums.A;
                this[row + 1][column] = sums.B;
                this[row + 2][column] = sums.C;
                this[row + 3][column] = sums.D;
            }

            for (; row < rows; row++)
            {
                T sum = default;
                T* l = left.First + row,
                    r = right.First + column;
                for (nint k = 0; k < depth; k++, l += leftStride, r += rightStride)
                    T.Accumulate(ref sum, *l, *r);
                this[row][column] = sum;
            }
        }
    }
}
