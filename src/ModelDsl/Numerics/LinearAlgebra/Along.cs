using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// Products for a single scenario, whose vectors run along the rows instead of across scenarios. A row must fill at least one vector.
/// Where its length is no multiple of theirs, the last vector ends with the row and overlaps the one before.
/// </summary>
internal static unsafe class Along
{
    /// <summary>The rows of a matrix that a product takes at a time.</summary>
    public const int Rows = 4;

    /// <summary>A single row that is shorter does not repay a call.</summary>
    private const int MinLength = 12;

    private static nint Width => Vector<double>.Count;

    /// <summary>Whether this class takes a matrix of some lanes that has rows of a length.</summary>
    [MethodImpl(Jit.Inline)]
    public static bool Takes<T>(nint length)
        where T : unmanaged => sizeof(T) == sizeof(double) && length >= Width;

    /// <summary>Whether it takes a single row.</summary>
    [MethodImpl(Jit.Inline)]
    public static bool TakesRow<T>(nint length)
        where T : unmanaged => sizeof(T) == sizeof(double) && length >= MinLength;

    [MethodImpl(Jit.Hot)]
    public static void AddScaled(double* target, double factor, double* source, nint length)
    {
        var factors = Vector.Create(factor);
        nint last = length - Width;
        var tail = Vector.MultiplyAddEstimate(factors, Vector.Load(source + last), Vector.Load(target + last));
        for (nint i = 0; i < last; i += Width)
            Vector.MultiplyAddEstimate(factors, Vector.Load(source + i), Vector.Load(target + i)).Store(target + i);
        tail.Store(target + last);
    }

    [MethodImpl(Jit.Hot)]
    public static double Dot(double* left, double* right, nint length)
    {
        nint last = length - Width,
            i = 0;
        Vector<double> even = default,
            odd = (Vector.Load(left + last) * Vector.Load(right + last)) & Unseen(length);
        for (; i + Width < last; i += 2 * Width)
        {
            even = Vector.MultiplyAddEstimate(Vector.Load(left + i), Vector.Load(right + i), even);
            odd = Vector.MultiplyAddEstimate(Vector.Load(left + i + Width), Vector.Load(right + i + Width), odd);
        }

        if (i < last)
            even = Vector.MultiplyAddEstimate(Vector.Load(left + i), Vector.Load(right + i), even);
        return Vector.Sum(even + odd);
    }

    /// <summary>As <see cref="Matrix{T}.AddProductTo"/>, for at least <see cref="Rows"/> rows.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddProduct(double* target, double* matrix, nint stride, double* operand, nint rows, nint columns)
    {
        nint last = columns - Width;
        var tail = Vector.Load(operand + last) & Unseen(columns);
        for (nint next = 0; next < rows; next += Rows)
        {
            nint row = Math.Min(next, rows - Rows);
            double* first = matrix + row * stride,
                second = first + stride,
                third = second + stride,
                fourth = third + stride;
            Vector<double> a = tail * Vector.Load(first + last),
                b = tail * Vector.Load(second + last),
                c = tail * Vector.Load(third + last),
                d = tail * Vector.Load(fourth + last);
            for (nint i = 0; i < last; i += Width)
            {
                var shared = Vector.Load(operand + i);
                a = Vector.MultiplyAddEstimate(shared, Vector.Load(first + i), a);
                b = Vector.MultiplyAddEstimate(shared, Vector.Load(second + i), b);
                c = Vector.MultiplyAddEstimate(shared, Vector.Load(third + i), c);
                d = Vector.MultiplyAddEstimate(shared, Vector.Load(fourth + i), d);
            }

            // The last rows may overlap those before, which must not be added twice.
            if (row >= next)
                target[row] += Vector.Sum(a);
            if (row + 1 >= next)
                target[row + 1] += Vector.Sum(b);
            if (row + 2 >= next)
                target[row + 2] += Vector.Sum(c);
            target[row + 3] += Vector.Sum(d);
        }
    }

