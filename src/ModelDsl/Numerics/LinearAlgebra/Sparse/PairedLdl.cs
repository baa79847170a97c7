using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// Factors whose pivots are given pairs of rows. In a saddle-point matrix, a variable and the equation that determines it make the pivot
/// [h a; a 0], which is regular however small h is. Each by itself would be a pivot near zero.
/// </summary>
/// <remarks>The matrix is one of 2 by 2 blocks, in which a row without a partner is paired with one of the identity.</remarks>
internal sealed unsafe class PairedLdl : SymmetricLdl
{
    private const int None = -1;

    private readonly LdlPattern pattern;

    /// <summary>The pairs in the order of elimination.</summary>
    private readonly (int First, int Second)[] pivots;

    /// <summary>For each of them, where the matrix's entries go among the values of the blocks above its diagonal and on it.</summary>
    private readonly (int Target, int Index)[][] sources;

    /// <param name="size">The number of rows.</param>
    /// <param name="entries">One triangle, or a mix of both. Entries that stand twice are summed.</param>
    /// <param name="pairs">Disjoint pairs of rows.</param>
    public PairedLdl(int size, Entry[] entries, (int First, int Second)[] pairs)
    {
        Size = size;
        var (nodes, places) = Nodes(size, pairs);
        pattern = new(nodes.Length, Blocks(entries, places));
        pivots = Array.ConvertAll(pattern.Order, node => nodes[node]);
        sources = new (int, int)[nodes.Length][];
        for (int k = 0; k < nodes.Length; k++)
            sources[k] = Array.ConvertAll(pattern.Sources[k], source => Place(k, source.Column, entries[source.Index]));

        // A block's row belongs to the earlier pair. On the diagonal, only the upper triangle is filled.
        (int Target, int Index) Place(int k, int earlier, Entry entry)
        {
            var (row, column) = (places[entry.Row], places[entry.Column]);
            if (earlier == k ? row > column : row / 2 == pattern.Order[k])
                (row, column) = (column, row);
            return (4 * earlier + 2 * (row % 2) + column % 2, entry.Index);
        }
    }

    public override int Size { get; }

    public override long Length => 4L * (pivots.Length + pattern.Below.Length);

    public override int ScratchLength => 4 * pivots.Length;

    /// <summary>The values in L, and the multiply-adds of a factorization. No factor is stored.</summary>
    public static (double Values, double Operations) Count(int size, Entry[] entries, (int First, int Second)[] pairs)
    {
        var (nodes, places) = Nodes(size, pairs);
        var (blocks, products) = LdlPattern.Count(nodes.Length, Blocks(entries, places));
        return (4 * blocks, 8 * products);
    }

    /// <summary>Only a row without a partner has its pivot replaced.</summary>
    [MethodImpl(Jit.Hot)]
    public override T Factor<T>(T* values, int positives, double least, T* factors, T* scratch)
    {
        var (starts, below) = (pattern.Starts, pattern.Below);
        Square<T>* inverses = (Square<T>*)factors,
            lower = inverses + pivots.Length,
            column = (Square<T>*)scratch;
        T negatives = default,
            one = T.Broadcast(1);
        Vectors.Clear(column, pivots.Length);
        for (int k = 0; k < pivots.Length; k++)
        {
            foreach (var (target, index) in sources[k])
                scratch[target] += values[index];
            foreach (var (j, place) in pattern.Rows[k])
            {
                var entry = column[j];
                column[j] = default;
                for (int p = starts[j]; p < place; p++)
                    column[below[p]].AddProduct(lower[p], entry);
                lower[place] = default;
                lower[place].AddProduct(new(-entry.A, -entry.C, -entry.B, -entry.D), inverses[j]);
                column[k].AddProduct(lower[place], entry);
            }

            var (a, b, d) = (column[k].A, column[k].B, column[k].D);
            column[k] = default;
            if (pivots[k].Second == None)
            {
                a = T.Choose(T.LessThan(T.Abs(a), T.Broadcast(least)), T.Broadcast(pivots[k].First < positives ? least : -least), a);
                d = one;
            }

            T determinant = a * d - b * b,
                inverse = one / determinant;
            inverses[k] = new(d * inverse, -b * inverse, -b * inverse, a * inverse);
            T ofPivot = T.Choose(T.LessThan(determinant, default), one, T.Broadcast(2) & T.LessThan(a, default));
            negatives += ofPivot + (determinant - determinant) + (inverse - inverse);
        }

        return negatives;
    }

