using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Checks;

/// <summary>
/// A largest matching of the rows of a square sparse pattern to its columns, and the two defective parts of its Dulmage-Mendelsohn
/// decomposition.
/// </summary>
internal sealed class Matching
{
    private readonly int[][] incidence;
    private readonly int[] rowOf;
    private readonly int[] columnOf;

    public Matching(int[][] incidence, Budget steps)
    {
        this.incidence = incidence;
        rowOf = [.. incidence.Select(_ => -1)];
        columnOf = [.. rowOf];
        for (int row = 0; row < incidence.Length; row++)
            Augment(row, steps);
    }

    /// <summary>The rows that together contain fewer columns than they are.</summary>
    public HashSet<int> Crowded { get; } = [];

    /// <summary>The row that a column is matched to, or -1.</summary>
    public int RowOf(int column) => rowOf[column];

    /// <summary>The columns that some largest matching leaves without a row, ascending.</summary>
    public IEnumerable<int> Undetermined()
    {
        var rowsOf = incidence
            .SelectMany((columns, row) => columns.Select(column => (row, column)))
            .ToLookup(entry => entry.column, entry => entry.row);
        SortedSet<int> found = [.. Enumerable.Range(0, rowOf.Length).Where(column => rowOf[column] < 0)];
        for (var pending = new Queue<int>(found); pending.Count > 0; )
        {
            foreach (int column in rowsOf[pending.Dequeue()].Select(row => columnOf[row]).Where(found.Add))
                pending.Enqueue(column);
        }

        return found;
    }

    // A breadth-first search for a path that alternates between free and matched entries and ends in a free column.
    private void Augment(int start, Budget steps)
    {
        Dictionary<int, int> reachedFrom = [];
        List<int> rows = [start];
        for (int next = 0; next < rows.Count; next++)
        {
            foreach (int column in incidence[rows[next]].Where(column => !reachedFrom.ContainsKey(column)))
            {
                steps.Spend();
                reachedFrom[column] = rows[next];
                if (rowOf[column] >= 0)
                {
                    rows.Add(rowOf[column]);
                    continue;
                }

                for (int free = column; free >= 0; )
                {
                    int row = rowOf[free] = reachedFrom[free];
                    (columnOf[row], free) = (free, columnOf[row]);
                }

                return;
            }
        }

        Crowded.UnionWith(rows);
    }
}
