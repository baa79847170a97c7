using System.Runtime.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>A sequence of pivots and the pattern of the LU factors that it gives, by rows, in the permuted numbering.</summary>
internal sealed class PivotOrder
{
    /// <param name="entries">The matrix.</param>
    /// <param name="rows">The row of each pivot.</param>
    /// <param name="columns">The column of each pivot.</param>
    /// <param name="filled">The entries of the factors, in the matrix's numbering.</param>
    public PivotOrder(Entry[] entries, int[] rows, int[] columns, ReadOnlySpan<Entry> filled)
    {
        Rows = rows;
        Columns = columns;
        int[] rowPositions = Inverse(rows),
            columnPositions = Inverse(columns);
        (SourceStarts, Sources) = Entry.ByRow(rows.Length, Permuted(entries, rowPositions, columnPositions));
        (Starts, var factors) = Entry.ByRow(rows.Length, Permuted(filled, rowPositions, columnPositions));
        Pattern = Array.ConvertAll(factors, entry => entry.Column);
        Diagonals = new int[rows.Length];
        for (int k = 0; k < rows.Length; k++)
        {
            var row = Pattern.AsSpan(Starts[k]..Starts[k + 1]);
            row.Sort();
            Diagonals[k] = Starts[k] + row.IndexOf(k);
        }
    }

    public int[] Rows { get; }

    public int[] Columns { get; }

    /// <summary>The column of each entry of the factors, ascending within a row.</summary>
    public int[] Pattern { get; }

    public int[] Starts { get; }

    public int[] Diagonals { get; }

    /// <summary>The matrix's own entries.</summary>
    public (int Column, int Index)[] Sources { get; }

    public int[] SourceStarts { get; }

    private static int[] Inverse(int[] permutation)
    {
        var positions = new int[permutation.Length];
        for (int k = 0; k < permutation.Length; k++)
            positions[permutation[k]] = k;
        return positions;
    }

    [MethodImpl(Jit.Hot)]
    private static Entry[] Permuted(ReadOnlySpan<Entry> entries, int[] rows, int[] columns)
    {
        Entry[] permuted = [.. entries];
        foreach (ref var entry in permuted.AsSpan())
            entry = new(rows[entry.Row], columns[entry.Column], entry.Index);
        return permuted;
    }
}
