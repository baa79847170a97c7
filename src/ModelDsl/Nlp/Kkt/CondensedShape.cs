using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>
/// A sparse stage's matrices, cut into the parts that condensing multiplies by. G is the Jacobian of the interior's equations.
/// </summary>
internal sealed class CondensedShape
{
    private CondensedShape(Stage stage, List<SquarePattern> known)
    {
        var (jacobian, triangle) = stage.Sparse!.Value;
        int width = stage.Width;
        Entry Inner(Entry entry) => entry with { Column = entry.Column - width };
        Entry[] equations =
        [
            .. jacobian
                .Where(entry => entry.Row >= stage.Rows && entry.Row < stage.ObjectiveRow)
                .Select(entry => entry with { Row = entry.Row - stage.Rows }),
        ];
        Entry[] square = [.. equations.Where(entry => entry.Column >= width).Select(Inner)];
        Entry[] rows = [.. jacobian.Where(entry => entry.Row < stage.Rows)],
            hessian = [.. triangle.SelectMany(entry => entry.Mirrored)];

        Matrix = SquarePattern.Among(known, stage.Condensed, square);
        EquationsOuter = new(width, equations.Where(entry => entry.Column < width));
        Pullback = new(width, equations.Where(entry => entry.Column < width).Select(entry => entry.Transposed));
        RowsInner = new(stage.Rows, rows.Where(entry => entry.Column >= width).Select(Inner));
        RowsOuter = new(width, rows.Where(entry => entry.Column < width));
        HessianInner = new(width + stage.Condensed, hessian.Where(entry => entry.Column >= width).Select(Inner));
        HessianOuter = new(width, hessian.Where(entry => entry.Column < width));
        Push = new(stage.Condensed, equations.Where(entry => entry.Column < width));
        InnerCurvature = new(
            stage.Condensed,
            hessian.Where(entry => entry.Row >= width).Select(entry => entry with { Row = entry.Row - width })
        );
        RowsPullback = new(stage.Condensed, rows.Where(entry => entry.Column >= width).Select(entry => Inner(entry).Transposed));
    }

    /// <summary>G on the interior.</summary>
    public SquarePattern Matrix { get; }

    /// <summary>G on the other columns.</summary>
    public UnitColumns EquationsOuter { get; }

    /// <summary>The same for one vector.</summary>
    public SparseMap Push { get; }

    /// <summary>The transpose of that.</summary>
    public SparseMap Pullback { get; }

    public SparseMap RowsInner { get; }

    /// <summary>The transpose of that.</summary>
    public SparseMap RowsPullback { get; }

    public UnitColumns RowsOuter { get; }

    public SparseMap HessianInner { get; }

    public UnitColumns HessianOuter { get; }

    /// <summary>The interior's rows of the Hessian, on all columns.</summary>
    public SparseMap InnerCurvature { get; }

    /// <summary>A stage that is like the one before it shares its shape.</summary>
    public static CondensedShape[] Of(BlockLayout layout)
    {
        var known = new List<SquarePattern>();
        var stages = layout.Stages;
        var shapes = new CondensedShape[layout.Stages.Length];
        for (int k = 0; k < stages.Length; k++)
            shapes[k] = k > 0 && stages[k].HasEntriesOf(stages[k - 1]) ? shapes[k - 1] : new(stages[k], known);
        return shapes;
    }
}
