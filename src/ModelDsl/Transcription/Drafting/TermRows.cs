using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Writes the objective and the constraints into the stages.</summary>
/// <remarks>A row may read one stage only. A term that spans several is summed along them, in a state of its own.</remarks>
internal sealed partial class TermRows(ProblemSpec spec, Timeline timeline, DecisionTable table, StageDraft[] stages)
{
    private readonly ScaleGroups scaleGroups = new(spec);
    private readonly Dictionary<int, Affine> previousMoves = [];

    /// <summary>The rows that take a scenario's cost: the objective, or those of its risk measures.</summary>
    private Target[] costTargets = [];

    private Target Objective => new(stage => stages[stage].Objective, 1);

    public void AddAll()
    {
        if (spec.Loop is { PreviousMoves: not null } loop)
            AddLoop(loop);
        AddObjective(spec.Goal!);
        foreach (var (index, constraint) in spec.Constraints.Index())
        {
            if (table.Limits.Include(constraint))
                continue;
            var key = new Key(KeyKind.Constraint, scaleGroups.Constraint(index));
            foreach (var (side, bounds) in Sides(constraint))
            {
                if (!constraint.IsPath)
                    AddLimit(index, key with { Part = side }, bounds, Span(constraint.Form));
                foreach (int node in constraint.IsPath ? PathNodes(constraint) : [])
                    AddLimit(index, key.At(timeline, node) with { Part = side }, bounds, (node, node));
            }
        }

        foreach (var (slot, start) in spec.Starts.Where(start => start.Value.Kind != StartKind.Free))
        {
            var row = stages[0].Add(new(new(KeyKind.Equation, scaleGroups.Equation(slot)), default));
            if (start.Kind != StartKind.Steady)
            {
                AddQuantity(0, slot, row, 1);
            }
            else if (spec.Model.Quantities[slot].Next is { } next)
            {
                AddQuantity(0, spec.Model.IndexOf(next), row, 1);
                AddQuantity(0, slot, row, -1);
            }
            else
            {
                AddQuantity(0, spec.Model.Equation(spec.Layout.States.IndexOf(slot)), row, 1);
            }
            if (start.Value is not null)
                AddForm(start.Value.Times(-1), _ => row, 0);
        }

        foreach (var (slot, rate) in spec.RateLimits)
            AddRateLimit(slot, rate);
        foreach (var phase in spec.EachPhase.Where(phase => phase.HeldTimes is null))
            for (int i = phase.First + 1; phase.IntervalLengths is { } lengths && i <= phase.Last; i++)
            {
                double from = timeline.UserTimes[i - 1];
                double to = timeline.UserTimes[i];
                stages[timeline.IndexOf(from)]
                    .Add(new(new(KeyKind.Constraint, scaleGroups.Lengths, from), lengths))
                    .Linear.Add(table.RealTime(to) - table.RealTime(from));
            }
    }

    /// <summary>
    /// The rows that a constraint needs. One that may be broken has a row for each side, -1 for the lower and 1 for the upper.
    /// </summary>
    private static IEnumerable<(int Side, Bounds Limits)> Sides(ConstraintSpec constraint)
    {
        (int Side, Bounds Limits)[] sides =
            constraint.IsStrict || constraint.Risk?.IsOnly(RiskKind.Expected) == true
                ? [(0, new(constraint.Min, constraint.Max))]
                : [(-1, Bounds.None with { Lower = constraint.Min }), (1, Bounds.None with { Upper = constraint.Max })];
        return sides.Where(side => side.Limits != Bounds.None);
    }

    /// <summary>Adds one side of a constraint, or both, at the stages that it reads.</summary>
    private void AddLimit(int index, Key key, Bounds bounds, (int First, int Last) span)
    {
        var constraint = spec.Constraints[index];
        if (constraint.Risk is not null)
        {
            AddRiskLimit(constraint, key, bounds, span);
            return;
        }

        var rowAt = Chain(key, bounds, span);
        AddForm(constraint.Form, rowAt, span.Last);
        var row = rowAt(span.Last);
        if (constraint.Chance is not null)
            row.Linear.Add(-key.Part * (Affine)Decision.Given(Allowance(index)));
        if ((constraint.Penalty ?? constraint.Price) is not { } penalty)
            return;
        var excess = new Decision(key with { Kind = KeyKind.Excess }, Role.Chosen, new(0, double.PositiveInfinity));
        row.Linear.Add(-key.Part * (Affine)excess);
        foreach (var (costAt, factor) in constraint.Price is null ? costTargets : [Objective])
            costAt(span.Last).Linear.Add(factor * penalty * (Affine)excess);
    }

