using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Chooses pivots that cause little fill and are large enough in every lane at once (Markowitz 1957, with a threshold).</summary>
internal sealed unsafe class Markowitz<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The least size of a pivot, relative to the largest entry in its column once the rows are equilibrated.</summary>
    private const double Threshold = 0.02;

    /// <summary>The number of sparsest columns, and of sparsest rows, that are searched for each pivot.</summary>
    private const int Searched = 3;

    private readonly Dictionary<int, T>[] rows;
    private readonly HashSet<int>[] columns;
    private readonly List<int>[] filled;
    private readonly List<int> openRows;
    private readonly List<int> openColumns;

    private Markowitz(int size, Entry[] entries, T* values)
    {
        rows = [.. Enumerable.Range(0, size).Select(_ => new Dictionary<int, T>())];
        columns = [.. rows.Select(_ => new HashSet<int>())];
        filled = [.. rows.Select(_ => new List<int>())];
        openRows = [.. Enumerable.Range(0, size)];
        openColumns = [.. Enumerable.Range(0, size)];
        foreach (var entry in entries)
            Add(entry.Row, entry.Column, values[entry.Index]);
        foreach (var row in rows)
        {
            T largest = row.Values.Aggregate(T.Broadcast(1e-300), (most, value) => T.Max(most, T.Abs(value)));
            foreach (int column in row.Keys.ToArray())
                row[column] /= largest;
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

        return new(entries, rows, columns, matrix.filled);
    }

    /// <summary>The first few of the least count that is not zero. This runs for each pivot, so it scans once and sorts nothing.</summary>
    private static IEnumerable<int> Sparsest(List<int> open, Func<int, int> count)
    {
        List<(int Count, int Index)> best = new(Searched + 1);
        int bar = int.MaxValue;
        foreach (int index in open)
        {
            int entries = count(index);
            if (entries == 0 || entries >= bar)
                continue;
            best.Insert(~best.BinarySearch((entries, index)), (entries, index));
            if (best.Count > Searched)
                best.RemoveAt(Searched);
            if (best.Count == Searched)
                bar = best[^1].Count;
        }

        return best.Select(found => found.Index);
    }

    private void Add(int row, int column, T value)
    {
        if (columns[column].Add(row))
            filled[row].Add(column);
        rows[row][column] = rows[row].GetValueOrDefault(column) + value;
    }

    private (int Row, int Column) Choose()
    {
        (double Shortfall, long Fill, double Smallness, int Row, int Column) best = (
            double.PositiveInfinity,
            0,
            0,
            openRows[0],
            openColumns[0]
        );
        var candidates = Sparsest(openColumns, column => columns[column].Count)
            .Union(
                Sparsest(openRows, row => rows[row].Count)
                    .SelectMany(row => rows[row].Keys.OrderBy(column => columns[column].Count).Take(Searched))
            );
        foreach (int column in candidates)
        {
            T largest = columns[column].Aggregate(default(T), (most, row) => T.Max(most, T.Abs(rows[row][column])));
            foreach (int row in columns[column])
            {
                // A lane that is NaN, or whose column is zero, is lost whatever the pivot, and has no say.
                double size = -Lane.Largest(-Vectors.Lesser(T.Broadcast(1), T.Abs(rows[row][column]) / largest));
                var rank = (Math.Max(0, Threshold - size), (long)(rows[row].Count - 1) * (columns[column].Count - 1), -size, row, column);
                if (rank.CompareTo(best) < 0)
                    best = rank;
            }
        }

        return (best.Row, best.Column);
    }

    private void Eliminate(int pivotRow, int pivotColumn)
    {
        // A matrix that is singular by its structure gets an explicit zero pivot.
        Add(pivotRow, pivotColumn, default);
        foreach (int column in rows[pivotRow].Keys)
            columns[column].Remove(pivotRow);
        rows[pivotRow].Remove(pivotColumn, out T pivot);
        foreach (int row in columns[pivotColumn])
        {
            rows[row].Remove(pivotColumn, out T below);
            T factor = -below / pivot;
            foreach (var (column, value) in rows[pivotRow])
                Add(row, column, factor * value);
        }

        openRows.Remove(pivotRow);
        openColumns.Remove(pivotColumn);
    }
}
