using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>Turns a stage's draft into index lists. It takes over from the stage before whatever they have in common.</summary>
internal sealed class StageCompiler
{
    private readonly Stage stage;
    private readonly StageCompiler? before;
    private readonly Dictionary<Decision, int> local;
    private readonly int columns;
    private readonly Link[] linear;
    private readonly List<MatrixLink> slopes = [];
    private readonly List<Call> calls = [];
    private readonly List<Link> links = [];
    private (Entry[] Jacobian, Entry[] Hessian)? sparse;
    private StageStorage? storage;

    /// <param name="placed">The stage's sizes, columns and rows.</param>
    /// <param name="draft">Its functions.</param>
    /// <param name="arguments">The arguments of each call.</param>
    /// <param name="before">The compiler of the stage before, if there is one.</param>
    public StageCompiler(PlacedStage placed, StageDraft draft, BoundArgument[][] arguments, StageCompiler? before)
    {
        this.before = before;
        stage = placed.Stage;
        local = placed.ColumnOf;
        columns = stage.Width + stage.Condensed;
        foreach (var row in placed.Rows)
        foreach (var affine in row.Linear)
            AddGivens(affine);
        foreach (var call in arguments)
        foreach (var argument in call)
            AddGivens(argument.Value);

        // Until the layout is known, a row's index is that within its stage.
        for (int row = 0; row < placed.Rows.Length; row++)
        {
            placed.Rows[row].Index = row;
            foreach (var affine in placed.Rows[row].Linear)
                AddLinks(row, affine);
        }

        links.RemoveAll(link => link.Factor == 0);
        linear = [.. links];
        foreach (var link in linear)
            if (link.From < columns)
                slopes.Add(new(link.To, link.From, 0, link.Factor));
        for (int i = 0; i < arguments.Length; i++)
            calls.Add(Expand(draft.Calls[i], arguments[i], i < before?.calls.Count ? before.calls[i].Rule : null));
    }

    public List<Decision> Givens { get; } = [];

    /// <summary>The place of the number 1 in the local vector.</summary>
    private int One => columns + Givens.Count;

    /// <summary>
    /// The entries of a sparse stage. Those of the condensed variables' matrix come first, so that like stages number them alike.
    /// </summary>
    public (Entry[] Jacobian, Entry[] Hessian) SparseEntries()
    {
        if (sparse is null && before?.sparse is not null && HasEntriesOf(before))
            sparse = before.sparse;
        if (sparse is { } known)
            return known;

        HashSet<long> square = [],
            others = [],
            hessian = [];
        foreach (var term in calls.SelectMany(call => call.Rule.Jacobian).Concat(slopes))
        {
            bool isSquare = term.Row >= stage.Rows && term.Row < stage.ObjectiveRow && term.Column >= stage.Width;
            (isSquare ? square : others).Add(StageStorage.KeyOf(term.Row, term.Column));
        }

        foreach (var term in calls.SelectMany(call => call.Rule.Hessian))
            hessian.Add(StageStorage.KeyOf(term.Row, term.Column));
        sparse = (
            [.. square.Order().Concat(others.Order()).Select(StageStorage.EntryOf)],
            [.. hessian.Order().Select(StageStorage.EntryOf)]
        );
        return sparse.Value;
    }

    /// <summary>Whether a row is the same function of the shared variables in every scenario.</summary>
    public bool IsCommon(int row, Func<int, bool> isSharedColumn, Func<int, bool> varies)
    {
        bool IsSame(Link link) => link.From == One || (link.From < columns && isSharedColumn(link.From));
        return row >= stage.Defects
            && linear.Where(link => link.To == row).All(IsSame)
            && calls
                .Where(call => call.Rule.Uses.Any(use => use.To == row))
                .All(call => call.Arguments.All(IsSame) && !call.Shape.Reads.Any(varies));
    }

    /// <summary>The plan, once the stage has its place in the layout.</summary>
    /// <param name="functions">The program's functions so far. The stage's are added.</param>
    public StagePlan Plan(OrderedDictionary<FunctionShape, int> functions)
    {
        storage = before?.storage?.Serves(stage) == true ? before.storage : new(stage);
        var plans = new CallPlan[calls.Count];
        for (int i = 0; i < plans.Length; i++)
        {
            var (shape, arguments, rule) = calls[i];
            var (jacobian, hessian) = rule.LinksTo(storage);
            functions.TryAdd(shape, functions.Count);
            plans[i] = new(functions[shape], arguments, rule.Uses, jacobian, hessian);
        }

        int[] variables = new int[columns],
            givens = new int[Givens.Count],
            rows = new int[stage.ObjectiveRow];
        for (int column = 0; column < columns; column++)
            variables[column] = stage.VariableOf(column);
        for (int i = 0; i < givens.Length; i++)
            givens[i] = Givens[i].Index;
        for (int row = 0; row < rows.Length; row++)
            rows[row] = stage.RowOf(row);
        return new(stage, variables, givens, rows, linear, storage.JacobianLinks(slopes), plans);
    }

    private bool HasEntriesOf(StageCompiler other) =>
        (stage.Width, stage.Rows, stage.Condensed) == (other.stage.Width, other.stage.Rows, other.stage.Condensed)
        && calls.Select(call => call.Rule).SequenceEqual(other.calls.Select(call => call.Rule))
        && slopes.SequenceEqual(other.slopes);

    private void AddGivens(Affine affine)
    {
        foreach (var (decision, _) in affine.Terms)
            if (decision.Role == Role.Given && local.TryAdd(decision, One))
                Givens.Add(decision);
    }

    private void AddLinks(int to, Affine affine)
    {
        foreach (var (decision, factor) in affine.Terms)
            links.Add(new(to, local[decision], factor));
        if (affine.Constant != 0 || affine.Terms.Length == 0)
            links.Add(new(to, One, affine.Constant));
    }

    private Call Expand(CallDraft draft, BoundArgument[] arguments, ChainRule? likely)
    {
        links.Clear();
        foreach (var (argument, value) in arguments)
            AddLinks(argument, value);
        Link[] all = [.. links];
        links.RemoveAll(link => link.From >= columns);
        Link[] chain = [.. links];
        var uses = new Link[draft.Uses.Count];
        for (int i = 0; i < uses.Length; i++)
            uses[i] = new(draft.Uses[i].Row.Index, draft.Uses[i].Value, draft.Uses[i].Factor);
        return new(draft.Shape, all, likely?.Serves(draft.Shape, chain, uses) == true ? likely : new(draft.Shape, chain, uses));
    }

    private sealed record Call(FunctionShape Shape, Link[] Arguments, ChainRule Rule);
}
