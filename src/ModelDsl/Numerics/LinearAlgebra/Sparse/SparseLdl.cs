using System.Runtime.CompilerServices;
using CSparse;
using CSparse.Ordering;
using CSparse.Storage;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// The L D L' factorization of a sparse symmetric matrix in each lane, in one order of approximate minimum degree and without
/// pivoting, which suits a quasi-definite matrix. An instance holds the pattern only, so that all groups and workers share it.
/// </summary>
internal sealed unsafe class SparseLdl
{
    private readonly int[] order;

    /// <summary>
    /// For each row in the order of elimination: the matrix's entries up to the diagonal, and those of L with their places.
    /// </summary>
    private readonly (int Column, int Index)[][] sources;
    private readonly (int Column, int Place)[][] rows;

    /// <summary>L by columns.</summary>
    private readonly int[] starts;
    private readonly int[] below;

    /// <param name="size">The number of rows.</param>
    /// <param name="entries">One triangle, or a mix of both. Entries that stand twice are summed.</param>
    public SparseLdl(int size, Entry[] entries)
    {
        var pattern = new CoordinateStorage<double>(size, size, Math.Max(entries.Length, 1));
        foreach (var entry in entries)
            pattern.At(entry.Row, entry.Column, 1);
        order =
            size == 0 ? [] : AMD.Generate(CompressedColumnStorage<double>.OfIndexed(pattern), ColumnOrdering.MinimumDegreeAtPlusA)[..size];
        int[] rank = Permutation.Invert(order);
        var byRow = entries.ToLookup(
            entry => Math.Max(rank[entry.Row], rank[entry.Column]),
            entry => (Math.Min(rank[entry.Row], rank[entry.Column]), entry.Index)
        );
        sources = [.. order.Select((_, k) => byRow[k].ToArray())];
        rows = new (int, int)[size][];
        starts = new int[size + 1];

        // A row of L holds all that its entries reach on their way up the elimination tree.
        int[] parents = [.. order.Select(_ => -1)],
            marks = [.. parents],
            counts = new int[size];
        var reached = new List<int>();
        for (int k = 0; k < size; k++, reached.Clear())
        {
            marks[k] = k;
            foreach (var (column, _) in sources[k])
            {
                for (int j = column; marks[j] != k; j = parents[j])
                {
                    marks[j] = k;
                    parents[j] = parents[j] < 0 ? k : parents[j];
                    reached.Add(j);
                }
            }

            reached.Sort();
            rows[k] = [.. reached.Select(j => (j, counts[j]++))];
        }

        for (int j = 0; j < size; j++)
            starts[j + 1] = checked(starts[j] + counts[j]);
        below = new int[starts[size]];
        for (int k = 0; k < size; k++)
            foreach (ref var entry in rows[k].AsSpan())
                below[entry.Place += starts[entry.Column]] = k;
    }

    public int Size => order.Length;

    /// <summary>The number of values in the factors: 1 / D, then L.</summary>
    public int Length => Size + below.Length;

    /// <summary>Returns the number of negative pivots in each lane, or NaN.</summary>
    /// <param name="values">What the entries index.</param>
    /// <param name="positives">The rows before this one are expected to have positive pivots, and the rest negative ones.</param>
    /// <param name="least">A smaller pivot is replaced by one of this size and of the expected sign.</param>
    /// <param name="factors">The result.</param>
    /// <param name="scratch">One value for each row.</param>
    [MethodImpl(Jit.Hot)]
    public T Factor<T>(T* values, int positives, double least, T* factors, T* scratch)
        where T : unmanaged, ILanes<T>
    {
        T* lower = factors + Size;
        T negatives = default,
            one = T.Broadcast(1);
        Vectors.Clear(scratch, Size);
        for (int k = 0; k < Size; k++)
        {
            foreach (var (column, index) in sources[k])
                scratch[column] += values[index];
            T pivot = scratch[k];
            foreach (var (j, place) in rows[k])
            {
                T entry = -scratch[j];
                for (int p = starts[j]; p < place; p++)
                    scratch[below[p]] = T.MultiplyAdd(lower[p], entry, scratch[below[p]]);
                lower[place] = -entry * factors[j];
                scratch[j] = default;
                pivot = T.MultiplyAdd(lower[place], entry, pivot);
            }

            pivot = T.Choose(T.LessThan(T.Abs(pivot), T.Broadcast(least)), T.Broadcast(order[k] < positives ? least : -least), pivot);
            factors[k] = one / pivot;
            scratch[k] = default;
            negatives += (one & T.LessThan(pivot, default)) + (pivot - pivot);
        }

        return negatives;
    }

    /// <summary>Replaces a right side by its solution.</summary>
    [MethodImpl(Jit.Hot)]
    public void Solve<T>(T* factors, T* side, T* scratch)
        where T : unmanaged, ILanes<T>
    {
        T* lower = factors + Size;
        for (int k = 0; k < order.Length; k++)
            scratch[k] = side[order[k]];
        for (int j = 0; j < order.Length; j++)
        {
            T known = -scratch[j];
            for (int p = starts[j], end = starts[j + 1]; p < end; p++)
                scratch[below[p]] = T.MultiplyAdd(lower[p], known, scratch[below[p]]);
        }

        for (int j = order.Length - 1; j >= 0; j--)
        {
            T sum = default;
            for (int p = starts[j], end = starts[j + 1]; p < end; p++)
                sum = T.MultiplyAdd(lower[p], scratch[below[p]], sum);
            side[order[j]] = scratch[j] = scratch[j] * factors[j] - sum;
        }
    }
}
