using System.ComponentModel;
using System.Numerics;

namespace ModelDsl.CompilerServices;

/// <summary>Restores the long arrays that generated code holds in a shorter form.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class NumberTable
{
    /// <summary>
    /// The numbers of runs, each a count, a period and a step. A number is the one a period earlier plus the step or, with no period,
    /// the step itself.
    /// </summary>
    public static T[] Unpack<T>(ReadOnlySpan<T> runs)
        where T : INumber<T>
    {
        List<T> numbers = [];
        for (; !runs.IsEmpty; runs = runs[3..])
        {
            int count = int.CreateChecked(runs[0]),
                period = int.CreateChecked(runs[1]);
            for (int i = 0; i < count; i++)
                numbers.Add(period == 0 ? runs[2] : numbers[^period] + runs[2]);
        }

        return [.. numbers];
    }

    /// <summary>A table by rows, from the same table by columns.</summary>
    public static T[] Transpose<T>(int columns, ReadOnlySpan<T> byColumns)
    {
        int rows = byColumns.Length / columns;
        var byRows = new T[byColumns.Length];
        for (int i = 0; i < byRows.Length; i++)
            byRows[i] = byColumns[(i % columns * rows) + (i / columns)];
        return byRows;
    }
}
