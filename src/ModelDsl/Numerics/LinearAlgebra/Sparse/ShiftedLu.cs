using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// The LU factors of two complex matrices, which are one real sparse matrix with one of its values replaced by a complex shift.
/// They take the pivots that a <see cref="SparseLu{T}"/> has found for a real shift of about the same size.
/// </summary>
/// <remarks>
/// A sparse substitution mostly waits for the row before, so two matrices in one pass cost little more than one.
/// The pivots are not checked for these matrices, so the factors suit an iteration that watches its own convergence.
/// </remarks>
internal sealed unsafe class ShiftedLu<T>(int size, int shiftIndex, Arena arena)
    where T : unmanaged, ILanes<T>
{
    private readonly ComplexPair<T>* row = arena.Allocate<ComplexPair<T>>(size);
    private PivotOrder order = null!;

    /// <summary>-L, then -1/diagonal, then U, for each row.</summary>
    private ComplexPair<T>* factors;
    private int room;

    [MethodImpl(Jit.Hot)]
    public void Factor(PivotOrder pivots, T* values, in ComplexPair<T> shifts)
    {
        order = pivots;
        if (order.Pattern.Length > room)
            factors = arena.Allocate<ComplexPair<T>>(room = order.Pattern.Length + order.Pattern.Length / 4);
        ComplexPair<T>* stored = factors,
            work = row;
        var sources = order.Sources;
        fixed (
            int* pattern = order.Pattern,
                starts = order.Starts,
                diagonals = order.Diagonals,
                sourceStarts = order.SourceStarts
        )
        {
            for (nint k = 0; k < size; k++)
            {
                for (nint e = starts[k]; e < starts[k + 1]; e++)
                    work[pattern[e]] = default;
                for (int s = sourceStarts[k]; s < sourceStarts[k + 1]; s++)
                    Add(work + sources[s].Column, values, sources[s].Index, shifts);
                for (nint e = starts[k]; e < diagonals[k]; e++)
                {
                    nint above = pattern[e];
                    var multiplier = stored[e] = work[above].Times(stored[diagonals[above]]);
                    for (nint u = diagonals[above] + 1, end = starts[above + 1]; u < end; u++)
                        work[pattern[u]] = work[pattern[u]].Plus(multiplier, stored[u]);
                }

                stored[diagonals[k]] = work[k].NegatedInverse();
                for (nint e = diagonals[k] + 1; e < starts[k + 1]; e++)
                    stored[e] = work[pattern[e]];
            }
        }
    }

    /// <summary>Replaces b by the solution of A x + b = 0, for both matrices.</summary>
    /// <param name="sides">Four rows: the real and the imaginary part for the first matrix, then those for the second.</param>
    [MethodImpl(Jit.Hot)]
    public void Cancel(Matrix<T> sides)
    {
        ComplexPair<T>* stored = factors,
            known = row;
        T* side = sides[0];
        nint stride = sides.Stride;
        fixed (
            int* pattern = order.Pattern,
                starts = order.Starts,
                diagonals = order.Diagonals,
                rows = order.Rows,
                columns = order.Columns
        )
        {
            for (nint k = 0; k < size; k++)
            {
                T* given = side + rows[k];
                var sum = new ComplexPair<T>(given[0], given[stride], given[2 * stride], given[3 * stride]);
                for (nint e = starts[k], end = diagonals[k]; e < end; e++)
                    sum = sum.Plus(stored[e], known[pattern[e]]);
                known[k] = sum;
            }

            for (nint k = size - 1; k >= 0; k--)
            {
                var sum = known[k];
                for (nint e = starts[k + 1] - 1, end = diagonals[k]; e > end; e--)
                    sum = sum.Plus(stored[e], known[pattern[e]]);
                known[k] = sum = sum.Times(stored[diagonals[k]]);
                T* found = side + columns[k];
                (found[0], found[stride]) = (sum.FirstReal, sum.FirstImaginary);
                (found[2 * stride], found[3 * stride]) = (sum.SecondReal, sum.SecondImaginary);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Add(ComplexPair<T>* target, T* values, int index, in ComplexPair<T> shifts)
    {
        if (index == shiftIndex)
            *target = new(
                target->FirstReal + shifts.FirstReal,
                shifts.FirstImaginary,
                target->SecondReal + shifts.SecondReal,
                shifts.SecondImaginary
            );
        else
            *target = new(
                target->FirstReal + values[index],
                target->FirstImaginary,
                target->SecondReal + values[index],
                target->SecondImaginary
            );
    }
}
