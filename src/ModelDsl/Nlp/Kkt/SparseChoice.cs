using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>Whether blocks are factored as sparse matrices, by counts in the unit of <see cref="OperationCounts"/>.</summary>
internal static class SparseChoice
{
    /// <summary>The lanes that are assumed before they are known.</summary>
    private const int UsualLanes = 4;

    /// <summary>Fixed pivots keep fewer digits than dense stages do, so they must save this factor. Pairs lose less.</summary>
    private const double Margin = 4;
    private const double PairedMargin = 2;

    /// <summary>What it costs to order an entry, shared among the steps of a solve.</summary>
    private const double Ordering = 50;

    /// <summary>Among pairs, an index serves several operations.</summary>
    private const double Paired = 1.5;

    /// <summary>The factors of a horizon hold at least this many times its matrix.</summary>
    private const int LeastFill = 4;

    /// <summary>
    /// Chooses for a program of one stage, before its lanes are known, since this decides how its derivatives are stored. Returns null
    /// where a dense stage or sweeps serve better.
    /// </summary>
    /// <param name="stage">The stage, with its entries if it has an interior.</param>
    /// <param name="entries">Finds its entries. It is not called for a small stage.</param>
    /// <param name="ownBorder">The number of a scenario's own variables in the border.</param>
    /// <param name="shared">The number of shared ones.</param>
    /// <param name="scenarios">Their number on all ranks.</param>
    public static Factoring? ForOneStage(
        Stage stage,
        Func<(Entry[] Jacobian, Entry[] Hessian)> entries,
        int ownBorder,
        int shared,
        int scenarios
    )
    {
        int lanes = scenarios == 1 ? 1 : UsualLanes;
        var counts = new OperationCounts([stage], ownBorder, shared, scenarios, lanes, isElastic: false);
        double budget = counts.Least / Margin;

        // The factors hold at least the matrix, and that its diagonal. Each bound saves the work of the next.
        double Blocks(double values, double factoring) =>
            Ordering * values + counts.Groups * OperationCounts.Indexed * (factoring + 4 * OperationCounts.Solves * values);
        int diagonal = stage.Width + stage.Condensed + stage.ObjectiveRow;
        if (Blocks(diagonal, 0) >= budget)
            return null;
        var (jacobian, hessian) = entries();
        double stored = diagonal + jacobian.Length + hessian.Length;
        if (Blocks(stored, 0) >= budget)
            return null;

        var own = LdlPattern.Count(diagonal, Pattern(stage, jacobian, hessian, ownBorder));
        var whole = shared == 0 ? own : LdlPattern.Count(diagonal, Pattern(stage, jacobian, hessian, ownBorder + shared));
        double blocks = Blocks(stored + own.Entries, own.Operations),
            product = counts.Groups * 2 * OperationCounts.Indexed * (stored + own.Entries),
            mean = OperationCounts.Indexed * (whole.Operations + counts.Products * 2 * (stored + whole.Entries)),
            formed = blocks + shared * product + counts.Complement(),
            byGradients = blocks + counts.Products * product + mean;
        if (Math.Min(formed, byGradients) >= budget)
            return null;
        return formed <= byGradients ? Factoring.Sparse : Factoring.ImplicitSparse;
    }

    /// <summary>
    /// The whole horizon's matrix if <see cref="Factoring.Horizon"/> is cheapest, as it is for a large sparse model with many decisions.
    /// </summary>
    public static SparseBlock? ForHorizon(BlockLayout layout, OperationCounts counts)
    {
        if (!layout.HasCondensed || layout.Stages.Length == 1)
            return null;
        double budget = counts.Least / PairedMargin,
            stored = (double)layout.Lengths.Jacobian + layout.Lengths.Hessian;
        double Work(double values, double factoring) =>
            Ordering * LeastFill * stored
            + counts.Groups * Paired * (factoring + 2 * (2 * OperationCounts.Solves + layout.Shared) * values)
            + counts.Complement();

        if (Work(LeastFill * stored, 0) >= budget || !SparseBlock.CanPair(layout))
            return null;
        var matrix = new SparseBlock(layout);
        var (values, operations) = PairedLdl.Count(matrix.OwnSize, matrix.Own, matrix.Pairs());
        return Work(values, operations) < budget ? matrix : null;
    }

    /// <summary>The entries of the block, with its rows behind its columns and only some leading variables of the border.</summary>
    private static Entry[] Pattern(Stage stage, Entry[] jacobian, Entry[] hessian, int border)
    {
        bool IsKept(int column) => column < stage.Own || column >= stage.Width || stage.Touches[column - stage.Own] < border;
        return
        [
            .. Enumerable.Range(0, stage.Width + stage.Condensed + stage.ObjectiveRow).Select(i => new Entry(i, i, 0)),
            .. hessian.Where(entry => IsKept(entry.Row) && IsKept(entry.Column)),
            .. jacobian
                .Where(entry => entry.Row < stage.ObjectiveRow && IsKept(entry.Column))
                .Select(entry => entry with { Row = stage.Width + stage.Condensed + entry.Row }),
        ];
    }
}
