using System.Collections.Concurrent;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>A problem on a timeline as a block program, in the user's units: its structure, and the plan to evaluate each stage.</summary>
/// <remarks>It never changes once it is built, so problems of one <see cref="Outline"/> share all its parts, on any threads.</remarks>
internal sealed class NlpStructure
{
    // For an estimate of the memory: a variable or a row with its drafts, and an entry of a derivative with the lists that name it.
    private const long BytesPerVariable = 400;
    private const long BytesPerEntry = 40;

    private readonly StageCompiler[] compilers;

    /// <summary>This structure as it was built, before it was given to any other problem.</summary>
    private readonly NlpStructure original;
    private readonly ConcurrentDictionary<Type, object> derived = new(concurrencyLevel: 1, capacity: 16);

    /// <param name="spec">The problem.</param>
    /// <param name="timeline">Its segments; each is a stage.</param>
    /// <param name="scheme">The map across a segment.</param>
    /// <param name="collocates">Whether the scheme's own equations are rows of the program.</param>
    /// <param name="factoring">Null to suit the program.</param>
    public NlpStructure(ProblemSpec spec, Timeline timeline, ISegmentMap scheme, bool collocates, Factoring? factoring = null)
    {
        original = this;
        Spec = spec;
        Timeline = timeline;
        Scheme = scheme;
        if (collocates)
            Collocation = scheme.Collocation ?? throw new ArgumentException("The map has no collocation equations.", nameof(scheme));
        Table = new DecisionTable(spec, timeline);
        StageDraft[] drafts = Array.ConvertAll(timeline.Nodes, _ => new StageDraft());
        DynamicsRows.AddResiduals(spec, Table, drafts);
        if (Collocation is not null)
            DynamicsRows.AddElements(spec, Table, drafts, Collocation);
        else
            DynamicsRows.AddShots(spec, Table, drafts, scheme);
        if (spec.Model.Delays.Length + spec.Model.NextValues.Length > 0)
        {
            var points = new SegmentPoints(spec, timeline, Table, drafts, scheme, Collocation);
            if (timeline.Delays is not null)
                new DelayRows(spec, timeline, Table, drafts, points).AddAll();
            NextRows.Add(spec, timeline, Table, drafts, points);
            InnerValues = [.. points.Values];
        }

        var terms = new TermRows(spec, timeline, Table, drafts);
        terms.AddAll();
        RiskRows = [.. terms.RiskRows];
        if (spec.Tree is { } tree)
            TreeRows.Add(tree, timeline, Table, drafts);
        if (spec.Branch is { } branch)
            BranchRows.Add(branch, timeline, Table, drafts);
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
        VariableKeys = Array.ConvertAll(Decisions, decision => decision.Key);
        RowKeys = Array.ConvertAll(Rows, row => row.Key);
        Layout.Balanced = Array.ConvertAll(Array.FindAll(Decisions, decision => decision.Key.Kind == KeyKind.Balance), decision =>
            decision.Index
        );
        Facts = new(
            Array.ConvertAll(Decisions, decision => decision.Key.ScaleGroup),
            Array.ConvertAll(Decisions, decision => decision.IsFree),
            Array.ConvertAll(Decisions, decision => decision.Bounds),
            Array.ConvertAll(Rows, row => row.Bounds),
            IsLeastSquares: spec.Fit is not null
        );
    }

    public ProblemSpec Spec { get; private set; }

    public Timeline Timeline { get; private set; }

    public ISegmentMap Scheme { get; }

    /// <summary>The scheme whose equations are rows of the program; null for shooting.</summary>
    public RadauScheme? Collocation { get; }

    public bool Collocates => Collocation is not null;

    public DecisionTable Table { get; }

    public BlockLayout Layout { get; }

    /// <summary>What each variable stands for.</summary>
    public Decision[] Decisions { get; }

    public RowDraft[] Rows { get; }

    public Key[] VariableKeys { get; }

    public Key[] RowKeys { get; }

