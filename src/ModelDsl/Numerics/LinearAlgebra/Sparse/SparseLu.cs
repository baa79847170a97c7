using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// The sparse LU factors of one matrix in each lane. All lanes share a pivot order, which is kept from one matrix to the
/// next for as long as it is stable. A singular lane gives infinities or NaN, and leaves the others alone.
/// </summary>
/// <remarks>Every scratch holds two elements for each row when factoring, and one when solving.</remarks>
internal sealed unsafe class SparseLu<T>(SquarePattern matrix, Arena arena)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A multiplier larger than this, between equilibrated rows, calls for other pivots.</summary>
    private const double LargestMultiplier = 1e4;

    private const int KeptOrders = 6;

    private PivotOrder order = null!;

    /// <summary>-L, then 1/diagonal, then -U, for each row.</summary>
    private T* factors;
    private int room;

    /// <summary>The pivots of the last factorization.</summary>
    public PivotOrder Order => order;

    public void Factor(int history, T* values, T* scratch)
    {
        if (matrix.Size == 0)
            return;
        var known = matrix.OrdersOf(history);
        int found = 0;
        while (found < known.Count && !Factor(known[found], values, scratch))
            found++;
        if (found == known.Count)
            Factor(Markowitz<T>.Order(matrix.Size, matrix.Entries, values), values, scratch);
        if (found < known.Count || found == KeptOrders)
            known.RemoveAt(Math.Min(found, KeptOrders - 1));
        known.Insert(0, order);
    }

    /// <summary>The row and column of a lane's first pivot that is zero or not finite, if it has one.</summary>
    public (int Row, int Column)? Singularity(int lane)
    {
        for (int k = 0; k < matrix.Size; k++)
            if (!double.IsFinite(Lane.Get(factors[order.Diagonals[k]], lane)))
                return (order.Rows[k], order.Columns[k]);
        return null;
    }

    /// <summary>Replaces b by the solution of A x + b = 0.</summary>
    [MethodImpl(Jit.Hot)]
    public void Cancel<TRow>(TRow* side, TRow* scratch)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        if (matrix.Size == 0)
            return;
        fixed (
            int* pattern = order.Pattern,
                starts = order.Starts,
                diagonals = order.Diagonals,
                rows = order.Rows,
                columns = order.Columns
        )
        {
            for (nint k = 0; k < matrix.Size; k++)
            {
                TRow sum = side[rows[k]];
                sum.Scale(T.Broadcast(-1));
                for (nint e = starts[k], end = diagonals[k]; e < end; e++)
                    sum.Add(factors[e], scratch[pattern[e]]);
                scratch[k] = sum;
            }

            for (nint k = matrix.Size - 1; k >= 0; k--)
            {
                TRow sum = scratch[k];
                for (nint e = starts[k + 1] - 1, end = diagonals[k]; e > end; e--)
                    sum.Add(factors[e], scratch[pattern[e]]);
                sum.Scale(factors[diagonals[k]]);
                side[columns[k]] = scratch[k] = sum;
            }
        }
    }

    /// <summary>Replaces b by the solution of A' x + b = 0.</summary>
    [MethodImpl(Jit.Hot)]
    public void CancelTransposed<TRow>(TRow* side, TRow* scratch)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        if (matrix.Size == 0)
            return;
        fixed (
            int* pattern = order.Pattern,
                starts = order.Starts,
                diagonals = order.Diagonals,
                rows = order.Rows,
                columns = order.Columns
        )
        {
            for (nint k = 0; k < matrix.Size; k++)
                scratch[k] = side[columns[k]];
            for (nint k = 0; k < matrix.Size; k++)
            {
                TRow known = scratch[k];
                known.Scale(factors[diagonals[k]]);
                scratch[k] = known;
                for (nint e = diagonals[k] + 1, end = starts[k + 1]; e < end; e++)
                    scratch[pattern[e]].Add(factors[e], known);
            }

            for (nint k = matrix.Size - 1; k >= 0; k--)
            {
                TRow known = scratch[k];
                for (nint e = starts[k], end = diagonals[k]; e < end; e++)
                    scratch[pattern[e]].Add(factors[e], known);
                known.Scale(T.Broadcast(-1));
                side[rows[k]] = known;
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    public void Cancel(T* side, T* scratch) => Cancel((Column<T>*)side, (Column<T>*)scratch);

    [MethodImpl(Jit.Inline)]
    public void CancelTransposed(T* side, T* scratch) => CancelTransposed((Column<T>*)side, (Column<T>*)scratch);

    /// <summary>Factors row by row, and returns whether the order was stable.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Factor(PivotOrder pivots, T* values, T* row)
    {
        order = pivots;
        if (order.Pattern.Length > room)
            factors = arena.Allocate<T>(room = order.Pattern.Length + order.Pattern.Length / 4);
        T* sizes = row + matrix.Size,
            stored = factors;
        T unstable = default;
        var sources = order.Sources;
        fixed (
            int* pattern = order.Pattern,
                starts = order.Starts,
                diagonals = order.Diagonals
        )
        {
            for (int k = 0; k < matrix.Size; k++)
            {
                T size = default,
                    growth = default;
                for (nint e = starts[k]; e < starts[k + 1]; e++)
                    row[pattern[e]] = default;
                for (int s = order.SourceStarts[k]; s < order.SourceStarts[k + 1]; s++)
                    size = Vectors.Greater(size, T.Abs(row[sources[s].Column] += values[sources[s].Index]));
                for (nint e = starts[k]; e < diagonals[k]; e++)
                {
                    nint above = pattern[e];
                    T multiplier = row[above] * stored[diagonals[above]];
                    stored[e] = -multiplier;
                    growth = Vectors.Greater(growth, T.Abs(multiplier) * sizes[above]);
                    for (nint u = diagonals[above] + 1, end = starts[above + 1]; u < end; u++)
                        row[pattern[u]] = T.MultiplyAdd(multiplier, stored[u], row[pattern[u]]);
                }

                stored[diagonals[k]] = T.Broadcast(1) / row[k];
                for (nint e = diagonals[k] + 1; e < starts[k + 1]; e++)
                    stored[e] = -row[pattern[e]];
                sizes[k] = size;
                unstable |= T.LessThan(size * T.Broadcast(LargestMultiplier), growth);
            }
        }

        return T.All(~unstable);
    }
}
