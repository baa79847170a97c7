using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>An entry of a sparse matrix, and where its value stands in an array that the caller holds.</summary>
internal readonly record struct Entry(int Row, int Column, int Index)
{
    public Entry Transposed => new(Column, Row, Index);

    /// <summary>The one or two entries that this entry of a symmetric matrix's triangle stands for.</summary>
    public IEnumerable<Entry> Mirrored => Row == Column ? [this] : [this, Transposed];

    /// <summary>Groups entries by row, in their given order within each. The starts end with the number of entries.</summary>
    [MethodImpl(Jit.Hot)]
    public static (int[] Starts, (int Column, int Index)[] Terms) ByRow(int rows, ReadOnlySpan<Entry> entries)
    {
        var starts = new int[rows + 1];
        foreach (var entry in entries)
            starts[entry.Row + 1]++;
        for (int row = 0; row < rows; row++)
            starts[row + 1] += starts[row];
        int[] next = [.. starts];
        var terms = new (int, int)[entries.Length];
        foreach (var entry in entries)
            terms[next[entry.Row]++] = (entry.Column, entry.Index);
        return (starts, terms);
    }
}

/// <summary>A sparse pattern, sorted by rows for products. Entries that stand twice are summed.</summary>
internal sealed unsafe class SparseMap
{
    // Pinned, so that the inner loops can walk them by pointer.
    private readonly int[] ends;
    private readonly (int Column, int Index)[] terms;
    private readonly int* firstEnd;
    private readonly (int Column, int Index)* firstTerm;

    public SparseMap(int rows, IEnumerable<Entry> entries)
    {
        (int[] starts, var sorted) = Entry.ByRow(rows, [.. entries]);
        ends = GC.AllocateArray<int>(rows, pinned: true);
        terms = GC.AllocateArray<(int, int)>(sorted.Length, pinned: true);
        starts.AsSpan(1).CopyTo(ends);
        sorted.CopyTo(terms, 0);
        firstEnd = (int*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(ends));
        firstTerm = ((int, int)*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(terms));
    }

    /// <summary>product = matrix * operand, or product += that.</summary>
    [MethodImpl(Jit.Inline)]
    public void Multiply<T, TRow>(T* values, TRow* operand, TRow* product, bool adds = false)
        where T : unmanaged, ILanes<T>
        where TRow : unmanaged, IColumns<TRow, T>
    {
        var term = firstTerm;
        for (nint row = 0, rows = ends.Length; row < rows; row++)
        {
            TRow sum = adds ? product[row] : default;
            for (var end = firstTerm + firstEnd[row]; term < end; term++)
                sum.Add(values[term->Index], operand[term->Column]);
            product[row] = sum;
        }
    }

    /// <summary>product = |matrix| * operand, with the magnitude of each entry.</summary>
    [MethodImpl(Jit.Hot)]
    public void MultiplyMagnitudes<T>(T* values, T* operand, T* product)
        where T : unmanaged, ILanes<T>
    {
        var term = firstTerm;
        for (nint row = 0, rows = ends.Length; row < rows; row++)
        {
            T sum = default;
            for (var end = firstTerm + firstEnd[row]; term < end; term++)
                sum = T.MultiplyAdd(T.Abs(values[term->Index]), operand[term->Column], sum);
            product[row] = sum;
        }
    }

    [MethodImpl(Jit.Inline)]
    public void Multiply<T>(T* values, T* operand, T* product, bool adds = false)
        where T : unmanaged, ILanes<T> => Multiply(values, (Column<T>*)operand, (Column<T>*)product, adds);
}