    private static Datum Allowance(int constraint) =>
        (problem, scenario) => problem.Constraints[constraint].AllowanceOf(problem.FirstScenario + scenario);

    /// <summary>The starts and the previous moves of a controller.</summary>
    private void AddLoop(Loop loop)
    {
        Affine Anchored(Decision variable, Datum datum)
        {
            if (!loop.IsAnchored)
                return Decision.Given(datum);
            stages[0].Add(new(variable.Key with { Kind = KeyKind.Anchor }, default)).Linear.Add((Affine)variable - Decision.Given(datum));
            return variable;
        }

        foreach (int slot in spec.Layout.States)
            Anchored(table.Point(0, slot), DecisionTable.StartOf(slot));
        var rated = spec.Samples.Where(sample => sample.IsRate).Select(sample => sample.Quantity);
        foreach (int slot in spec.MovePenalties.Keys.Union(spec.RateLimits.Keys).Union(rated).Where(spec.IsDecided))
            previousMoves[slot] = Anchored(new(new(KeyKind.Anchor, slot), Role.Chosen, Bounds.None) { Source = (0, slot) }, (_, _) =>
                loop.PreviousMoves![slot]
            );
    }

    private void AddObjective(Goal goal)
    {
        // A constant adds to every risk measure as it is, and would only bring its rounding.
        var cost = goal.Form.Times(goal.Sign) with { Constant = 0 };
        var span = spec.MovePenalties.IsEmpty ? Span(cost) : (First: 0, Last: timeline.Segments);
        foreach (var constraint in spec.Constraints.Where(constraint => constraint.Penalty is not null))
        {
            // An excess is charged at every node for a path constraint, and else at the last stage that the constraint reads.
            int last = Span(constraint.Form).Last;
            span = constraint.IsPath ? (0, timeline.Segments) : (Math.Min(span.First, last), Math.Max(span.Last, last));
        }

        costTargets = AddRisk(goal.Risk, new(KeyKind.Constraint, scaleGroups.Cost), span, Objective);
        foreach (var (costAt, factor) in costTargets)
        {
            AddForm(cost.Times(factor), costAt, span.Last);
            foreach (var (slot, weight) in spec.MovePenalties)
            foreach (var (stage, change, _) in Changes(slot))
                AddSquare(stage, change, costAt(stage), factor * weight);
        }
    }

    /// <summary>The nodes at which a path constraint needs a row.</summary>
    private IEnumerable<int> PathNodes(ConstraintSpec constraint)
    {
        var model = spec.Model;
        var form = constraint.Form;
        int[] reads =
        [
            .. form
                .Parts.SelectMany(part => model.Reads(part.Sample.Quantity))
                .Where(slot => !model.Layout.Timeless.Contains(slot) || spec.Profiles.ContainsKey(slot))
                .Distinct(),
        ];
        bool jumps = reads.Any(slot => model.Layout.Jumping.Contains(slot) || model.Layout.Timeless.Contains(slot));
        bool drifts = reads.Any(slot =>
            model.Layout.Point.Contains(slot)
            || model.Layout.Delayed.Contains(slot)
            || table.Arguments.RampOf(slot) is not null
            || spec.Profiles.ContainsKey(slot)
        );
        bool IsDecidedAtStart(int node) =>
            form.Parts.Any(part => table.Influence.Reaches(part.Sample.Quantity))
            || (node > 0 && reads.Any(slot => table.Jumps(node, slot)));

        // A row that could only repeat the one before it is left out.
        bool IsNew(int node) =>
            (jumps && timeline.StartsMove(node))
            || (timeline.IsInstant(node - 1) ? reads.Any(slot => table.Jumps(node, slot)) : drifts && timeline.Nodes[node].IsChecked);

        var (first, last) = timeline.NodesOf(form.Parts[0].Sample);
        for (int node = first; node <= last; node++)
        {
            bool isGiven = timeline.Nodes[node].Time == 0 && drifts && !spec.IsStatic && !IsDecidedAtStart(node);
            if (
                constraint.HasRates ? Rates.AreLimited(spec, timeline, form, node)
                : node == first ? !isGiven
                : IsNew(node)
            )
                yield return node;
        }
    }

