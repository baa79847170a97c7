using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>Where on a timeline a delayed variable finds its source.</summary>
/// <param name="Time">The time.</param>
/// <param name="Segment">The segment that holds it; -1 before the start.</param>
/// <param name="Fraction">How far into that segment it lies.</param>
internal readonly record struct Lookback(double Time, int Segment, double Fraction)
{
    /// <summary>A segment below this share of the horizon is too short to tell a slope.</summary>
    private const double MinSlopedShare = 1e-7;

    /// <summary>The place that lies a delay before a fraction of a segment.</summary>
    public static Lookback From(ProblemSpec spec, double[] times, int segment, double fraction, double delay)
    {
        double time = double.Lerp(times[segment], times[segment + 1], fraction) - delay;
        if (time < (spec.Loop?.Lag ?? 0))
            return new(time, -1, 0);

        int low = 0;
        for (int high = segment + 1; high - low > 1; )
        {
            int middle = (low + high) / 2;
            (low, high) = times[middle] <= time ? (middle, high) : (low, middle);
        }

        double length = times[low + 1] - times[low];
        return new(time, low, length > 0 ? (time - times[low]) / length : 0);
    }

    /// <summary>The derivative of <see cref="Fraction"/> by a delay.</summary>
    /// <param name="times">The nodes.</param>
    /// <param name="rates">The derivative of each node's time.</param>
    /// <param name="rate">That of <see cref="Time"/>.</param>
    public double Speed(double[] times, double[] rates, double rate)
    {
        double length = times[Segment + 1] - times[Segment];
        return length > MinSlopedShare * times[^1] ? (rate - double.Lerp(rates[Segment], rates[Segment + 1], Fraction)) / length : 0;
    }

    /// <summary>The value of a delayed variable's source at a time before a problem's start.</summary>
    public static double Before(ProblemSpec spec, int scenario, int signal, double time) =>
        spec.Loop is { Past: { } past } loop
            ? past.Value(signal, time - loop.Lag)
            : spec.Scenarios.Value(scenario, spec.Layout.Delayed[signal]);

    /// <summary>The value of a delayed variable at a problem's start, before anything has happened there.</summary>
    public static double AtStart(ProblemSpec spec, int scenario, int signal, double delay) => Before(spec, scenario, signal, -delay);
}

/// <summary>The course of the source of each delayed variable in one group of scenarios, as a polynomial in each segment.</summary>
internal sealed unsafe class SourceHistory<T>
    where T : unmanaged, ILanes<T>
{
    private const int Terms = Arguments.MaxDegree + 1;

    private readonly Trajectories trajectories;
    private readonly IntegratorSettings integration;
    private readonly Knots knots;
    private readonly int signals;

    /// <summary>By lane, segment, signal and power.</summary>
    private readonly double[] polynomials;

    /// <summary>By knot and signal.</summary>
    private readonly T* samples;
    private readonly double[][] times = new double[T.Count][];
    private readonly double[] delays;

    /// <param name="trajectories">The trajectories.</param>
    /// <param name="integration">How a segment is crossed.</param>
    /// <param name="knots">The fractions of a segment at which the polynomials meet the sources.</param>
    /// <param name="workspace">One of its own.</param>
    public SourceHistory(Trajectories trajectories, IntegratorSettings integration, Knots knots, Workspace<T> workspace)
    {
        this.trajectories = trajectories;
        this.integration = integration;
        this.knots = knots;
        var links = trajectories.Spec.Model.Delays;
        signals = links.Length;
        Sampler = new([.. links.Select(link => link.Source)], integration, workspace);
        polynomials = new double[checked(T.Count * trajectories.Timeline.Segments * signals * Terms)];
        samples = workspace.Allocate(Terms * signals);
        delays = new double[T.Count * signals];
    }

    public SegmentSampler<T> Sampler { get; }

    /// <summary>The group's first scenario.</summary>
    public int First { get; private set; }

    /// <summary>The lanes that have a scenario of their own.</summary>
    public int Lanes => Math.Min(T.Count, trajectories.Count - First);

    /// <param name="group">The group.</param>
    /// <param name="plan">Gives the delays, in place of the trajectories.</param>
    public void Enter(int group, DelayPlan? plan = null)
    {
        First = group * T.Count;
        Sampler.Enter(trajectories, group);
        for (int lane = 0; lane < Lanes; lane++)
        {
            times[lane] = trajectories.TimesOf(First + lane);
            foreach (var (signal, (_, _, by)) in trajectories.Spec.Model.Delays.Index())
                delays[lane * signals + signal] = plan?.ValueOf(trajectories.Spec, First + lane, by)
                    ?? trajectories.ParameterOf(First + lane, by);
        }
    }

    public double DelayOf(int lane, int signal) => delays[lane * signals + signal];

    public double[] TimesOf(int lane) => times[lane];

    public Span<double> Polynomial(int lane, int segment, int signal) =>
        polynomials.AsSpan(((lane * trajectories.Timeline.Segments + segment) * signals + signal) * Terms, Terms);

    /// <summary>Finds the polynomials of a segment, whose values are in the sampler.</summary>
    /// <param name="segment">The segment.</param>
    /// <param name="isGuess">Whether a source that cannot be integrated stays where it is.</param>
    public void Record(int segment, bool isGuess)
    {
        for (int knot = 0; knot < knots.Count; knot++)
            Sample(segment, knots.Fractions[knot], samples + knot * signals);

        Span<double> values = stackalloc double[knots.Count];
        for (int lane = 0; lane < Lanes; lane++)
        for (int signal = 0; signal < signals; signal++)
        {
            for (int knot = 0; knot < knots.Count; knot++)
            {
                values[knot] = Lane.At(ref samples[knot * signals + signal], lane);
                if (isGuess && !double.IsFinite(values[knot]))
                    values[knot] = knot > 0 ? values[knot - 1] : 0;
            }

            knots.Fit(values, Polynomial(lane, segment, signal));
        }
    }

    /// <summary>The sources themselves at a fraction of a segment, whose values are in the sampler.</summary>
    public void Sample(int segment, double fraction, T* values) =>
        Sampler.Take(trajectories, integration.Meshes, segment, fraction, values);

    /// <summary>A source's value a delay before a fraction of a segment.</summary>
    public double Earlier(int lane, int signal, int segment, double fraction)
    {
        var (time, source, share) = Lookback.From(trajectories.Spec, times[lane], segment, fraction, DelayOf(lane, signal));
        return source < 0
            ? Lookback.Before(trajectories.Spec, First + lane, signal, time)
            : Knots.Evaluate(Polynomial(lane, source, signal), share);
    }

    /// <summary>The polynomial of a delayed variable in a segment.</summary>
    public void Delay(int lane, int signal, int segment, Span<double> terms)
    {
        var inner = Knots.Inner(trajectories.Arguments.DegreeOf(trajectories.Spec.Layout.Delayed[signal]));
        Span<double> values = stackalloc double[inner.Count];
        for (int knot = 0; knot < inner.Count; knot++)
            values[knot] = Earlier(lane, signal, segment, inner.Fractions[knot]);
        inner.Fit(values, terms);
    }
}
