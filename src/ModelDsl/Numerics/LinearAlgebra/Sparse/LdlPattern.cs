using CSparse;
using CSparse.Ordering;
using CSparse.Storage;

namespace ModelDsl.Numerics;

/// <summary>The order of approximate minimum degree for a sparse symmetric matrix, and the pattern of L in its L D L' factors.</summary>
internal sealed class LdlPattern
{
    /// <param name="size">The number of rows.</param>
    /// <param name="entries">One triangle, or a mix of both. Entries that stand twice are summed.</param>
    public LdlPattern(int size, Entry[] entries)
    {
        (Order, Sources) = Ordered(size, entries);
        Rows = new (int, int)[size][];
        Starts = new int[size + 1];

        var tree = new EliminationTree(size);
        var counts = new int[size];
        for (int k = 0; k < size; k++)
        {
            var reached = tree.AddRow(Sources[k]);
            reached.Sort();
            Rows[k] = [.. reached.Select(j => (j, counts[j]++))];
        }

        for (int j = 0; j < size; j++)
            Starts[j + 1] = checked(Starts[j] + counts[j]);
        Below = new int[Starts[size]];
        for (int k = 0; k < size; k++)
            foreach (ref var entry in Rows[k].AsSpan())
                Below[entry.Place += Starts[entry.Column]] = k;
    }

    public int[] Order { get; }

    /// <summary>For each row in the order of elimination, the matrix's entries up to the diagonal.</summary>
    public (int Column, int Index)[][] Sources { get; }

    /// <summary>For each such row, the entries of L with their places.</summary>
    public (int Column, int Place)[][] Rows { get; }

    /// <summary>Where each column of L begins.</summary>
    public int[] Starts { get; }

    /// <summary>The row of each entry of L.</summary>
    public int[] Below { get; }

    /// <summary>The entries of L, and the multiply-adds of a factorization. No factor is stored.</summary>
    public static (double Entries, double Operations) Count(int size, Entry[] entries)
    {
        var tree = new EliminationTree(size);
        var counts = new int[size];
        double filled = 0,
            operations = 0;
        foreach (var row in Ordered(size, entries).Sources)
        {
            foreach (int column in tree.AddRow(row))
            {
                filled++;
                operations += ++counts[column];
            }
        }

        return (filled, operations);
    }

    private static (int[] Order, (int Column, int Index)[][] Sources) Ordered(int size, Entry[] entries)
    {
        var pattern = new CoordinateStorage<double>(size, size, Math.Max(entries.Length, 1));
        foreach (var entry in entries)
            pattern.At(entry.Row, entry.Column, 1);
        int[] order =
            size == 0 ? [] : AMD.Generate(CompressedColumnStorage<double>.OfIndexed(pattern), ColumnOrdering.MinimumDegreeAtPlusA)[..size];
        int[] rank = Permutation.Invert(order);
        Entry Lower(Entry entry) =>
            new(Math.Max(rank[entry.Row], rank[entry.Column]), Math.Min(rank[entry.Row], rank[entry.Column]), entry.Index);
        var (starts, terms) = Entry.ByRow(size, Array.ConvertAll(entries, Lower));
        return (order, [.. order.Select((_, k) => terms[starts[k]..starts[k + 1]])]);
    }

    /// <summary>A row of L holds all that the matrix's entries in that row reach on their way up this tree.</summary>
    private sealed class EliminationTree(int size)
    {
        private readonly int[] parents = [.. Enumerable.Repeat(-1, size)];
        private readonly int[] marks = new int[size];
        private readonly List<int> reached = [];
        private int row = -1;

        /// <summary>Returns the columns of the next row of L, in a list that the next call reuses.</summary>
        public List<int> AddRow((int Column, int Index)[] sources)
        {
            reached.Clear();
            marks[++row] = row;
            foreach (var (column, _) in sources)
            {
                for (int j = column; marks[j] != row; j = parents[j])
                {
                    marks[j] = row;
                    parents[j] = parents[j] < 0 ? row : parents[j];
                    reached.Add(j);
                }
            }

            return reached;
        }
    }
}
