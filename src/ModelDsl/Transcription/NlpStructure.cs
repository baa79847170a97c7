using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>A problem on a timeline as a block program, in the user's units: its structure, and the plan to evaluate each stage.</summary>
internal sealed class NlpStructure
{
    private readonly StageCompiler[] compilers;

    /// <param name="spec">The problem.</param>
    /// <param name="timeline">Its segments; each is a stage.</param>
    /// <param name="scheme">The map across a segment.</param>
    /// <param name="collocates">Whether the scheme's own equations are rows of the program.</param>
    /// <param name="factoring">Null to suit the program.</param>
    public NlpStructure(ProblemSpec spec, Timeline timeline, ISegmentMap scheme, bool collocates, Factoring? factoring = null)
    {
        Spec = spec;
        Timeline = timeline;
        Scheme = scheme;
        if (collocates)
            Collocation = scheme.Collocation ?? throw new ArgumentException("The map has no collocation equations.", nameof(scheme));
        Table = new DecisionTable(spec, timeline);
        StageDraft[] drafts = [.. timeline.Nodes.Select(_ => new StageDraft())];
        DynamicsRows.AddResiduals(spec, Table, drafts);
        if (Collocation is not null)
            DynamicsRows.AddElements(spec, Table, drafts, Collocation);
        else
            DynamicsRows.AddShots(spec, Table, drafts, scheme);
        var terms = new TermRows(spec, timeline, Table, drafts);
        terms.AddAll();
        RiskRow = terms.RiskRow;
        if (spec.Tree is { } tree)
            TreeRows.Add(tree, timeline, Table, drafts);
        if (spec.Fit is { } fit)
            new FitRows(spec, timeline, Table, drafts).AddAll(fit);
        AddNodeCalls(drafts);

        var arguments = Array.ConvertAll(drafts, draft => draft.Calls.ConvertAll(Bind).ToArray());
        var starts = spec.Starts.Keys.Select(slot => Table.Point(0, slot));
        var placement = new Placement(drafts, arguments, Table.Free.Concat(starts), timeline);
        var placed = new PlacedStage[drafts.Length];
        compilers = new StageCompiler[drafts.Length];
        for (int k = 0; k < drafts.Length; k++)
            compilers[k] = new(placed[k] = placement.Place(k), drafts[k], arguments[k], k == 0 ? null : compilers[k - 1]);
        int shared = placement.Border.Count(decision => decision.Role == Role.Shared);
        int ownBorder = placement.Border.Length - shared;
        void StoreSparsely()
        {
            for (int k = 0; k < drafts.Length; k++)
                placed[k].Stage.Sparse = compilers[k].SparseEntries();
        }

        if (drafts.Any(draft => draft.Condensed.Count > 0))
            StoreSparsely();
        if (spec.IsStatic)
            factoring ??= SparseChoice.ForOneStage(placed[0].Stage, compilers[0].SparseEntries, ownBorder, shared, spec.ScenarioCount);
        if (factoring is Factoring.Sparse or Factoring.ImplicitSparse)
            StoreSparsely();
        Layout = new(Array.ConvertAll(placed, stage => stage.Stage), ownBorder, shared, factoring);

        Decisions = new Decision[Layout.Variables];
        Rows = new RowDraft[Layout.Rows];
        for (int slot = 0; slot < placement.Border.Length; slot++)
            Decisions[placement.Border[slot].Index = Layout.FirstBorder + slot] = placement.Border[slot];
        foreach (var (stage, columns, _, rows) in placed)
        {
            for (int column = 0; column < columns.Count; column++)
                Decisions[columns[column].Index = stage.VariableOf(column)] = columns[column];
            for (int row = 0; row < stage.ObjectiveRow; row++)
                Rows[rows[row].Index = stage.RowOf(row)] = rows[row];
        }

        Data = [.. compilers.SelectMany(compiler => compiler.Givens).Distinct()];
        for (int index = 0; index < Data.Length; index++)
            Data[index].Index = index;
        var functions = new OrderedDictionary<FunctionShape, int>();
        Plans = Array.ConvertAll(compilers, compiler => compiler.Plan(functions));
        Functions = [.. functions.Keys];
    }

    public ProblemSpec Spec { get; }

    public Timeline Timeline { get; }

    public ISegmentMap Scheme { get; }

    /// <summary>The scheme whose equations are rows of the program; null for shooting.</summary>
    public RadauScheme? Collocation { get; }

    public bool Collocates => Collocation is not null;

    public DecisionTable Table { get; }

    public BlockLayout Layout { get; }

    /// <summary>What each variable stands for.</summary>
    public Decision[] Decisions { get; }

    public RowDraft[] Rows { get; }

    /// <summary>The given numbers that the stages read.</summary>
    public Decision[] Data { get; }

    /// <inheritdoc cref="TermRows.RiskRow"/>
    public (RowDraft Row, Decision Threshold, Decision? Deviation)? RiskRow { get; }

    public FunctionShape[] Functions { get; }

    public StagePlan[] Plans { get; }

    public BlockPattern Pattern()
    {
        var pattern = new BlockPattern(new bool[Layout.Lengths.Jacobian], new bool[Layout.Lengths.Hessian], new bool[Layout.Rows]);
        foreach (var (plan, compiler) in Plans.Zip(compilers))
        {
            var stage = plan.Stage;
            foreach (var link in plan.Calls.SelectMany(call => call.Jacobian).Concat(plan.Slopes))
                pattern.Jacobian[stage.Offsets.Jacobian + link.To] = true;
            foreach (var link in plan.Calls.SelectMany(call => call.Hessian))
                pattern.Hessian[stage.Offsets.Hessian + link.To] = true;
            for (int row = 0; row < stage.Rows; row++)
                pattern.CommonRows[stage.FirstRow + row] = compiler.IsCommon(
                    row,
                    column => plan.Variables[column] >= Layout.FirstShared,
                    Spec.Scenarios.Slots.Contains
                );
        }

        return pattern;
    }

    private static BoundArgument[] Bind(CallDraft call)
    {
        var bound = new List<BoundArgument>(call.Shape.Reads.Length);
        foreach (int argument in call.Shape.Reads)
            if (call.Argument(argument) is { } value)
                bound.Add(new(argument, value));
        return [.. bound];
    }

    /// <summary>All that a stage reads of the model at its node becomes one call, so that a kernel runs once.</summary>
    private void AddNodeCalls(StageDraft[] drafts)
    {
        var shapes = new Dictionary<string, PointShape>();
        foreach (var (node, draft) in drafts.Index().Where(draft => draft.Item.NodeUses.Count > 0))
        {
            int[] quantities = [.. draft.NodeUses.Select(use => use.Quantity).Distinct().Order()];
            string name = string.Join(' ', quantities);
            if (!shapes.TryGetValue(name, out var shape))
                shapes[name] = shape = new(Table.Arguments, equations: false, quantities);
            draft
                .Call(shape, argument => Table.Argument(argument, node))
                .Uses.AddRange(draft.NodeUses.Select(use => (Array.BinarySearch(quantities, use.Quantity), use.Row, use.Factor)));
        }
    }
}
