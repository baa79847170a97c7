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
        Entry[] sorted = [.. entries.OrderBy(entry => entry.Row)];
        ends = GC.AllocateArray<int>(rows, pinned: true);
        terms = GC.AllocateArray<(int, int)>(sorted.Length, pinned: true);
        for (int row = 0, next = 0; row < rows; ends[row++] = next)
        for (; next < sorted.Length && sorted[next].Row == row; next++)
            terms[next] = (sorted[next].Column, sorted[next].Index);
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

    [MethodImpl(Jit.Inline)]
    public void Multiply<T>(T* values, T* operand, T* product, bool adds = false)
        where T : unmanaged, ILanes<T> => Multiply(values, (Column<T>*)operand, (Column<T>*)product, adds);
}
