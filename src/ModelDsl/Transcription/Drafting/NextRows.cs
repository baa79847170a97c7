using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>At the end of each interval, a state of discrete time equals its next value, and not the value that it has held.</summary>
internal static class NextRows
{
    public static void Add(ProblemSpec spec, Timeline timeline, DecisionTable table, StageDraft[] stages, SegmentPoints points)
    {
        var links = spec.Model.NextValues;
        int[] values = Array.ConvertAll(links, link => link.Value);
        for (int segment = 0; segment < timeline.Segments && links.Length > 0; segment++)
        {
            if (!timeline.EndsInterval(segment))
                continue;
            var stage = stages[segment];
            var defects = stage.Rows.Where(row => row.Defines is not null).ToDictionary(row => row.Defines!);
            var rows = Array.ConvertAll(links, link => defects[table.Point(segment + 1, link.State)]);
            var replaced = rows.ToHashSet();
            foreach (var held in stage.Calls)
                held.Uses.RemoveAll(use => replaced.Contains(use.Row));

            var call = points.Call(segment, 1, values);
            foreach (var (i, row) in rows.Index())
            {
                row.Linear.Clear();
                call.Uses.Add((i, row, 1));
            }
        }
    }
}
