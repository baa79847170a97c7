using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Chooses pivots that cause little fill and are large enough in every lane at once (Markowitz 1957, with a threshold).</summary>
/// <remarks>A pivot is sought in a few of the sparsest rows and columns, so its cost does not grow with the size of the matrix.</remarks>
internal sealed unsafe class Markowitz<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The least size of a pivot, relative to the largest entry in its column once the rows are equilibrated.</summary>
    private const double Threshold = 0.02;

    /// <summary>The number of sparsest columns, and of sparsest rows, that are searched for each pivot.</summary>
    private const int Searched = 3;

    private readonly OpenLines rows;
    private readonly OpenLines columns;

    // The elements are numbered as they arise: first the matrix's own, then the fill.
    private readonly List<Entry> elements;
    private readonly List<T> values;
    private readonly Dictionary<long, int> elementAt;

    [MethodImpl(Jit.Hot)]
    private Markowitz(int size, Entry[] entries, T* given)
    {
        rows = new(size);
        columns = new(size);
        elements = new(2 * entries.Length);
        values = new(2 * entries.Length);
        elementAt = new(2 * entries.Length);
        foreach (var entry in entries)
            At(entry.Row, entry.Column) += given[entry.Index];
        var all = CollectionsMarshal.AsSpan(values);
        for (int row = 0; row < size; row++)
        {
            T largest = T.Broadcast(1e-300);
            foreach (var (_, element) in rows[row])
                largest = T.Max(largest, T.Abs(all[element]));
            foreach (var (_, element) in rows[row])
                all[element] /= largest;
        }
    }

    public static PivotOrder Order(int size, Entry[] entries, T* values)
    {
        var matrix = new Markowitz<T>(size, entries, values);
        int[] rows = new int[size],
            columns = new int[size];
        for (int k = 0; k < size; k++)
        {
            (rows[k], columns[k]) = matrix.Choose();
            matrix.Eliminate(rows[k], columns[k]);
        }

        return new(entries, rows, columns, CollectionsMarshal.AsSpan(matrix.elements));
    }

    /// <summary>The value of an element, which begins as zero.</summary>
    [MethodImpl(Jit.Hot)]
    private ref T At(int row, int column)
    {
        ref int element = ref CollectionsMarshal.GetValueRefOrAddDefault(elementAt, (long)row * rows.Size + column, out bool exists);
        if (!exists)
        {
            element = elements.Count;
            elements.Add(new(row, column, element));
            values.Add(default);
            rows.Add(row, column, element);
            columns.Add(column, row, element);
        }

        return ref CollectionsMarshal.AsSpan(values)[element];
    }

    [MethodImpl(Jit.Hot)]
    private (int Row, int Column) Choose()
    {
        var best = new Pivot(double.PositiveInfinity, 0, 0, -1, -1);
        Span<int> sparsest = stackalloc int[Searched];
        foreach (int column in columns.Sparsest(sparsest))
            Search(column, ref best);

        // A row is worth a look where one of its elements could cause less fill than the best pivot so far.
        foreach (int row in rows.Sparsest(sparsest))
        foreach (var (column, _) in rows.Crossing(row, columns))
            if (best.Shortfall > 0 || Fill(row, column) < best.Fill)
                Search(column, ref best);
        return best.Row >= 0 ? (best.Row, best.Column) : (rows.Empty, columns.Empty);
    }

    [MethodImpl(Jit.Hot)]
    private void Search(int column, ref Pivot best)
    {
        var all = CollectionsMarshal.AsSpan(values);
        var members = columns.Crossing(column, rows);
        T largest = default;
        foreach (var (_, element) in members)
            largest = T.Max(largest, T.Abs(all[element]));
        foreach (var (row, element) in members)
        {
            long fill = Fill(row, column);
            if (best.Shortfall == 0 && fill > best.Fill)
                continue;

            // A lane that is NaN, or whose column is zero, is lost whatever the pivot, and has no say.
            double size = -Lane.Largest(-Vectors.Lesser(T.Broadcast(1), T.Abs(all[element]) / largest));
            var pivot = new Pivot(Math.Max(0, Threshold - size), fill, size, row, column);
            if (pivot.IsBetterThan(best))
                best = pivot;
        }
    }

    [MethodImpl(Jit.Inline)]
    private long Fill(int row, int column) => (long)(rows.Count(row) - 1) * (columns.Count(column) - 1);

    [MethodImpl(Jit.Hot)]
    private void Eliminate(int pivotRow, int pivotColumn)
    {
        // A matrix that is singular by its structure gets an explicit zero pivot.
        T pivot = At(pivotRow, pivotColumn);
        rows.Close(pivotRow);
        columns.Close(pivotColumn);
        var right = rows.Crossing(pivotRow, columns);
        foreach (var (column, _) in right)
            columns.Shorten(column);
        foreach (var (row, below) in columns.Crossing(pivotColumn, rows))
        {
            rows.Shorten(row);
            T factor = -values[below] / pivot;
            foreach (var (column, element) in right)
                At(row, column) += factor * values[element];
        }
    }

    /// <summary>A candidate: how far its size is below the threshold, the most fill that it can cause, and its size.</summary>
    private readonly record struct Pivot(double Shortfall, long Fill, double Size, int Row, int Column)
    {
        [MethodImpl(Jit.Inline)]
        public bool IsBetterThan(in Pivot other) =>
            Shortfall != other.Shortfall ? Shortfall < other.Shortfall
            : Fill != other.Fill ? Fill < other.Fill
            : Size > other.Size;
    }
}
