using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>What the polynomials of a history are judged by.</summary>
/// <param name="Knots">Where they meet the sources.</param>
/// <param name="Tolerance">The error that they may have, relative to the source's size.</param>
/// <param name="Floor">A source's size counts as at least this share of its largest value.</param>
/// <param name="Plan">A solver's plan. Null for a simulation, whose stored polynomials are judged too.</param>
internal sealed record HistoryRules(Knots Knots, double Tolerance, double Floor, DelayPlan? Plan = null);

/// <summary>
/// Error control for delays. It finds the segments in which no polynomial follows a source, or a delayed variable, to the tolerance.
/// </summary>
internal sealed unsafe class HistorySurvey<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A segment below this share of the horizon is not cut. It holds a jump of a source, whose effect is now as small.</summary>
    private const double MinShare = 1e-9;

    /// <summary>A delayed variable has its source's error already, so its own polynomial may miss by this many tolerances.</summary>
    private const double DelayedAllowance = 3;

    // Between the knots of a source, and near the ends for a delayed variable, whose knots are inner ones.
    private static readonly double[] SourceChecks = [0.06, 0.33, 0.86];
    private static readonly double[] DelayedChecks = [0.001, 0.35, 0.65, 0.999];

    private readonly Trajectories trajectories;
    private readonly HistoryRules rules;
    private readonly SourceHistory<T> history;
    private readonly int signals;
    private readonly T* exact;

    /// <summary>By segment and signal, the error of the source's polynomial.</summary>
    private readonly T* misses;

    private HistorySurvey(Trajectories trajectories, IntegratorSettings integration, HistoryRules rules, Workspace<T> workspace)
    {
        this.trajectories = trajectories;
        this.rules = rules;
        history = new(trajectories, integration, rules.Knots, workspace);
        signals = trajectories.Spec.Layout.Delayed.Count;
        exact = workspace.Allocate(signals);
        misses = workspace.Allocate(trajectories.Timeline.Segments * signals);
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

    private static double SizeOf(ReadOnlySpan<double> terms) =>
        Math.Max(Math.Max(Math.Abs(terms[0]), Math.Abs(Knots.Evaluate(terms, 0.5))), Math.Abs(Knots.Evaluate(terms, 1)));

    private void Survey(int group, double[][] errors)
    {
        history.Enter(group, rules.Plan);
        Vectors.Clear(misses, trajectories.Timeline.Segments * signals);
        for (int segment = 0; segment < trajectories.Timeline.Segments; segment++)
        {
            if (trajectories.Timeline.IsInstant(segment))
                continue;
            trajectories.LoadNode(history.Sampler.Values, history.First, segment);
            history.Record(segment, isGuess: false);
            foreach (double fraction in SourceChecks)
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
            largest = double.MaxNumber(largest, SizeOf(history.Polynomial(lane, segment, signal)));
        double Relative(double miss, ReadOnlySpan<double> terms) => miss / (rules.Tolerance * (rules.Floor * largest + SizeOf(terms)));

        Span<double> delayed = stackalloc double[Arguments.MaxDegree + 1];
        for (int segment = 0; segment < errors.Length; segment++)
        {
            if (times[segment + 1] - times[segment] < MinShare * times[^1])
                continue;
            bool isRead = times[segment] + history.DelayOf(lane, signal) < times[^1];
            double miss = isRead ? Lane.At(ref misses[segment * signals + signal], lane) : 0;
            errors[segment] = double.MaxNumber(errors[segment], Relative(miss, history.Polynomial(lane, segment, signal)));

            if (rules.Plan is null)
                trajectories.ReadDelayed(history.First + lane, segment, signal, delayed);
            else
                history.Delay(lane, signal, segment, delayed);
            foreach (double fraction in DelayedChecks)
            {
                miss = Math.Abs(Knots.Evaluate(delayed, fraction) - history.Earlier(lane, signal, segment, fraction));
                errors[segment] = double.MaxNumber(errors[segment], Relative(miss, delayed) / DelayedAllowance);
            }
        }
    }
}

/// <summary>Where the segments are cut that a <see cref="HistorySurvey{T}"/> has found too long.</summary>
internal static class HistoryCuts
{
    private const int MaxParts = 8;

    /// <summary>Why no timeline of a usable size meets the tolerance.</summary>
    public static string TooMany(ModelDescriptor model)
    {
        string sources = string.Join(", ", model.Delays.Select(delay => model.Name(delay.Source)).Distinct().Take(5));
        return $"The history of {sources} changes too fast to be kept to the tolerance. Shorten the horizon, or loosen the tolerance.";
    }

    /// <summary>The worst of all scenarios in each segment.</summary>
    public static double[] Worst(double[][] errors) => [.. errors[0].Select((_, segment) => errors.Max(scenario => scenario[segment]))];

    /// <summary>A segment is cut at the sharpest breaks in it. One that has none falls into equal parts.</summary>
    /// <param name="times">The nodes.</param>
    /// <param name="errors">The error of each segment, in tolerances.</param>
    /// <param name="breaks">The breaks of the delayed variables.</param>
    /// <param name="order">The power of a segment's length with which its error grows.</param>
    public static List<double> Of(double[] times, double[] errors, IEnumerable<Break> breaks, int order)
    {
        var inside = breaks
            .Select(found => (Break: found, Place: Timeline.Locate(times, found.Time)))
            .Where(found => found.Place.Fraction is > 1e-4 and < 1 - 1e-4)
            .ToLookup(found => found.Place.Index, found => found.Break);
        List<double> cuts = [];
        for (int segment = 0; segment < errors.Length; segment++)
        {
            if (errors[segment] <= 1)
                continue;
            if (inside.Contains(segment))
            {
                int sharpest = inside[segment].Min(found => found.Order);
                cuts.AddRange(inside[segment].Where(found => found.Order == sharpest).Select(found => found.Time));
                continue;
            }

            int parts = (int)Math.Min(MaxParts, Math.Ceiling(1.1 * Math.Pow(errors[segment], 1.0 / order)));
            for (int part = 1; part < parts; part++)
                cuts.Add(double.Lerp(times[segment], times[segment + 1], (double)part / parts));
        }

        return cuts;
    }
}
