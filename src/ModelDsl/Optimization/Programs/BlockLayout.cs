namespace ModelDsl.Optimization;

/// <summary>
/// The structure that every scenario's block has: a chain of stages, then a border of variables that any stage may read.
/// The border's first variables are the scenario's own, and the rest are shared by all scenarios.
/// </summary>
/// <remarks>
/// Every scenario keeps its own copy of the shared variables. All copies get the same steps, so they stay equal, and
/// bounds, barrier terms and step rules need no second code path. Only their gradient and curvature are summed.
/// </remarks>
internal sealed class BlockLayout
{
    public BlockLayout(Stage[] stages, int ownBorder, int shared)
    {
        (Stages, OwnBorder, Shared) = (stages, ownBorder, shared);
        FirstBorder = stages.Sum(stage => stage.Own);
        int variable = 0;
        for (int k = 0; k < stages.Length; k++)
        {
            var stage = stages[k];
            stage.Columns = [.. Enumerable.Range(variable, stage.Own), .. stage.Touches.Select(slot => FirstBorder + slot)];
            (stage.FirstVariable, stage.FirstRow, stage.JacobianOffset, stage.HessianOffset) = (variable, Rows, JacobianLength, HessianLength);
            variable += stage.Own;
            stage.FirstNext = variable + (k + 1 < stages.Length ? stages[k + 1].Controls : 0);
            Rows += stage.Rows;
            JacobianLength = checked(JacobianLength + (stage.Rows + 1) * stage.Width);
            HessianLength = checked(HessianLength + Stage.Triangle(stage.Width));
            Widest = Math.Max(Widest, stage.Width);
        }
    }

    public Stage[] Stages { get; }

    public int OwnBorder { get; }

    public int Shared { get; }

    public int Border => OwnBorder + Shared;

    public int FirstBorder { get; }

    public int FirstShared => FirstBorder + OwnBorder;

    public int Variables => FirstBorder + Border;

    public int Rows { get; }

    public int JacobianLength { get; }

    public int HessianLength { get; }

    /// <summary>The most columns of any stage.</summary>
    public int Widest { get; }
}
