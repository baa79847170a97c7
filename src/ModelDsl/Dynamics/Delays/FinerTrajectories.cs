using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>Puts decisions and starts on timelines with more nodes. A new node has the states of the one before.</summary>
internal static class FinerTrajectories
{
    /// <param name="given">The trajectories.</param>
    /// <param name="cut">Their timeline with more nodes: one for all scenarios, or one for each.</param>
    public static Trajectories Of(Trajectories given, Timeline[] cut)
    {
        var finer = cut.Length == 1 ? new Trajectories(given.Spec, cut[0], given.RealUserTimes) : WithOwnTimes(given, cut);
        for (int scenario = 0; scenario < given.Count; scenario++)
            Fill(given, finer, scenario);
        return finer;
    }

    /// <summary>Each segment gets as many nodes as any scenario needs in it. One that needs fewer cuts its longest piece.</summary>
    private static Trajectories WithOwnTimes(Trajectories given, Timeline[] cut)
    {
        var coarse = given.Timeline;
        ILookup<int, double> Inner(Timeline timeline) =>
            timeline.Times.Where(time => Timeline.Locate(coarse.Times, time).Fraction > 0).ToLookup(coarse.IndexOf);
        var inner = Array.ConvertAll(cut, Inner);
        int[] counts = [.. Enumerable.Range(0, coarse.Segments).Select(segment => inner.Max(own => own[segment].Count()))];
        var common = coarse.Cut(
            counts.SelectMany((count, segment) => Enumerable.Range(1, count).Select(node => coarse.TimeIn(segment, node / (count + 1.0))))
        );
        var finer = new Trajectories(given.Spec, common, given.RealUserTimes, withOwnTimes: true);
        for (int scenario = 0; scenario < cut.Length; scenario++)
        {
            List<double> times = [0];
            for (int segment = 0; segment < coarse.Segments; segment++)
            {
                var (from, to) = coarse.Span(segment);
                times.AddRange(Padded([from, .. inner[scenario][segment], to], counts[segment] + 2).Skip(1));
            }

            finer.SetNodeTimes(scenario, [.. times]);
        }

        return finer;
    }

    private static List<double> Padded(List<double> times, int count)
    {
        int longest = Enumerable.Range(0, times.Count - 1).MaxBy(piece => times[piece + 1] - times[piece]);
        var (from, to, parts) = (times[longest], times[longest + 1], count - times.Count + 1);
        times.InsertRange(longest + 1, Enumerable.Range(1, parts - 1).Select(part => double.Lerp(from, to, (double)part / parts)));
        return times;
    }

    private static void Fill(Trajectories given, Trajectories finer, int scenario)
    {
        var layout = given.Spec.Layout;
        double[] source = given[scenario],
            target = finer[scenario],
            times = finer.TimesOf(scenario);
        foreach (int slot in layout.Parameters.Where(given.Holds))
            target[finer.Place(0, slot)] = source[given.Place(0, slot)];
        for (int node = 0, old = 0; node < times.Length; node++)
        {
            if (node > 0 && times[node] >= given.Times[old + 1])
                old++;
            foreach (int slot in layout.Varying)
                target[finer.Place(node, slot)] = source[given.Place(old, slot)];

            double length = node + 1 < times.Length ? given.Times[old + 1] - given.Times[old] : 0;
            if (length == 0)
                continue;
            foreach (int slot in layout.Controls)
            {
                int change = given.Arguments.ChangeOf(slot);
                double slope = source[given.Place(old, change)] / length;
                target[finer.Place(node, slot)] += slope * (times[node] - given.Times[old]);
                target[finer.Place(node, change)] = slope * (times[node + 1] - times[node]);
            }
        }
    }
}