    private void AddRateLimit(int slot, double rate)
    {
        foreach (var (stage, change, duration) in Changes(slot))
        {
            foreach (int sign in (int[])[-1, 1])
            {
                var key = new Key(KeyKind.Constraint, scaleGroups.Rate(slot), timeline.Nodes[stage].Time, sign);
                var row = stages[stage].Add(new(key, new(double.NegativeInfinity, 0)));
                row.Linear.Add(sign * change - rate * duration);
            }
        }
    }

    /// <summary>
    /// The change of a control from each of its values to the next, the time between them, and a stage that reads the later one.
    /// </summary>
    private IEnumerable<(int Stage, Affine Change, Affine Duration)> Changes(int slot)
    {
        var moves = table.Moves(slot);
        foreach (
            var (before, after) in table
                .MovesByPhase(slot)
                .SelectMany(phase => phase.Zip(phase.Skip(1)))
                .Where(pair => pair.First != pair.Second)
        )
        {
            int stage = timeline.IndexOf((spec.LinearControls.Contains(slot) ? before : after).Key.Time);
            yield return (stage, (Affine)after - before, table.RealTime(after.Key.Time) - table.RealTime(before.Key.Time));
        }

        if (previousMoves.TryGetValue(slot, out var previous))
            yield return (0, moves[0] - previous, timeline.MoveTimes[1]);
    }

    /// <summary>Adds a form to the rows of the stages that it reads. What has no time of its own goes to the home stage.</summary>
    private void AddForm(LinearForm form, Func<int, RowDraft> rowAt, int home)
    {
        rowAt(home).Linear.Add(form.Constant);
        foreach (var (sample, factor) in form.Parts)
        {
            if (factor == 0)
                continue;
            if (sample.IsRate)
                rowAt(NodeOf(sample) ?? home).Linear.Add(factor * Rate(sample.Quantity, NodeOf(sample) ?? home));
            else if (sample.Moment != Moment.Integral)
                AddQuantity(NodeOf(sample) ?? home, sample.Quantity, rowAt(NodeOf(sample) ?? home), factor);
            else
                for (var (segment, end) = timeline.NodesOf(sample); segment < end; segment++)
                    stages[segment].AddIntegral!(sample.Quantity, rowAt(segment), factor);
        }
    }

    private Affine Rate(int control, int node)
    {
        Affine At(Rates.Place place) => place.Node < 0 ? previousMoves[control] : table.Argument(control, place.Node, place.Fraction)!;
        return Rates.Of(spec, timeline, control, node) is var (from, to, duration) ? 1 / duration * (At(to) - At(from)) : 0;
    }

    private void AddQuantity(int node, int quantity, RowDraft row, double factor)
    {
        if (spec.Layout.Inputs.Contains(quantity) && table.Argument(quantity, node) is { } variable)
            row.Linear.Add(factor * variable);
        else
            stages[node].NodeUses.Add((quantity, row, factor));
    }

    private void AddSquare(int stage, Affine of, RowDraft row, double weight) =>
        stages[stage].AddProduct(table.Product, row, weight, of, of);

    private int? NodeOf(Sample sample) =>
        sample.Moment is Moment.Start or Moment.End or Moment.Point ? timeline.NodesOf(sample).First : null;

    private (int First, int Last) Span(LinearForm form)
    {
        int first = int.MaxValue,
            last = 0;
        foreach (var (sample, _) in form.Parts)
        {
            if (sample.Moment == Moment.Integral)
                (first, last) = (Math.Min(first, timeline.NodesOf(sample).First), Math.Max(last, timeline.NodesOf(sample).Last - 1));
            else if (NodeOf(sample) is { } node)
                (first, last) = (Math.Min(first, node), Math.Max(last, node));
        }

        return (Math.Min(first, last), last);
    }

    /// <summary>A row for each stage of a span, each of which adds to the one before. The last has the limits.</summary>
    private Func<int, RowDraft> Chain(Key key, Bounds bounds, (int First, int Last) span)
    {
        var rows = new List<RowDraft>();
        for (int stage = span.First; stage <= span.Last; stage++)
        {
            var row =
                stage < span.Last
                    ? stages[stage].AddDefect(new(key.At(timeline, stage + 1) with { Kind = KeyKind.Sum }, Role.State, Bounds.None))
                    : stages[stage].Add(new(key, bounds));
            if (rows.Count > 0)
                row.Linear.Add(rows[^1].Defines!);
            rows.Add(row);
        }

        return stage => rows[stage - span.First];
    }
}
