using ModelDsl.LinearAlgebra;

namespace ModelDsl.Optimization.Kkt;

/// <summary>A sparse stage's matrices, cut into the parts that condensing multiplies by. G is the Jacobian of the interior's equations.</summary>
internal sealed class InteriorShape
{
    private InteriorShape(Stage stage, List<SquarePattern> known)
    {
        var (jacobian, triangle) = stage.Sparse!.Value;
        int width = stage.Width;
        Entry Inner(Entry entry) => entry with { Column = entry.Column - width };
        Entry[] equations = [.. jacobian.Where(entry => entry.Row >= stage.Rows && entry.Row < stage.ObjectiveRow).Select(entry => entry with { Row = entry.Row - stage.Rows })];
        Entry[] square = [.. equations.Where(entry => entry.Column >= width).Select(Inner)];
        Entry[] rows = [.. jacobian.Where(entry => entry.Row < stage.Rows)], hessian = [.. triangle.SelectMany(entry => entry.Mirrored)];

        // Stages with the same matrix pattern share the search for its pivots.
        Matrix = known.Find(pattern => pattern.Size == stage.Interior && pattern.Entries.AsSpan().SequenceEqual(square)) ?? new(stage.Interior, square);
        if (!known.Contains(Matrix)) known.Add(Matrix);
        EquationsOuter = new(width, equations.Where(entry => entry.Column < width));
        Pullback = new(width, equations.Where(entry => entry.Column < width).Select(entry => entry.Transposed));
        RowsInner = new(stage.Rows, rows.Where(entry => entry.Column >= width).Select(Inner));
        RowsOuter = new(width, rows.Where(entry => entry.Column < width));
        HessianInner = new(width + stage.Interior, hessian.Where(entry => entry.Column >= width).Select(Inner));
        HessianOuter = new(width, hessian.Where(entry => entry.Column < width));
    }

    /// <summary>G on the interior.</summary>
    public SquarePattern Matrix { get; }

    /// <summary>G on the other columns.</summary>
    public UnitColumns EquationsOuter { get; }

    /// <summary>The transpose of that.</summary>
    public SparseMap Pullback { get; }

    public SparseMap RowsInner { get; }

    public UnitColumns RowsOuter { get; }

    public SparseMap HessianInner { get; }

    public UnitColumns HessianOuter { get; }

    public static InteriorShape[] Of(BlockLayout layout)
    {
        var known = new List<SquarePattern>();
        return [.. layout.Stages.Select(stage => new InteriorShape(stage, known))];
    }
}