    [MethodImpl(Jit.Hot)]
    public override void Solve<T>(T* factors, T* side, T* scratch)
    {
        var (starts, below) = (pattern.Starts, pattern.Below);
        Square<T>* inverses = (Square<T>*)factors,
            lower = inverses + pivots.Length;
        for (int k = 0; k < pivots.Length; k++)
        {
            scratch[2 * k] = side[pivots[k].First];
            scratch[2 * k + 1] = pivots[k].Second == None ? default : side[pivots[k].Second];
        }

        for (int j = 0; j < pivots.Length; j++)
        {
            T first = scratch[2 * j],
                second = scratch[2 * j + 1];
            for (int p = starts[j], end = starts[j + 1]; p < end; p++)
                lower[p].AddProductTo(ref scratch[2 * below[p]], ref scratch[2 * below[p] + 1], first, second);
        }

        for (int j = pivots.Length - 1; j >= 0; j--)
        {
            T first = default,
                second = default;
            inverses[j].AddProductTo(ref first, ref second, scratch[2 * j], scratch[2 * j + 1]);
            for (int p = starts[j], end = starts[j + 1]; p < end; p++)
                lower[p].AddTransposedProductTo(ref first, ref second, scratch[2 * below[p]], scratch[2 * below[p] + 1]);
            side[pivots[j].First] = scratch[2 * j] = first;
            scratch[2 * j + 1] = second;
            if (pivots[j].Second != None)
                side[pivots[j].Second] = second;
        }
    }

    /// <summary>The pairs and then the other rows, and each row's place among the halves of those.</summary>
    private static ((int First, int Second)[] Nodes, int[] Places) Nodes(int size, (int First, int Second)[] pairs)
    {
        List<(int, int)> nodes = [.. pairs];
        int[] places = [.. Enumerable.Repeat(None, size)];
        foreach (var (node, (first, second)) in pairs.Index())
            (places[first], places[second]) = (2 * node, 2 * node + 1);
        for (int row = 0; row < size; row++)
        {
            if (places[row] != None)
                continue;
            places[row] = 2 * nodes.Count;
            nodes.Add((row, None));
        }

        return ([.. nodes], places);
    }

    /// <summary>The block of each entry, with the entry's own number as its index.</summary>
    private static Entry[] Blocks(Entry[] entries, int[] places) =>
        [.. entries.Select((entry, i) => new Entry(places[entry.Row] / 2, places[entry.Column] / 2, i))];

    /// <summary>[A B; C D]. The blocks of L are stored with the opposite sign.</summary>
    private struct Square<T>(T a, T b, T c, T d)
        where T : unmanaged, ILanes<T>
    {
        public T A = a;
        public T B = b;
        public T C = c;
        public T D = d;

        [MethodImpl(Jit.Inline)]
        public void AddProduct(in Square<T> left, in Square<T> right)
        {
            left.AddProductTo(ref A, ref C, right.A, right.C);
            left.AddProductTo(ref B, ref D, right.B, right.D);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void AddProductTo(ref T upper, ref T lower, T first, T second)
        {
            upper = T.MultiplyAdd(A, first, T.MultiplyAdd(B, second, upper));
            lower = T.MultiplyAdd(C, first, T.MultiplyAdd(D, second, lower));
        }

        [MethodImpl(Jit.Inline)]
        public readonly void AddTransposedProductTo(ref T upper, ref T lower, T first, T second)
        {
            upper += T.MultiplyAdd(A, first, C * second);
            lower += T.MultiplyAdd(B, first, D * second);
        }
    }
}
