namespace ModelDsl.Numerics;

/// <summary>A sequence of pivots and the pattern of the LU factors that it gives, by rows, in the permuted numbering.</summary>
internal sealed class PivotOrder
{
    /// <param name="entries">The matrix.</param>
    /// <param name="rows">The row of each pivot.</param>
    /// <param name="columns">The column of each pivot.</param>
    /// <param name="filled">For each row of the matrix, the columns that it has in the factors.</param>
    public PivotOrder(Entry[] entries, int[] rows, int[] columns, List<int>[] filled)
    {
        Rows = rows;
        Columns = columns;
        var position = new int[columns.Length];
        for (int k = 0; k < columns.Length; k++)
            position[columns[k]] = k;
        var byRow = entries.ToLookup(entry => entry.Row);
        Starts = new int[rows.Length + 1];
        Diagonals = new int[rows.Length];
        SourceStarts = new int[rows.Length + 1];
        var pattern = new List<int>();
        var sources = new List<(int, int)>();
        for (int k = 0; k < rows.Length; k++)
        {
            pattern.AddRange(filled[rows[k]].Select(column => position[column]).Order());
            sources.AddRange(byRow[rows[k]].Select(entry => (position[entry.Column], entry.Index)));
            Diagonals[k] = pattern.IndexOf(k, Starts[k]);
            Starts[k + 1] = pattern.Count;
            SourceStarts[k + 1] = sources.Count;
        }

        Pattern = [.. pattern];
        Sources = [.. sources];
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
}
