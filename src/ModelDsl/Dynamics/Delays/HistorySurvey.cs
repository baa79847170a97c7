using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// Error control for delays. It finds the segments in which no polynomial follows a source, or a delayed variable, to the tolerance.
/// </summary>
internal sealed unsafe class HistorySurvey<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A delayed variable has its source's error already, so its own polynomial may miss by this many tolerances.</summary>
    private const double DelayedAllowance = 3;

    private readonly Trajectories trajectories;
    private readonly HistoryRules rules;
    private readonly SourceHistory<T> history;
    private readonly int signals;
    private readonly T* exact;

    /// <summary>By segment and signal, the error of the source's polynomial.</summary>
    private readonly T* misses;

    /// <summary>By segment and signal; see <see cref="SegmentSampler{T}.TermSizes"/>.</summary>
    private readonly T* termSizes;

    private HistorySurvey(Trajectories trajectories, IntegratorSettings integration, HistoryRules rules, Workspace<T> workspace)
    {
        this.trajectories = trajectories;
        this.rules = rules;
        history = new(trajectories, integration, rules.Knots, workspace);
        signals = trajectories.Spec.Layout.Delayed.Count;
        exact = workspace.Allocate(signals);
        misses = workspace.Allocate(trajectories.Timeline.Segments * signals);
        termSizes = workspace.Allocate(trajectories.Timeline.Segments * signals);
    }

    /// <summary>By scenario and segment, the largest error in tolerances. Where a scenario has failed, that is 0.</summary>
    public static double[][] Run(Team<T> team, Trajectories trajectories, IntegratorSettings integration, HistoryRules rules)
    {
        using var arena = new Arena();
        double[][] errors = [.. Enumerable.Range(0, trajectories.Count).Select(_ => new double[trajectories.Timeline.Segments])];
        var surveys = new HistorySurvey<T>?[team.Workers];
        HistorySurvey<T> NewSurvey() => new(trajectories, integration, rules, integration.Workspace<T>(trajectories, arena));
        team.Run((in group) => (surveys[group.Worker] ??= NewSurvey()).Survey(group.Index, errors));
        return errors;
    }

    private void Survey(int group, double[][] errors)
    {
        history.Enter(group, rules.Plan);
        Vectors.Clear(misses, trajectories.Timeline.Segments * signals);
        for (int segment = 0; segment < trajectories.Timeline.Segments; segment++)
        {
            if (trajectories.Timeline.IsInstant(segment))
                continue;
            trajectories.LoadNode(history.Sampler.Values, history.First, segment);
            history.Sampler.TermSizes(termSizes + segment * signals);
            history.Record(segment, isGuess: false);
            foreach (double fraction in rules.SourceChecks)
                Compare(segment, fraction);
        }

        for (int lane = 0; lane < history.Lanes; lane++)
        for (int signal = 0; signal < signals; signal++)
            Judge(lane, signal, errors[history.First + lane]);
    }

    private void Compare(int segment, double fraction)
    {
        history.Sample(segment, fraction, exact);
        for (int lane = 0; lane < history.Lanes; lane++)
        for (int signal = 0; signal < signals; signal++)
        {
            ref double miss = ref Lane.At(ref misses[segment * signals + signal], lane);
            double fitted = Knots.Evaluate(history.Polynomial(lane, segment, signal), fraction);
            miss = Math.Max(miss, Math.Abs(fitted - Lane.At(ref exact[signal], lane)));
        }
    }

    private void Judge(int lane, int signal, double[] errors)
    {
        double[] times = history.TimesOf(lane);
        double largest = Math.Abs(Lookback.Before(trajectories.Spec, history.First + lane, signal, 0));
        for (int segment = 0; segment < errors.Length; segment++)
        {
            largest = double.MaxNumber(largest, HistoryRules.SizeOf(history.Polynomial(lane, segment, signal)));
            largest = double.MaxNumber(largest, Lane.At(ref termSizes[segment * signals + signal], lane));
        }
        double Relative(double miss, ReadOnlySpan<double> terms) =>
            miss / (rules.Tolerance * (rules.Floor * largest + HistoryRules.SizeOf(terms)));

        Span<double> delayed = stackalloc double[Arguments.MaxDegree + 1];
        for (int segment = 0; segment < errors.Length; segment++)
        {
            if (times[segment + 1] - times[segment] < HistoryRules.MinShare * times[^1])
                continue;
            bool isRead = times[segment] + history.DelayOf(lane, signal) < times[^1];
            double miss = isRead ? Lane.At(ref misses[segment * signals + signal], lane) : 0;
            errors[segment] = double.MaxNumber(errors[segment], Relative(miss, history.Polynomial(lane, segment, signal)));

            if (rules.Plan is null)
                trajectories.ReadDelayed(history.First + lane, segment, signal, delayed);
            else
                history.Delay(lane, signal, segment, delayed);
            foreach (double fraction in HistoryRules.DelayedChecks)
            {
                miss = Math.Abs(Knots.Evaluate(delayed, fraction) - history.Earlier(lane, signal, segment, fraction));
                errors[segment] = double.MaxNumber(errors[segment], Relative(miss, delayed) / DelayedAllowance);
            }
        }
    }
}
