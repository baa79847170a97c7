using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>A stage's matrices, cut into the parts that a sweep multiplies by. G is the Jacobian of the interior's equations.</summary>
internal sealed class SweepShape
{
    private SweepShape(Stage stage, List<SquarePattern> known)
    {
        int columns = stage.Width + stage.Condensed;
        List<Entry> rows = [],
            push = [],
            square = [],
            hessian = [.. stage.HessianEntries];
        foreach (var (row, column, index) in stage.JacobianEntries)
        {
            if (row < stage.Rows)
                rows.Add(new(row, column, index));
            else if (row < stage.ObjectiveRow && column < stage.Width)
                push.Add(new(row - stage.Rows, column, index));
            else if (row < stage.ObjectiveRow)
                square.Add(new(row - stage.Rows, column - stage.Width, index));
        }

        hessian.AddRange(hessian.FindAll(entry => entry.Row != entry.Column).ConvertAll(entry => entry.Transposed));
        Matrix = SquarePattern.Among(known, stage.Condensed, [.. square]);
        Push = new(stage.Condensed, push);
        Pullback = new(stage.Width, push.ConvertAll(entry => entry.Transposed));
        Rows = new(stage.Rows, rows);
        RowsPullback = new(columns, rows.ConvertAll(entry => entry.Transposed));
        Hessian = new(columns, hessian);
    }

    /// <summary>G on the interior.</summary>
    public SquarePattern Matrix { get; }

    /// <summary>G on the other columns.</summary>
    public SparseMap Push { get; }

    /// <summary>The transpose of that.</summary>
    public SparseMap Pullback { get; }

    /// <summary>The defects and constraints, on all columns.</summary>
    public SparseMap Rows { get; }

    /// <summary>The transpose of that.</summary>
    public SparseMap RowsPullback { get; }

    /// <summary>Both triangles.</summary>
    public SparseMap Hessian { get; }

    /// <summary>A stage that is like the one before it shares its shape.</summary>
    public static SweepShape[] Of(Stage[] stages)
    {
        var known = new List<SquarePattern>();
        var shapes = new SweepShape[stages.Length];
        for (int k = 0; k < stages.Length; k++)
            shapes[k] = k > 0 && stages[k].HasEntriesOf(stages[k - 1]) ? shapes[k - 1] : new(stages[k], known);
        return shapes;
    }
}
