using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// A partial U'DU factorization without pivoting, which every lane can share. The leading <c>pivots</c> of <c>size</c>
/// variables are eliminated from the symmetric matrix
/// <code>
///   [ F   B ]    size rows, stored here; only the upper triangle of F is read
///   [ B'  C ]    border rows; the upper triangle of C is kept by the caller
/// </code>
/// Afterwards a pivot row holds 1/d on the diagonal and U to its right, and the other rows hold their Schur complement.
/// </summary>
internal readonly unsafe struct Front<T>(T* entries, int pivots, int size, int border)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A pivot that cancellation has cut to this share of its diagonal entry is rounding noise.</summary>
    private const double SmallestPivot = 1e-15;

    public Matrix<T> Rows => new(entries, size + border);

    /// <summary>The Schur complement on the variables that remain, both triangles, with their border columns beside it.</summary>
    public Matrix<T> Remainder => Rows.From(pivots, pivots);

    public int Border => border;

    /// <summary>Eliminates, and returns the mask of the lanes in which every pivot was positive.</summary>
    /// <param name="corner">C, which is updated.</param>
    /// <param name="scratch">Room for one value for each pivot.</param>
    [MethodImpl(Jit.Hot)]
    public T Factor(in Matrix<T> corner, T* scratch)
    {
        var rows = Rows;
        nint width = size + border;
        T positive = ~default(T),
            one = T.Broadcast(1);

        // Each row takes all its updates at once. A pivot row's entry is divided by the pivot only when no later row reads it.
        for (nint j = 0; j < width && pivots > 0; j++)
        {
            nint above = Math.Min(j, pivots);
            T* diagonal = j < size ? rows[j] + j : corner[j - size] + (j - size);
            T before = *diagonal;
            for (nint i = 0; i < above; i++)
                scratch[i] = -(rows[i][j] * rows[i][i]);
            rows.From(0, j).AddTransposedProductTo(diagonal, scratch, above, width - j);
            for (nint i = 0; i < above; i++)
                rows[i][j] = -scratch[i];
            if (j >= pivots)
                continue;
            positive &= IsPivot(before, *diagonal);
            *diagonal = one / *diagonal;
        }

        for (nint i = pivots + 1; i < size; i++)
        for (nint j = pivots; j < i; j++)
            rows[i][j] = rows[j][i];
        return positive;
    }

    /// <summary>As <see cref="Factor"/>, where only the pivot rows are stored and no Schur complement is wanted.</summary>
    [MethodImpl(Jit.Hot)]
    public T FactorPivotRows(T* scratch)
    {
        var rows = Rows;
        nint width = size + border;
        T positive = ~default(T);
        for (nint j = 0; j < pivots; j++)
        {
            T* diagonal = rows[j] + j;
            T before = *diagonal;
            for (nint i = 0; i < j; i++)
                scratch[i] = -(rows[i][j] * rows[i][i]);
            rows.From(0, j).AddTransposedProductTo(diagonal, scratch, j, width - j);
            positive &= IsPivot(before, *diagonal);
            *diagonal = T.Broadcast(1) / *diagonal;
        }

        for (nint i = 0; i < pivots; i++)
        for (nint j = i + 1; j < width; j++)
            rows[i][j] *= rows[i][i];
        return positive;
    }

    /// <summary>Applies the elimination to a right-hand side, given as its own part and its border part.</summary>
    [MethodImpl(Jit.Inline)]
    public void Eliminate(T* own, T* shared)
    {
        for (nint i = 0; i < pivots; i++)
        {
            T* row = Rows[i];
            T factor = -own[i];
            Vectors.AddScaled(own + i + 1, factor, row + i + 1, size - i - 1);
            Vectors.AddScaled(shared, factor, row + size, border);
        }
    }

    /// <summary>Solves for the pivot variables, once the remaining variables and the border hold their solution.</summary>
    [MethodImpl(Jit.Inline)]
    public void Substitute(T* own, T* shared)
    {
        for (nint i = pivots - 1; i >= 0; i--)
        {
            T* row = Rows[i];
            own[i] =
                own[i] * row[i] - Vectors.Dot(Vectors.Dot(default, row + size, shared, border), row + i + 1, own + i + 1, size - i - 1);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static T IsPivot(T before, T after) => T.LessThan(T.Abs(before) * T.Broadcast(SmallestPivot), after);
}