    /// <summary>As <see cref="Matrix{T}.AddTransposedProductTo"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddTransposedProduct(double* target, double* matrix, nint stride, double* operand, nint rows, nint columns)
    {
        // Three vectors at a time, but never so that less than one is left: vectors may overlap only within a turn.
        while (columns > 0)
        {
            nint taken = columns <= 3 * Width ? columns : Math.Min(3 * Width, columns - Width),
                last = taken - Width,
                middle = Math.Min(Width, last);
            var low = Pair.Load(target, middle);
            var high = Vector.Load(target + last);
            double* row = matrix;
            for (nint k = 0; k < rows; k++, row += stride)
            {
                var factor = Vector.Create(operand[k]);
                low.Add(factor, Pair.Load(row, middle));
                high = Vector.MultiplyAddEstimate(factor, Vector.Load(row + last), high);
            }

            low.Store(target, middle);
            high.Store(target + last);
            target += taken;
            matrix += taken;
            columns -= taken;
        }
    }

    /// <summary>As <see cref="Matrix{T}.SetProduct"/>, for at least <see cref="Rows"/> rows. The last may overlap those before.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SetProduct(
        in Matrix<Lanes1> target,
        in Matrix<Lanes1> left,
        in Matrix<Lanes1> right,
        nint rows,
        nint columns,
        nint depth,
        bool upper
    )
    {
        nint leftStride = left.Stride,
            rightStride = right.Stride,
            stride = target.Stride,
            last = columns - Width;
        for (nint next = 0; next < rows; next += Rows)
        {
            nint row = Math.Min(next, rows - Rows);
            for (nint start = upper ? next : 0; start < columns; start += 2 * Width)
            {
                nint column = Math.Min(start, last),
                    apart = Math.Min(Width, last - column);
                Pair a = default,
                    b = default,
                    c = default,
                    d = default;
                double* l = (double*)left.First + row,
                    r = (double*)right.First + column;
                for (nint k = depth; k > 0; k--, l += leftStride, r += rightStride)
                {
                    var shared = Pair.Load(r, apart);
                    a.Add(Vector.Create(l[0]), shared);
                    b.Add(Vector.Create(l[1]), shared);
                    c.Add(Vector.Create(l[2]), shared);
                    d.Add(Vector.Create(l[3]), shared);
                }

                double* corner = (double*)target.First + row * stride + column;
                a.Store(corner, apart);
                b.Store(corner + stride, apart);
                c.Store(corner + 2 * stride, apart);
                d.Store(corner + 3 * stride, apart);
            }
        }
    }

    /// <summary>product = matrix * operand, for a symmetric matrix given as its lower triangle. Its size may be any.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SetSymmetricProduct(double* product, double* triangle, double* operand, nint size)
    {
        double* row = triangle;
        for (nint i = 0; i < size; row += ++i)
        {
            double own = operand[i],
                sum = row[i] * own;
            Vector<double> factor = Vector.Create(own),
                sums = default;
            nint j = 0;
            for (; j + Width <= i; j += Width)
            {
                var entries = Vector.Load(row + j);
                sums = Vector.MultiplyAddEstimate(entries, Vector.Load(operand + j), sums);
                Vector.MultiplyAddEstimate(entries, factor, Vector.Load(product + j)).Store(product + j);
            }

            for (; j < i; j++)
            {
                sum = double.MultiplyAddEstimate(row[j], operand[j], sum);
                product[j] = double.MultiplyAddEstimate(row[j], own, product[j]);
            }

            product[i] = sum + Vector.Sum(sums);
        }
    }

    /// <summary>The mask of the entries in a row's last vector that no earlier vector holds.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector<double> Unseen(nint length) =>
        Vector.AsVectorDouble(Vector.GreaterThanOrEqual(Vector<long>.Indices, Vector.Create<long>(-length & (Width - 1))));

    /// <summary>Two vectors of one row. They may overlap, since both then hold the same numbers there.</summary>
    private struct Pair
    {
        private Vector<double> first;
        private Vector<double> second;

        [MethodImpl(Jit.Inline)]
        public static Pair Load(double* source, nint apart) => new() { first = Vector.Load(source), second = Vector.Load(source + apart) };

        [MethodImpl(Jit.Inline)]
        public void Add(Vector<double> factor, Pair other)
        {
            first = Vector.MultiplyAddEstimate(factor, other.first, first);
            second = Vector.MultiplyAddEstimate(factor, other.second, second);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Store(double* target, nint apart)
        {
            first.Store(target);
            second.Store(target + apart);
        }
    }
}
