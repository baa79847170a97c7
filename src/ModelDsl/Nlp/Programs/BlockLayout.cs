using ModelDsl.Numerics;

namespace ModelDsl.Nlp;

/// <summary>
/// The structure that every scenario's block has. Its variables are the stages' own, then their interiors, then a border
/// that any stage may read. The border's first variables are the scenario's own, and the rest are shared by all scenarios.
/// Its rows are the stages' defects and constraints, then the equations of their interiors.
/// </summary>
/// <remarks>
/// Every scenario keeps its own copy of the shared variables. All copies get the same steps, so they stay equal, and
/// bounds, barrier terms and step rules need no second code path. Only their gradient and curvature are summed.
/// </remarks>
internal sealed class BlockLayout
{
    /// <summary>The row of the objective's gradient among <see cref="Jacobian"/>.</summary>
    public const int Objective = -1;

    /// <summary>The most shared variables whose Schur complement is ever formed: each worker holds one in every lane.</summary>
    public const int MaxExplicit = 4000;

    public BlockLayout(Stage[] stages, int ownBorder, int shared, Factoring? factoring)
    {
        Stages = stages;
        OwnBorder = ownBorder;
        Shared = shared;
        Factoring = factoring;
        FirstCondensed = stages.Sum(stage => stage.Own);
        OuterRows = stages.Sum(stage => stage.Rows);
        FirstBorder = FirstCondensed + stages.Sum(stage => stage.Condensed);
        Rows = OuterRows + FirstBorder - FirstCondensed;
        bool fitsDense = FitsDense(stages);
        int variable = 0,
            row = 0,
            condensed = 0;
        for (int k = 0; k < stages.Length; k++)
        {
            var stage = stages[k];
            stage.Columns = [.. Enumerable.Range(variable, stage.Own), .. stage.Touches.Select(slot => FirstBorder + slot)];
            stage.FirstVariable = variable;
            stage.FirstRow = row;
            stage.FirstCondensed = FirstCondensed + condensed;
            stage.FirstCondensedRow = OuterRows + condensed;
            variable = variable + stage.Own;
            row = row + stage.Rows;
            condensed = condensed + stage.Condensed;
            stage.FirstNext = variable + (k + 1 < stages.Length ? stages[k + 1].Controls : 0);
            stage.Offsets = Lengths;
            stage.DenseOffsets = DenseLengths;
            Lengths = Sum(Lengths, stage.Lengths);
            DenseLengths = fitsDense ? Sum(DenseLengths, stage.DenseLengths) : default;
            Widest = Math.Max(Widest, stage.Width);
        }

        Jacobian = GC.AllocateUninitializedArray<Entry>(Lengths.Jacobian);
        Hessian = GC.AllocateUninitializedArray<Entry>(Lengths.Hessian);
        foreach (var stage in stages)
        {
            if (stage.Sparse is var (jacobian, hessian))
                ListSparse(stage, jacobian, hessian);
            else
                ListDense(stage);
        }

        static (int, int) Sum((int, int) left, (int, int) right) => checked((left.Item1 + right.Item1, left.Item2 + right.Item2));
    }

    public Stage[] Stages { get; }

    /// <summary>Null leaves the choice to the Newton system, which counts the operations.</summary>
    public Factoring? Factoring { get; }

    /// <summary>Whether the stages store only their structural nonzeros.</summary>
    public bool IsSparse => Stages[0].Sparse is not null;

    public int OwnBorder { get; }

    public int Shared { get; }

    /// <summary>The variables whose weighted mean over the scenarios is zero; see <see cref="Balances{T}"/>.</summary>
    public int[] Balanced { get; set; } = [];

    public int Border => OwnBorder + Shared;

    public int FirstCondensed { get; }

    public int FirstBorder { get; }

    public int FirstShared => FirstBorder + OwnBorder;

    public int Variables => FirstBorder + Border;

    public bool HasCondensed => FirstBorder > FirstCondensed;

    /// <summary>The number of defects and constraints.</summary>
    public int OuterRows { get; }

    public int Rows { get; }

    public (int Jacobian, int Hessian) Lengths { get; }

    public (int Jacobian, int Hessian) DenseLengths { get; }

    /// <summary>The row and the variable of every stored value of the Jacobian.</summary>
    public Entry[] Jacobian { get; }

    /// <summary>The variables of every stored value of the Hessian. One off the diagonal stands for its mirror image too.</summary>
    public Entry[] Hessian { get; }

    /// <summary>The most columns of any stage, without its interior.</summary>
    public int Widest { get; }

    /// <summary>Whether the dense matrices of some stages can be indexed at all.</summary>
    public static bool FitsDense(Stage[] stages)
    {
        long values = 0;
        foreach (var stage in stages)
            values += (stage.Rows + 1L + stage.Width) * stage.Width;
        return values <= int.MaxValue;
    }

    private void ListSparse(Stage stage, Entry[] jacobian, Entry[] hessian)
    {
        var offsets = stage.Offsets;
        foreach (var (row, column, index) in jacobian)
            Jacobian[offsets.Jacobian + index] = new(stage.RowOf(row), stage.VariableOf(column), offsets.Jacobian + index);
        foreach (var (row, column, index) in hessian)
            Hessian[offsets.Hessian + index] = new(stage.VariableOf(row), stage.VariableOf(column), offsets.Hessian + index);
    }

    private void ListDense(Stage stage)
    {
        int[] columns = stage.Columns;
        var (slope, curvature) = stage.Offsets;
        for (int i = 0; i <= stage.Rows; i++)
        for (int j = 0, row = stage.RowOf(i); j < columns.Length; j++, slope++)
            Jacobian[slope] = new(row, columns[j], slope);
        for (int i = 0; i < columns.Length; i++)
        for (int j = 0; j <= i; j++, curvature++)
            Hessian[curvature] = new(columns[i], columns[j], curvature);
    }
}
