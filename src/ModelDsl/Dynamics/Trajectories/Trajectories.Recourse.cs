using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

// From a solve for the recourse alone back to the problem that it was posed from.
internal sealed partial class Trajectories
{
    /// <summary>The same numbers, for a problem that differs in its limits alone.</summary>
    public Trajectories For(ProblemSpec spec) => new(this, spec, rows);

    /// <summary>Trajectories of this problem with the values of one in which its shared decisions were given.</summary>
    public Trajectories WithRecourseOf(Trajectories held)
    {
        bool hasSameTimes = held.Timeline.UserTimes.SequenceEqual(Timeline.UserTimes);
        var merged = new Trajectories(Spec, hasSameTimes ? held.Timeline : held.Timeline.On(Timeline), held.RealUserTimes);
        for (int scenario = 0; scenario < Count; scenario++)
        {
            double[] row = merged[scenario];
            held[scenario].AsSpan(0, held.Times.Length * width).CopyTo(row);
            foreach (int slot in free)
                row[merged.Place(0, slot)] = held.Holds(slot) ? held[scenario][held.Place(0, slot)] : rows[scenario][Place(0, slot)];
            if (hasOwnTimes)
                held.TimesOf(scenario).CopyTo(row, merged.TimePlace(0));
        }

        return merged;
    }
}
