using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// Products for a single scenario, whose vectors run along the rows instead of across scenarios. Each leaves the last few entries of a
/// row to its caller.
/// </summary>
internal static unsafe class Along
{
    private const int MinLength = 24;

    private static nint Width => Vector<double>.Count;

    /// <summary>How many leading entries of a row this class takes: none of a short one.</summary>
    [MethodImpl(Jit.Inline)]
    public static nint Share(nint length) => length >= MinLength ? length & -(2 * Width) : 0;

    [MethodImpl(Jit.Hot)]
    public static void AddScaled(double* target, double factor, double* source, nint share)
    {
        var factors = Vector.Create(factor);
        for (nint i = 0; i < share; i += Width)
            Vector.MultiplyAddEstimate(factors, Vector.Load(source + i), Vector.Load(target + i)).Store(target + i);
    }

    [MethodImpl(Jit.Hot)]
    public static double Dot(double* left, double* right, nint share)
    {
        Vector<double> even = default,
            odd = default;
        for (nint i = 0; i < share; i += 2 * Width)
        {
            even = Vector.MultiplyAddEstimate(Vector.Load(left + i), Vector.Load(right + i), even);
            odd = Vector.MultiplyAddEstimate(Vector.Load(left + i + Width), Vector.Load(right + i + Width), odd);
        }

        return Vector.Sum(even + odd);
    }

    /// <summary>
    /// As <see cref="Matrix{T}.SetProduct"/>, for at least four rows. Four of them are done at a time, and the last four may overlap
    /// those before.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void SetProduct(
        Matrix<Lanes1> target,
        Matrix<Lanes1> left,
        Matrix<Lanes1> right,
        nint rows,
        nint share,
        nint depth,
        bool upper
    )
    {
        for (nint column = 0; column < share; column += 2 * Width)
        {
            for (nint next = 0, end = upper ? Math.Min(rows, column + 2 * Width) : rows; next < end; next += 4)
            {
                nint row = Math.Min(next, rows - 4);
                Pair a = default,
                    b = default,
                    c = default,
                    d = default;
                double* l = (double*)left.First + row,
                    r = (double*)right.First + column;
                for (nint k = 0; k < depth; k++, l += left.Stride, r += right.Stride)
                {
                    Vector<double> low = Vector.Load(r),
                        high = Vector.Load(r + Width);
                    a.Add(l[0], low, high);
                    b.Add(l[1], low, high);
                    c.Add(l[2], low, high);
                    d.Add(l[3], low, high);
                }

                a.Store(target[row] + column);
                b.Store(target[row + 1] + column);
                c.Store(target[row + 2] + column);
                d.Store(target[row + 3] + column);
            }
        }
    }

    /// <summary>Two adjacent vectors of one row.</summary>
    private struct Pair
    {
        private Vector<double> first;
        private Vector<double> second;

        [MethodImpl(Jit.Inline)]
        public void Add(double factor, Vector<double> low, Vector<double> high)
        {
            var factors = Vector.Create(factor);
            first = Vector.MultiplyAddEstimate(factors, low, first);
            second = Vector.MultiplyAddEstimate(factors, high, second);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Store(Lanes1* target)
        {
            first.Store((double*)target);
            second.Store((double*)target + Width);
        }
    }
}
