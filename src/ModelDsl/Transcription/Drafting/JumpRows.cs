using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Writes the defects of the instants: each state after one equals that before it, plus its jumps.</summary>
internal static class JumpRows
{
    public static void Add(ProblemSpec spec, Timeline timeline, DecisionTable table, StageDraft[] stages)
    {
        var defects = new Dictionary<(int Segment, int State), RowDraft>();
        foreach (int segment in Enumerable.Range(0, timeline.Segments).Where(timeline.IsInstant))
        {
            stages[segment].AddIntegral = (_, _, _) => { };
            foreach (int state in spec.Layout.States)
            {
                var defect = defects[(segment, state)] = stages[segment].AddDefect(table.Point(segment + 1, state));
                defect.Linear.Add(table.Point(segment, state));
            }
        }

        var shapes = new Dictionary<int, MultipleShape>();
        int spare = table.Arguments.Spare;
        foreach (var (index, jump) in spec.Jumps.Index())
        {
            int segment = timeline.SegmentOf(jump);
            var defect = defects[(segment, jump.State)];
            var factor = jump.Factor is null ? (Affine)1 : Decision.Given((problem, scenario) => problem.Jumps[index].Factor!(scenario));
            defect.Linear.Add(jump.Amount.Constant * factor);

            Affine? ArgumentOf(int argument) =>
                argument == spare ? factor : table.Argument(argument, spec.Layout.Point.Contains(argument) ? segment : segment + 1);

            foreach (var (sample, multiple) in jump.Amount.Parts)
            {
                if (!shapes.TryGetValue(sample.Quantity, out var shape))
                    shapes[sample.Quantity] = shape = new(new(table.Arguments, equations: false, [sample.Quantity]), spare);

                stages[segment].Call(shape, ArgumentOf).Uses.Add((0, defect, multiple));
            }
        }
    }
}
