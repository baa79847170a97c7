using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>Turns a stage's draft into index lists, by the chain rule through its affine arguments.</summary>
internal sealed class StageCompiler
{
    private readonly Stage stage;
    private readonly Dictionary<Decision, int> local;
    private readonly Dictionary<RowDraft, int> rowOf;
    private readonly int columns;
    private readonly Link[] linear;
    private readonly List<(int Row, int Column, int From, double Factor)> slopes = [];
    private readonly List<Call> calls = [];

    /// <param name="stage">The stage's sizes.</param>
    /// <param name="draft">Its functions.</param>
    /// <param name="columnOf">The column of each decision that it reads, also of one that it has a copy of.</param>
    /// <param name="rows">Its rows in their order, the objective last.</param>
    /// <param name="arguments">The arguments of each call.</param>
    public StageCompiler(
        Stage stage,
        StageDraft draft,
        Dictionary<Decision, int> columnOf,
        RowDraft[] rows,
        (int Argument, Affine Value)[][] arguments
    )
    {
        this.stage = stage;
        local = columnOf;
        columns = stage.Width + stage.Condensed;
        Rows = rows;
        rowOf = rows.Index().ToDictionary(row => row.Item, row => row.Index);
        Givens =
        [
            .. rows.SelectMany(row => row.Linear)
                .Concat(arguments.SelectMany(call => call.Select(argument => argument.Value)))
                .SelectMany(affine => affine.Terms)
                .Select(term => term.Decision)
                .Where(decision => decision.Role == Role.Given)
                .Distinct(),
        ];
        foreach (var (i, decision) in Givens.Index())
            local[decision] = columns + i;
        linear = [.. rows.SelectMany(row => row.Linear.SelectMany(affine => Links(rowOf[row], affine))).Where(link => link.Factor != 0)];
        slopes.AddRange(linear.Where(link => link.From < columns).Select(link => (link.To, link.From, 0, link.Factor)));
        for (int i = 0; i < arguments.Length; i++)
            calls.Add(Expand(draft.Calls[i], arguments[i]));
    }

    public RowDraft[] Rows { get; }

    public Decision[] Givens { get; }

    /// <summary>
    /// The entries of a sparse stage. Those of the condensed variables' matrix come first, so that like stages number them alike.
    /// </summary>
    public (Entry[] Jacobian, Entry[] Hessian) SparseEntries()
    {
        bool IsSquare(int row, int column) => row >= stage.Rows && row < stage.ObjectiveRow && column >= stage.Width;
        var jacobian = slopes
            .Concat(calls.SelectMany(call => call.Jacobian))
            .Select(term => (term.Row, term.Column))
            .Distinct()
            .OrderBy(entry => (!IsSquare(entry.Row, entry.Column), entry));
        var hessian = calls.SelectMany(call => call.Hessian).Select(term => (term.Row, term.Column)).Distinct().Order();
        return (Number(jacobian), Number(hessian));

        static Entry[] Number(IEnumerable<(int Row, int Column)> entries) =>
            [.. entries.Select((entry, index) => new Entry(entry.Row, entry.Column, index))];
    }

    /// <summary>Whether a row is the same function of the shared variables in every scenario.</summary>
    public bool IsCommon(int row, Func<int, bool> isSharedColumn, Func<int, bool> varies)
    {
        bool IsSame(Link link) => link.From == columns + Givens.Length || (link.From < columns && isSharedColumn(link.From));
        return row >= stage.Defects
            && linear.Where(link => link.To == row).All(IsSame)
            && calls
                .Where(call => call.Uses.Any(use => use.To == row))
                .All(call => call.Arguments.All(IsSame) && !call.Shape.Reads.Any(varies));
    }

    /// <summary>The plan, once the stage has its place in the layout.</summary>
    public StagePlan Plan(Func<FunctionShape, int> functionOf)
    {
        var jacobian = stage.Sparse?.Jacobian.ToDictionary(entry => (entry.Row, entry.Column), entry => entry.Index);
        var hessian = stage.Sparse?.Hessian.ToDictionary(entry => (entry.Row, entry.Column), entry => entry.Index);
        Link[] Jacobian(List<(int Row, int Column, int From, double Factor)> terms) =>
            [
                .. terms.Select(term => new Link(
                    jacobian?[(term.Row, term.Column)] ?? term.Row * columns + term.Column,
                    term.From,
                    term.Factor
                )),
            ];
        Link[] Hessian(List<(int Row, int Column, int From, double Factor)> terms) =>
            [
                .. terms.Select(term => new Link(
                    hessian?[(term.Row, term.Column)] ?? Stage.Triangle(term.Row) + term.Column,
                    term.From,
                    term.Factor
                )),
            ];
        return new(
            stage,
            [.. Enumerable.Range(0, columns).Select(stage.VariableOf)],
            [.. Givens.Select(given => given.Index)],
            [.. Enumerable.Range(0, stage.ObjectiveRow).Select(stage.RowOf)],
            linear,
            Jacobian(slopes),
            [
                .. calls.Select(call => new CallPlan(
                    functionOf(call.Shape),
                    call.Arguments,
                    call.Uses,
                    Jacobian(call.Jacobian),
                    Hessian(call.Hessian)
                )),
            ]
        );
    }

    private IEnumerable<Link> Links(int to, Affine affine)
    {
        foreach (var (decision, factor) in affine.Terms)
            yield return new(to, local[decision], factor);
        if (affine.Constant != 0 || affine.Terms.Length == 0)
            yield return new(to, columns + Givens.Length, affine.Constant);
    }

    private Call Expand(CallDraft draft, (int Argument, Affine Value)[] arguments)
    {
        var call = new Call(
            draft.Shape,
            [.. arguments.SelectMany(argument => Links(argument.Argument, argument.Value))],
            [.. draft.Uses.Select(use => new Link(rowOf[use.Row], use.Value, use.Factor))],
            [],
            []
        );
        var chain = call.Arguments.Where(link => link.From < columns).ToLookup(link => link.To);
        var uses = call.Uses.ToLookup(use => use.From);
        foreach (var entry in draft.Shape.Jacobian)
        {
            foreach (var use in uses[entry.Row])
            foreach (var link in chain[entry.Column])
                call.Jacobian.Add((use.To, link.From, entry.Index, use.Factor * link.Factor));
        }

        // Of an entry and its mirror image, the products that fall into the lower triangle are kept.
        foreach (var entry in draft.Shape.Hessian.SelectMany(entry => entry.Mirrored))
        {
            foreach (var first in chain[entry.Row])
            foreach (var second in chain[entry.Column].Where(second => second.From <= first.From))
                call.Hessian.Add((first.From, second.From, entry.Index, first.Factor * second.Factor));
        }

        return call;
    }

    private sealed record Call(
        FunctionShape Shape,
        Link[] Arguments,
        Link[] Uses,
        List<(int Row, int Column, int From, double Factor)> Jacobian,
        List<(int Row, int Column, int From, double Factor)> Hessian
    );
}
