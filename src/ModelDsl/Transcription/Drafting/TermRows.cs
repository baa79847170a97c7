using ModelDsl.Integration;
using ModelDsl.Modeling;
using ModelDsl.Optimization;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Writes the objective and the constraints into the stages.</summary>
/// <remarks>A row may read one stage only. A term that spans several is summed along them, in a state of its own.</remarks>
internal sealed class TermRows(ProblemSpec spec, Timeline timeline, DecisionTable table, StageDraft[] stages)
{
    private readonly Units units = new(spec);
    private readonly SquareShape square = new(table.Arguments.Spare);

    /// <summary>For a risk measure: its row, cost - threshold - deviation, and those two variables.</summary>
    public (RowDraft Row, Decision Threshold, Decision? Deviation)? RiskRow { get; private set; }

    public void AddAll()
    {
        AddObjective(spec.Goal!);
        foreach (var (index, limit) in spec.Constraints.Index())
        {
            var (unit, limits) = (units.Constraint(index), new Limits(limit.Min, limit.Max));
            if (limits == Limits.None || spec.IsBound(limit)) continue;
            if (limit.IsPath) AddPath(limit.Form, unit, limits);
            else AddForm(limit.Form, Chain(unit, limits, Span(limit.Form)), Span(limit.Form).Last);
        }

        foreach (var (slot, start) in spec.Starts.Where(start => start.Value.Kind != StartKind.Free))
        {
            var row = stages[0].Add(new(new(KeyKind.Equation, units.Equation(slot)), default));
            AddQuantity(0, start.Kind == StartKind.Steady ? spec.Model.Equation(slot - Arguments.FirstState) : slot, row, 1);
            if (start.Value is not null) AddForm(start.Value.Times(-1), _ => row, 0);
        }

        foreach (var (slot, rate) in spec.RateLimits) AddRateLimit(slot, rate);
        for (int i = 1; spec.IntervalLengths is { } lengths && i < timeline.UserTimes.Length; i++)
        {
            var (from, to) = (timeline.UserTimes[i - 1], timeline.UserTimes[i]);
            stages[timeline.IndexOf(from)].Add(new(new(KeyKind.Constraint, units.Lengths, from), lengths)).Linear.Add(table.RealTime(to) - table.RealTime(from));
        }
    }

    /// <summary>
    /// Every risk measure but the mean is the least of threshold + a deviation + b deviation^2, over a shared threshold
    /// and each scenario's deviation, where cost - threshold - deviation is at most zero, or for the variance exactly zero.
    /// </summary>
    private void AddObjective(Goal goal)
    {
        var cost = goal.Form.Times(goal.Sign);
        var span = spec.MovePenalties.IsEmpty ? Span(cost) : (First: 0, Last: timeline.Pieces);
        Func<int, RowDraft> rowAt = stage => stages[stage].Objective;
        if (goal.Risk.Kind != RiskKind.Expected && spec.Scenarios.Count > 1)
        {
            bool variance = goal.Risk.Kind == RiskKind.MeanVariance;
            var threshold = new Decision(new(KeyKind.Threshold, units.Cost), Role.Shared, Limits.None);
            var deviation = goal.Risk.Kind == RiskKind.WorstCase ? null : new Decision(new(KeyKind.Deviation, units.Cost), Role.Chosen, variance ? Limits.None : new(0, double.PositiveInfinity));
            rowAt = Chain(units.Cost, variance ? default : new(double.NegativeInfinity, 0), span);
            var (row, objective) = (rowAt(span.Last), stages[span.Last].Objective);
            RiskRow = (row, threshold, deviation);
            row.Linear.Add(-1 * (Affine)threshold);
            objective.Linear.Add(threshold);
            if (deviation is not null)
            {
                row.Linear.Add(-1 * (Affine)deviation);
                objective.Linear.Add((variance ? 1 : 1 / (1 - goal.Risk.Parameter)) * (Affine)deviation);
                if (variance) AddSquare(span.Last, deviation, objective, goal.Risk.Parameter);
            }
        }

        AddForm(cost, rowAt, span.Last);
        foreach (var (slot, weight) in spec.MovePenalties)
            foreach (var (stage, change, _) in Changes(slot)) AddSquare(stage, change, rowAt(stage), weight);
    }

