using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>A block as one sparse matrix [A B; B' C], in the order: own variables, rows, shared variables.</summary>
/// <remarks>Its values are the Jacobian, the Hessian, the diagonal of the variables and of the rows, and -1.</remarks>
internal sealed class SparseBlock
{
    public SparseBlock(BlockLayout layout)
    {
        Layout = layout;
        int size = OwnSize;
        int Place(int variable) => variable < layout.FirstShared ? variable : variable + layout.Rows;
        Entry[] all =
        [
            .. layout
                .Jacobian.Where(entry => entry.Row != BlockLayout.Objective)
                .Select(entry => new Entry(layout.FirstShared + entry.Row, Place(entry.Column), entry.Index)),
            .. DefectPairs().Select(pair => new Entry(pair.Variable, pair.Row, ValueCount - 1)),
            .. layout.Hessian.Select(entry => new Entry(Place(entry.Row), Place(entry.Column), layout.Lengths.Jacobian + entry.Index)),
            .. Enumerable.Range(0, layout.Variables).Select(i => new Entry(Place(i), Place(i), FirstDiagonal + i)),
            .. Enumerable
                .Range(0, layout.Rows)
                .Select(row => new Entry(layout.FirstShared + row, layout.FirstShared + row, FirstRowValue + row)),
        ];
        Entries = Array.ConvertAll(all, entry => entry.Row > entry.Column ? entry.Transposed : entry);
        Own = Array.FindAll(Entries, entry => entry.Column < size);
        Couplings =
        [
            .. Entries
                .Where(entry => entry.Row < size && entry.Column >= size)
                .Select(entry => entry with { Column = entry.Column - size }),
        ];
        Corner =
        [
            .. Entries
                .Where(entry => entry.Row >= size)
                .SelectMany(entry => new Entry(entry.Row - size, entry.Column - size, entry.Index).Mirrored),
        ];
    }

    public BlockLayout Layout { get; }

    /// <summary>The upper triangle of the whole.</summary>
    public Entry[] Entries { get; }

    /// <summary>That of A.</summary>
    public Entry[] Own { get; }

    /// <summary>B.</summary>
    public Entry[] Couplings { get; }

    /// <summary>Both triangles of C.</summary>
    public Entry[] Corner { get; }

    /// <summary>The number of rows of A.</summary>
    public int OwnSize => Layout.FirstShared + Layout.Rows;

    /// <summary>The place of the variables' diagonal among the values.</summary>
    public int FirstDiagonal => Layout.Lengths.Jacobian + Layout.Lengths.Hessian;

    /// <summary>That of the rows' diagonal.</summary>
    public int FirstRowValue => FirstDiagonal + Layout.Variables;

    public int ValueCount => FirstRowValue + Layout.Rows + 1;

    /// <summary>Whether every equation of an interior holds the variable that <see cref="Pairs"/> gives it.</summary>
    public static bool CanPair(BlockLayout layout)
    {
        int offset = layout.FirstCondensed - layout.OuterRows;
        return layout.Jacobian.Count(entry => entry.Row >= layout.OuterRows && entry.Column == entry.Row + offset)
            == layout.Rows - layout.OuterRows;
    }

    /// <summary>Each state with its defect, and each variable of an interior with the equation of the same number.</summary>
    public (int Variable, int Row)[] Pairs() =>
        [
            .. DefectPairs(),
            .. Enumerable
                .Range(0, Layout.Rows - Layout.OuterRows)
                .Select(i => (Layout.FirstCondensed + i, Layout.FirstShared + Layout.OuterRows + i)),
        ];

    private IEnumerable<(int Variable, int Row)> DefectPairs() =>
        Layout.Stages.SelectMany(stage =>
            Enumerable.Range(0, stage.Defects).Select(i => (stage.FirstNext + i, Layout.FirstShared + stage.FirstRow + i))
        );
}
