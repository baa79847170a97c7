using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

// What trajectories in phases have decided, as data for another solve.
internal sealed partial class Trajectories
{
    /// <summary>Some controls and the times, as the first scenario has them.</summary>
    public PhasePlan PlanInPhases(IEnumerable<int> controls) =>
        new(controls.ToDictionary(slot => slot, slot => (CourseOf(slot), SquaredChanges(slot))), RealUserTimesOf(0));

    private Profile CourseOf(int control)
    {
        (double Start, double End) Across(int scenario, double from, double to)
        {
            int node = Timeline.Beside(Timeline.IndexOf((from + to) / 2)).Segment;
            var (start, end) = Timeline.Span(node);
            double value = rows[0][Place(node, control)];
            double slope = rows[0][Place(node, Arguments.ChangeOf(control))] / (end - start);
            return (value + slope * (from - start), value + slope * (to - start));
        }

        return new(Timeline.MoveTimes, Across) { Ramps = Spec.LinearControls.Contains(control), IsFixed = true };
    }

    private double SquaredChanges(int control)
    {
        double sum = 0;
        for (int phase = 0; phase < Timeline.PhaseCount; phase++)
        {
            var (first, last) = Timeline.NodesOf(phase);
            var knots = Enumerable.Range(first, last - first).Where(Timeline.StartsMove).Append(last);
            double[] values = [.. knots.Select(node => rows[0][Place(node, control)])];
            sum += values.Zip(values.Skip(1), (before, after) => (after - before) * (after - before)).Sum();
        }

        return sum;
    }
}
