using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>The bounds and the strict path constraints at the collocation points, if the timeline asks for them.</summary>
internal sealed class PointLimits
{
    private readonly ProblemSpec spec;
    private readonly DecisionTable table;
    private readonly RadauScheme scheme;

    /// <summary>The constraints that need rows, each with its number and whether it reads a value that may jump at a node.</summary>
    private readonly (int Index, ConstraintSpec Constraint, bool Jumps)[] constraints = [];
    private readonly int[] quantities = [];
    private readonly PointShape? shape;

    public PointLimits(ProblemSpec spec, DecisionTable table, RadauScheme scheme)
    {
        this.spec = spec;
        this.table = table;
        this.scheme = scheme;
        if (!table.Timeline.ChecksPoints)
            return;

        IEnumerable<int> Reads(ConstraintSpec constraint) =>
            constraint.Form.Parts.SelectMany(part => spec.Model.Reads(part.Sample.Quantity));
        bool Drifts(int slot) => spec.Layout.Point.Contains(slot) || table.Arguments.RampOf(slot) is not null;
        constraints =
        [
            .. from entry in spec.Constraints.Index()
            where entry.Item is { IsPath: true, IsStrict: true, HasRates: false }
            where !table.Limits.Include(entry.Item) && Reads(entry.Item).Any(Drifts)
            select (entry.Index, entry.Item, Reads(entry.Item).Any(spec.Layout.Jumping.Contains)),
        ];
        quantities = [.. constraints.SelectMany(entry => entry.Constraint.Form.Parts).Select(part => part.Sample.Quantity).Distinct()];
        shape = new(table.Arguments, equations: false, quantities);
    }

    public Bounds BoundsOf(int slot, int segment, int point) =>
        table.Timeline.ChecksPoints && !RepeatsNode(segment, point, spec.Layout.Jumping.Contains(slot))
            ? table.Limits.Across(slot, segment)
            : Bounds.None;

    /// <param name="stage">That of an element.</param>
    /// <param name="segment">Its number.</param>
    /// <param name="argumentAt">Gives an argument at one of its points.</param>
    public void AddRows(StageDraft stage, int segment, Func<int, int, Affine?> argumentAt)
    {
        var scaleGroups = new ScaleGroups(spec);
        foreach (int point in Enumerable.Range(0, constraints.Length == 0 ? 0 : scheme.Stages))
        {
            CallDraft? call = null;
            foreach (var (index, constraint, jumps) in constraints)
            {
                if (!table.Timeline.Covers(constraint, segment) || RepeatsNode(segment, point, jumps))
                    continue;

                var key = new Key(KeyKind.Constraint, scaleGroups.Constraint(index), table.Timeline.Nodes[segment].Time, Part: 2 + point);
                var row = stage.Add(new(key, new(constraint.Min, constraint.Max)));
                row.Linear.Add(constraint.Form.Constant);
                call ??= stage.Call(shape!, argument => argumentAt(point, argument));
                foreach (var (sample, factor) in constraint.Form.Parts)
                    call.Uses.Add((Array.IndexOf(quantities, sample.Quantity), row, factor));
            }
        }
    }

    /// <summary>The last point is the next node, where limits may hold already. A value that jumps there is another one.</summary>
    private bool RepeatsNode(int segment, int point, bool jumps) =>
        point == scheme.Stages - 1 && table.Timeline.Nodes[segment + 1].IsChecked && !(jumps && table.Timeline.StartsMove(segment + 1));
}