    public ProgramFacts Facts { get; }

    /// <summary>The given numbers that the stages read.</summary>
    public Decision[] Data { get; }

    public RiskRow[] RiskRows { get; }

    /// <summary>The variables within segments that delays and next values read.</summary>
    public InnerValue[] InnerValues { get; } = [];

    public FunctionShape[] Functions { get; private set; }

    public StagePlan[] Plans { get; }

    private long Bytes =>
        BytesPerVariable * (Layout.Variables + Layout.Rows + Data.Length)
        + BytesPerEntry * ((long)Layout.Lengths.Jacobian + Layout.Lengths.Hessian)
        + (long)sizeof(double) * Spec.ScenarioCount;

    /// <summary>As the constructor, but it builds only what the model's shelf does not have.</summary>
    public static NlpStructure Of(ProblemSpec spec, Timeline timeline, ISegmentMap scheme, bool collocates, Factoring? factoring = null)
    {
        // An element is split where an event moves through it, so its equations are solved within a shot and are no rows.
        collocates = collocates && SwitchingTimes.AreNodes(spec, timeline) && !SourceEvents.Exist(spec.Model);

        // A loop keeps its whole program, and changes the data of its problem in place. The values of delays shape a program.
        if (spec.Loop is not null || timeline.Delays is not null)
            return new(spec, timeline, scheme, collocates, factoring);

        var outline = Outline.Of(spec);
        var (rest, numbers) = Outline.SignatureOf(outline, timeline);
        var signature = new Signature(new Subject(rest, scheme, collocates, factoring), numbers);
        var kept = spec.Shelf.Get(signature, () => new NlpStructure(outline, timeline, scheme, collocates, factoring), made => made.Bytes);
        var own = (NlpStructure)kept.MemberwiseClone();
        own.Spec = spec;
        own.Timeline = timeline;
        own.Functions = Array.ConvertAll(kept.Functions, shape => shape.Afresh());
        return own;
    }

    /// <summary>The one object of a type that follows from the structure alone, and is kept with it. It must never change.</summary>
    public TValue Derived<TValue>(Func<NlpStructure, TValue> make)
        where TValue : class =>
        (TValue)(derived.TryGetValue(typeof(TValue), out object? kept) ? kept : derived.GetOrAdd(typeof(TValue), make(original)));

    /// <summary>Which values of the derivatives can be other than zero.</summary>
    public (bool[] Jacobian, bool[] Hessian) Nonzeros()
    {
        var jacobian = new bool[Layout.Lengths.Jacobian];
        var hessian = new bool[Layout.Lengths.Hessian];
        foreach (var plan in Plans)
        {
            plan.MarkSlopes(jacobian);
            foreach (var call in plan.Calls)
                plan.Mark(call, jacobian, hessian);
        }

        return (jacobian, hessian);
    }

    public BlockPattern Pattern()
    {
        var (jacobian, hessian) = Nonzeros();
        var pattern = new BlockPattern(jacobian, hessian, new bool[Layout.Rows]);
        foreach (var (plan, compiler) in Plans.Zip(compilers))
        {
            var stage = plan.Stage;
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
        for (int k = 0; k < drafts.Length; k++)
        {
            var (node, uses) = (k, drafts[k].NodeUses);
            if (uses.Count == 0)
                continue;
            int[] quantities = [.. uses.ConvertAll(use => use.Quantity).Distinct().Order()];
            string name = string.Join(' ', quantities);
            if (!shapes.TryGetValue(name, out var shape))
                shapes[name] = shape = new(Table.Arguments, equations: false, quantities);
            var call = drafts[k].Call(shape, argument => Table.Argument(argument, node));
            foreach (var (quantity, row, factor) in uses)
                call.Uses.Add((Array.BinarySearch(quantities, quantity), row, factor));
        }
    }

    private sealed record Subject(object Problem, ISegmentMap Scheme, bool Collocates, Factoring? Factoring);
}