    private void AddPath(LinearForm form, int unit, Limits limits)
    {
        var model = spec.Model;
        int[] reads = [.. form.Parts.SelectMany(part => model.Reads(part.Sample.Quantity)).Where(slot => slot < model.First(QuantityKind.Parameter)).Distinct()];
        bool jumps = reads.Any(slot => slot >= table.Arguments.FirstAlgebraic), drifts = reads.Any(slot => slot < model.PointLength || table.Arguments.RampOf(slot) is not null || spec.Profiles.ContainsKey(slot));
        foreach (var (node, place) in timeline.Nodes.Index())
        {
            // A row that could only repeat the one before it is left out.
            bool wanted = node == 0 ? !drifts || spec.IsStatic || form.Parts.Any(part => table.Influence.Reaches(part.Sample.Quantity))
                : (drifts && place.IsChecked) || (jumps && timeline.StartsMove(node));
            if (!wanted) continue;
            var row = stages[node].Add(new(new(KeyKind.Constraint, unit, place.Time), limits));
            AddForm(form, _ => row, node);
        }
    }

    private void AddRateLimit(int slot, double rate)
    {
        foreach (var (stage, change, duration) in Changes(slot))
        {
            foreach (int sign in (int[])[-1, 1])
                stages[stage].Add(new(new(KeyKind.Constraint, units.Rate(slot), timeline.Nodes[stage].Time, sign), new(double.NegativeInfinity, 0))).Linear.Add(sign * change - rate * duration);
        }
    }

    /// <summary>The change of a control from each of its values to the next, the time between them, and a stage that reads the later one.</summary>
    private IEnumerable<(int Stage, Affine Change, Affine Duration)> Changes(int slot) => table.Moves(slot).Zip(table.Moves(slot).Skip(1), (before, after) => (
        timeline.IndexOf((spec.LinearControls.Contains(slot) ? before : after).Key.Time),
        (Affine)after - before,
        table.RealTime(after.Key.Time) - table.RealTime(before.Key.Time)));

    /// <summary>Adds a form to the rows of the stages that it reads. What has no time of its own goes to the home stage.</summary>
    private void AddForm(LinearForm form, Func<int, RowDraft> rowAt, int home)
    {
        rowAt(home).Linear.Add(form.Constant);
        foreach (var (sample, factor) in form.Parts.Where(part => part.Factor != 0))
        {
            if (sample.Moment != Moment.Integral) AddQuantity(NodeOf(sample) ?? home, sample.Quantity, rowAt(NodeOf(sample) ?? home), factor);
            else for (int piece = 0; piece < timeline.Pieces; piece++) stages[piece].AddIntegral!(sample.Quantity, rowAt(piece), factor);
        }
    }

    private void AddQuantity(int node, int quantity, RowDraft row, double factor)
    {
        if (quantity < spec.Model.InputCount && table.Argument(quantity, node) is { } variable) row.Linear.Add(factor * variable);
        else stages[node].NodeUses.Add((quantity, row, factor));
    }

    private void AddSquare(int stage, Affine of, RowDraft row, double weight) =>
        stages[stage].Call(square, _ => of).Uses.Add((0, row, weight));

    private int? NodeOf(Sample sample) => sample.Moment switch
    {
        Moment.Start => 0,
        Moment.End => timeline.Pieces,
        Moment.Point => timeline.IndexOf(sample.Time),
        _ => null,
    };

    private (int First, int Last) Span(LinearForm form)
    {
        int[] nodes = [.. form.Parts.SelectMany(part => part.Sample.Moment == Moment.Integral ? [0, timeline.Pieces - 1] : NodeOf(part.Sample) is { } node ? [node] : Array.Empty<int>()).DefaultIfEmpty()];
        return (nodes.Min(), nodes.Max());
    }

    /// <summary>A row for each stage of a span, each of which adds to the one before. The last has the limits.</summary>
    private Func<int, RowDraft> Chain(int unit, Limits limits, (int First, int Last) span)
    {
        var rows = new List<RowDraft>();
        for (int stage = span.First; stage <= span.Last; stage++)
        {
            var row = stage < span.Last
                ? stages[stage].AddDefect(new(new(KeyKind.Sum, unit, timeline.Nodes[stage + 1].Time), Role.State, Limits.None))
                : stages[stage].Add(new(new(KeyKind.Constraint, unit), limits));
            if (rows.Count > 0) row.Linear.Add(rows[^1].Defines!);
            rows.Add(row);
        }

        return stage => rows[stage - span.First];
    }
}
