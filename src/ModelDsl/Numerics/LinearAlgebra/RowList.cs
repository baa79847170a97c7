using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// Some rows of a sparse matrix, as one stream that a product reads from start to end.
/// The product may be repeated, with more of the rows at each turn.
/// </summary>
internal sealed unsafe class RowList
{
    private readonly int[] counts;

    /// <param name="rows">The rows, in their order.</param>
    /// <param name="matrix">The entries of each row.</param>
    /// <param name="isLive">The columns whose operands can be other than zero; null for all.</param>
    /// <param name="counts">The number of leading rows at each turn. All are taken at the turns after those.</param>
    /// <param name="isMarked">The rows whose numbers stand in the stream as their complements, for the reader to tell apart.</param>
    public RowList(List<int> rows, List<Entry>[] matrix, bool[]? isLive, List<int>? counts = null, bool[]? isMarked = null)
    {
        Rows = [.. rows];
        this.counts = counts is null ? [] : [.. counts];
        int length = rows.Count;
        foreach (int row in rows)
            length += matrix[row].Count;
        Stream = new int[2 * length];
        int next = 0;
        foreach (int row in rows)
        {
            int head = next;
            next += 2;
            foreach (var entry in matrix[row])
            {
                if (isLive?[entry.Column] == false)
                    continue;
                Stream[next++] = entry.Column;
                Stream[next++] = entry.Index;
            }

            Stream[head] = isMarked?[row] == true ? ~row : row;
            Stream[head + 1] = next - head;
        }
    }

    public int[] Rows { get; }

    /// <summary>For each row: its number, the length of its part of the stream, then the column and the index of each term.</summary>
    public int[] Stream { get; }

    [MethodImpl(Jit.Inline)]
    public int CountAt(int turn) => turn < counts.Length ? counts[turn] : Rows.Length;

    /// <summary>Adds the terms of the row at which a stream stands to a sum, and returns where the next row stands.</summary>
    [MethodImpl(Jit.Inline)]
    public static int* AddRow<T, TRow>(int* head, T* values, TRow* operand, ref TRow sum)
        where T : unmanaged, ILanes<T>
        where TRow : unmanaged, IColumns<TRow, T>
    {
        int* end = head + (uint)head[1];
        for (int* term = head + 2; term < end; term += 2)
            sum.Add(values[(uint)term[1]], operand[(uint)term[0]]);
        return end;
    }
}
