using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Writes the model's equations into the stages, by shooting or by collocation.</summary>
internal static class DynamicsRows
{
    /// <summary>The algebraic variables at each node are variables of the program, and their residuals are rows.</summary>
    public static void AddResiduals(ProblemSpec spec, DecisionTable table, StageDraft[] stages)
    {
        var scaleGroups = new ScaleGroups(spec);
        foreach (var (node, stage) in stages.Index())
        {
            foreach (var (slot, residual) in spec.Layout.Algebraics.Zip(spec.Layout.Residuals))
            {
                var unknown = table.Point(node, slot);
                var key = unknown.Key with { Kind = KeyKind.Equation, ScaleGroup = scaleGroups.Equation(slot) };
                stage.Condensed.Add(unknown);
                stage.NodeUses.Add((residual, stage.Add(new(key, default) { IsCondensed = true }), 1));
            }
        }
    }

    /// <summary>The next node's states equal the end of a shot.</summary>
    public static void AddShots(ProblemSpec spec, DecisionTable table, StageDraft[] stages, ISegmentMap map)
    {
        JumpRows.Add(spec, table.Timeline, table, stages);
        int[] integrands = spec.Integrands;
        var shape = map.EndOfSegment(table.Arguments, integrands);
        int states = spec.Layout.States.Count;
        foreach (var (segment, stage) in stages[..^1].Index())
        {
            if (shape.Rows == 0 || table.Timeline.IsInstant(segment))
                continue;
            var shot = stage.Call(shape, argument => table.Argument(argument, segment));
            for (int state = 0; state < states; state++)
                shot.Uses.Add((state, stage.AddDefect(table.Point(segment + 1, spec.Layout.States[state])), 1));
            stage.AddIntegral = (quantity, row, factor) => shot.Uses.Add((states + Array.IndexOf(integrands, quantity), row, factor));
        }
    }

    /// <summary>
    /// Each segment is one element. At each of its points, L f equals the slope of the states' polynomial and the residuals
    /// are zero. The next node's states equal those at the last point.
    /// </summary>
    public static void AddElements(ProblemSpec spec, DecisionTable table, StageDraft[] stages, RadauScheme scheme)
    {
        JumpRows.Add(spec, table.Timeline, table, stages);
        var arguments = table.Arguments;
        var scaleGroups = new ScaleGroups(spec);
        var integrands = spec.Integrands;
        var slots = spec.Layout.Unknowns;
        var limits = new PointLimits(spec, table, scheme);
        var shape = new IncrementShape(new PointShape(arguments, equations: true, integrands, rates: true));
        foreach (var (segment, stage) in stages[..^1].Index())
        {
            if (table.Timeline.IsInstant(segment))
                continue;

            Decision NewUnknown(int point, int slot) =>
                new(
                    table.Point(segment, slot).Key with
                    {
                        Kind = KeyKind.Collocated,
                        Part = point,
                    },
                    Role.Condensed,
                    limits.BoundsOf(slot, segment, point)
                );
            Decision[][] points = [.. scheme.Nodes.Select((_, j) => slots.Select(slot => NewUnknown(j, slot)).ToArray())];

            var (from, to) = table.Timeline.Span(segment);
            double last = spec.Model.Held is null ? 1 : 1 - Math.Min(0.01, SwitchingTimes.Inset * to / (to - from));
            Affine? ArgumentAt(int point, int argument) =>
                slots.Contains(argument)
                    ? points[point][slots.IndexOf(argument)]
                    : table.Argument(argument, segment, Math.Min(scheme.Nodes[point], argument == Arguments.Time ? last : 1));
            CallDraft[] calls = [.. points.Select((_, j) => stage.Call(shape, argument => ArgumentAt(j, argument)))];

            // A state's polynomial passes through its value at the node, and then through those at the points.
            Decision Knot(int knot, int state) => knot == 0 ? table.Point(segment, slots[state]) : points[knot - 1][state];
            for (int j = 0; j < scheme.Stages; j++)
            {
                stage.Condensed.AddRange(points[j]);
                foreach (var (i, unknown) in points[j].Index())
                {
                    bool isState = i < arguments.States;
                    var key = isState ? unknown.Key : unknown.Key with { ScaleGroup = scaleGroups.Equation(slots[i]) };
                    var row = stage.Add(new(key, default) { IsCondensed = true });
                    calls[j].Uses.Add((i, row, 1));
                    if (isState)
                        row.Linear.Add(new([.. scheme.Slopes[j].Select((slope, k) => (Knot(k, i), -slope))], 0));
                }
            }

            for (int i = 0; i < arguments.States; i++)
                stage.AddDefect(table.Point(segment + 1, spec.Layout.States[i])).Linear.Add(points[^1][i]);
            stage.AddIntegral = (quantity, row, factor) =>
            {
                for (int j = 0; j < scheme.Stages; j++)
                    calls[j].Uses.Add((slots.Count + Array.IndexOf(integrands, quantity), row, factor * scheme.Weights[j]));
            };
            limits.AddRows(stage, segment, ArgumentAt);
        }
    }
}
