using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>The real times of a horizon in terms of the variables.</summary>
/// <remarks>A phase's variables count from its start. So a segment's length reads no other phase's, and bounds limit lengths.</remarks>
internal sealed class TimeTable
{
    private readonly ProblemSpec spec;
    private readonly Timeline timeline;
    private readonly PhaseSpec[] phases;

    /// <summary>By phase: its start, and the time from there to each of the user's nodes in it.</summary>
    private readonly Affine[] starts;
    private readonly Affine[][] elapsed;

    /// <summary>The times that differ among the experiments of a fit.</summary>
    private readonly Dictionary<double, Affine> warped = [];

    public TimeTable(ProblemSpec spec, Timeline timeline)
    {
        this.spec = spec;
        this.timeline = timeline;
        phases = spec.EachPhase;
        elapsed = [.. phases.Select((_, phase) => NewTimes(phase))];
        starts = new Affine[phases.Length];
        for (int phase = 0; phase < phases.Length; phase++)
            starts[phase] = phase == 0 ? 0 : starts[phase - 1] + elapsed[phase - 1][^1];
    }

    public IEnumerable<Decision> Free =>
        elapsed.SelectMany(times => times).SelectMany(time => time.Terms).Select(term => term.Decision).Distinct();

    /// <summary>The real time of a time on the given horizon.</summary>
    public Affine RealTime(double time)
    {
        if (spec.Warp is not null)
            return warped.TryGetValue(time, out var given)
                ? given
                : warped[time] = Decision.Given((problem, scenario) => problem.Warp!.Real(scenario, time));

        if (!spec.HasFreeTimes)
            return time;

        int phase = timeline.Nodes[timeline.IndexOf(time)].Phase;
        double start = timeline.StartOf(phase);
        var own = elapsed[phase];
        if (phases[phase].IntervalLengths is null)
            return starts[phase] + (time - start) / (timeline.UserTimes[phases[phase].Last] - start) * own[^1];

        var (index, fraction) = Timeline.Locate(timeline.UserTimes, time);
        index -= phases[phase].First;
        return starts[phase] + (fraction == 0 ? own[index] : Affine.Lerp(own[index], own[index + 1], fraction));
    }

    private Affine[] NewTimes(int index)
    {
        var phase = phases[index];
        if (phase.HeldTimes is { } held)
            return Array.ConvertAll(held, time => (Affine)time);
        double[] times = timeline.UserTimes[phase.First..(phase.Last + 1)];

        // One time that stretches all intervals is read by every stage, so it belongs in the border.
        var ofAll = phase.HasOwnTimes ? Role.Own : Role.Shared;
        var ofNode = phase.HasOwnTimes || spec.ScenarioCount == 1 ? Role.Chosen : Role.Shared;

        Decision Time(double time, Role role, Bounds bounds) =>
            new(new(KeyKind.Input, Arguments.Time, time), role, bounds)
            {
                Source = (timeline.IndexIn(index, time - times[0]), Arguments.Time),
            };

        Affine NewTime(double time, int node)
        {
            bool isLast = node == times.Length - 1;
            if (isLast && phase.FinalTime is { IsEquality: false } final)
                return Time(time, phase.IntervalLengths is null ? ofAll : ofNode, final);

            if (node > 0 && !isLast && phase.IntervalLengths is not null)
                return Time(time, ofNode, Bounds.None);

            return time - times[0];
        }

        return [.. times.Select(NewTime)];
    }
}
