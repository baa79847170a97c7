using System.Collections.Immutable;
using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>Gives the nodes of a fit other real times in each experiment, so that all can have their own sampling times.</summary>
/// <remarks>
/// With a node at every time of every experiment, the cost would grow with the square of their number. Instead, node k stands for the
/// k-th time of each. The nodes that the problem itself names keep their times, and between two of those, an experiment that has fewer
/// times than another gets idle nodes in its longest gaps. The timeline, the misfits and the profiles have the mean time of each node.
/// </remarks>
/// <param name="knots">The mean times, from 0 to the end.</param>
/// <param name="real">The real times of those knots, by experiment.</param>
internal sealed class TimeWarp(double[] knots, double[][] real)
{
    /// <summary>Up to this many nodes cost little, and a result then has its values at the same times in all experiments.</summary>
    private const int MaxCommonNodes = 64;

    /// <summary>A warp must divide the nodes by this.</summary>
    private const double MinSaving = 2;

    /// <summary>Stands for any warp in an outline.</summary>
    public static TimeWarp Outlined { get; } = new([], []);

    /// <summary>Null where nodes at all times serve as well, and for a model with delays or conditions on the time.</summary>
    /// <param name="spec">The fit without its misfits, and with only the profiles that the problem states.</param>
    /// <param name="experiments">Its data.</param>
    public static TimeWarp? For(ProblemSpec spec, Experiment[] experiments)
    {
        bool needsCommonNodes = spec.Model.Delays.Length > 0 || spec.Model.Held?.GuardReads.Contains(VariableLayout.Time) == true;
        if (experiments.Length == 1 || spec.IsStatic || spec.HasFreeTimes || needsCommonNodes)
            return null;
        double[] common = [.. Timeline.Of(spec).Times.Distinct()];
        var own = Array.ConvertAll(experiments, experiment => OwnTimes(experiment, common));
        int[] counts = new int[common.Length - 1];
        foreach (var (span, times) in own.SelectMany(spans => spans))
            counts[span] = Math.Max(counts[span], times.Length);
        int nodes = common.Length + own.SelectMany(spans => spans.Values).SelectMany(times => times).Distinct().Count();
        if (nodes <= MaxCommonNodes || nodes < MinSaving * (common.Length + counts.Sum()))
            return null;

        double[] Knots(Dictionary<int, double[]> spans) =>
            [
                .. counts.SelectMany(
                    (count, span) => Filled([common[span], .. spans.GetValueOrDefault(span, []), common[span + 1]], count)
                ),
                common[^1],
            ];
        double[][] real = Array.ConvertAll(own, Knots);

        // The mean of the distances leaves a common time exactly as it is.
        return new([.. real[0].Select((first, knot) => first + real.Average(times => times[knot] - first))], real);
    }

    /// <summary>The real time of a time on the timeline. A scenario beyond the experiments may have any one's nodes.</summary>
    public double Real(int scenario, double time) => Map(time, knots, real[scenario % real.Length]);

    /// <summary>The time on the timeline of an experiment's real time.</summary>
    public double Nominal(int scenario, double time) => Map(time, real[scenario], knots);

    /// <summary>For other scenarios, each of which has the times of one of these.</summary>
    public TimeWarp For(int count, Func<int, int> source) =>
        new(knots, [.. Enumerable.Range(0, count).Select(scenario => real[source(scenario) % real.Length])]);

    /// <summary>The warp of one scenario in which each span between knots takes the longest that it does in any.</summary>
    public TimeWarp Longest()
    {
        var times = new double[knots.Length];
        for (int knot = 1; knot < times.Length; knot++)
            times[knot] = times[knot - 1] + real.Max(own => own[knot] - own[knot - 1]);
        return new(knots, [times]);
    }

    /// <summary>Profiles in real time as ones on the timeline. Common steps are at common nodes, and so stay as they are.</summary>
    public ImmutableSortedDictionary<int, Profile> Apply(ImmutableSortedDictionary<int, Profile> profiles)
    {
        Profile Warped(Profile profile) =>
            new(knots, (scenario, from, to) => profile.Across(scenario, Real(scenario, from), Real(scenario, to)))
            {
                Ramps = profile.Ramps,
            };
        return profiles.ToImmutableSortedDictionary(
            given => given.Key,
            given => given.Value is { IsFixed: true, Ramps: false } ? given.Value : Warped(given.Value)
        );
    }

    private static double Map(double time, double[] from, double[] to)
    {
        var (index, fraction) = Timeline.Locate(from, time);
        return fraction == 0 ? to[index] : double.Lerp(to[index], to[index + 1], fraction);
    }

    /// <summary>By span between two common times, the times of measurements, doses and changes of controls that lie within it.</summary>
    private static Dictionary<int, double[]> OwnTimes(Experiment experiment, double[] common)
    {
        List<double> times = [];
        foreach (
            double time in experiment
                .Observations.Select(seen => seen.Time)
                .Concat(experiment.Inputs.SelectMany(input => input.Times))
                .Concat(experiment.Doses.Select(dose => dose.Time))
                .Order()
        )
        {
            if (Timeline.Locate(common, time).Fraction > 0 && (times is [] || !Timeline.Coincide(times[^1], time)))
                times.Add(time);
        }

        return times.GroupBy(time => Timeline.Locate(common, time).Index).ToDictionary(span => span.Key, span => span.ToArray());
    }

    /// <summary>All but the last of some times, with more in the longest gaps until so many lie between the first and the last.</summary>
    private static IEnumerable<double> Filled(double[] times, int inner)
    {
        int[] parts = [.. Enumerable.Repeat(1, times.Length - 1)];
        double Length(int gap) => (times[gap + 1] - times[gap]) / parts[gap];
        var longest = new PriorityQueue<int, double>(parts.Select((_, gap) => (gap, -Length(gap))));
        for (int count = times.Length - 2; count < inner; count++)
        {
            int gap = longest.Dequeue();
            parts[gap]++;
            longest.Enqueue(gap, -Length(gap));
        }

        return parts.SelectMany((count, gap) => Enumerable.Range(0, count).Select(part => times[gap] + part * Length(gap)));
    }
}
