using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>The free times of a first point.</summary>
internal static class TimeGuess
{
    /// <summary>Trajectories whose free lengths are the given ones or those of an earlier result, just inside their bounds.</summary>
    public static Trajectories From(ProblemSpec spec, Timeline timeline, Trajectories? earlier)
    {
        double[] given = timeline.UserTimes;

        double[] TimesLike(double[]? before) => Timeline.Stretched(given, spec.EachPhase, phase =>
            {
                if (phase.FinalTime is not { IsEquality: false } final)
                    return 1;

                double length = given[phase.Last] - given[phase.First];
                double was =
                    before is null ? phase.GuessedLength ?? length
                    : spec.Phases.Length == 0 ? before[^1]
                    : before[phase.Last] - before[phase.First];
                var inside = final.Over(length).Interior;
                return Math.Clamp(was / length, inside.Lower, inside.Upper);
            });

        var trajectories = new Trajectories(spec, timeline, TimesLike(earlier?.RealUserTimes));
        for (
            int scenario = 0;
            spec.HasOwnTimes && earlier?.Spec.ScenarioCount == spec.ScenarioCount && scenario < trajectories.Count;
            scenario++
        )
            trajectories.SetTimes(scenario, TimesLike(earlier.RealUserTimesOf(scenario)));

        return trajectories;
    }
}
