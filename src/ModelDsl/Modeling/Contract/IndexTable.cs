using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>Unpacks the arrays of indices that generated code holds in a shorter form.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class IndexTable
{
    /// <summary>The terms of arithmetic progressions, each given as its first term, its step and its length.</summary>
    public static int[] Expand(ReadOnlySpan<int> progressions)
    {
        List<int> terms = [];
        for (; !progressions.IsEmpty; progressions = progressions[3..])
        {
            for (int term = 0; term < progressions[2]; term++) terms.Add(progressions[0] + (term * progressions[1]));
        }

        return [.. terms];
    }

    /// <summary>A table by rows, from the same table by columns.</summary>
    public static int[] Transpose(int columns, ReadOnlySpan<int> byColumns)
    {
        int rows = byColumns.Length / columns;
        var byRows = new int[byColumns.Length];
        for (int i = 0; i < byRows.Length; i++) byRows[i] = byColumns[(i % columns * rows) + (i / columns)];
        return byRows;
    }
}
