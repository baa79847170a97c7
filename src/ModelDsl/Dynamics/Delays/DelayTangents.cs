using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// Carries first-order changes through the delays of one simulated scenario. Where the change is that of a delay itself, the places that
/// are read move, and so does each node at which a delayed variable jumps.
/// </summary>
internal sealed unsafe class DelayTangents
{
    private const int MaxSweeps = 30;

    private readonly Trajectories trajectories;
    private readonly Arguments arguments;
    private readonly InnerTangents inner;
    private readonly SourceHistory<Lanes1> history;
    private readonly Knots sourceKnots;
    private readonly int wrt;

    /// <summary>The derivative of each node's time.</summary>
    private readonly double[] rates;

    /// <summary>By segment and signal, the derivative of the source's polynomial.</summary>
    private readonly double[][][] polynomials;

    /// <param name="trajectories">The scenario.</param>
    /// <param name="integration">Its error control.</param>
    /// <param name="wrt">The slot by which all is differentiated.</param>
    /// <param name="breaks">The breaks of its delayed variables.</param>
    /// <param name="inner">Follows the changes into a segment.</param>
    /// <param name="arena">Holds the memory.</param>
    public DelayTangents(
        Trajectories trajectories,
        IntegratorSettings integration,
        int wrt,
        IEnumerable<Break> breaks,
        InnerTangents inner,
        Arena arena
    )
    {
        this.trajectories = trajectories;
        this.wrt = wrt;
        this.inner = inner;
        arguments = trajectories.Arguments;
        sourceKnots = SourceEvents.KnotsOf(arguments.Model);
        rates = Breaks.Rates(breaks, trajectories.Timeline, wrt);
        history = new(trajectories, integration, sourceKnots, integration.Workspace<Lanes1>(trajectories, arena));
        history.Enter(0);
        double[][] Zeros(int segment) => Array.ConvertAll(arguments.Model.Delays, _ => new double[Arguments.MaxDegree + 1]);
        polynomials = [.. Enumerable.Range(0, trajectories.Timeline.Segments).Select(Zeros)];
        for (int segment = 0; segment < polynomials.Length; segment++)
        {
            trajectories.LoadNode(history.Sampler.Values, 0, segment);
            if (!trajectories.Timeline.IsInstant(segment))
                history.Record(segment, isGuess: false);
        }
    }

    /// <summary>Sets the changes of the time, the ramps and the delayed variables for the segment that begins at a node.</summary>
    public void Enter(int node, double* change)
    {
        var (segment, end) = trajectories.Timeline.Beside(node);
        var changes = new Span<double>(change, arguments.Count);
        double length = trajectories.Times[segment + 1] - trajectories.Times[segment];
        (changes[Arguments.Time], changes[arguments.Length]) = (rates[segment], rates[segment + 1] - rates[segment]);
        foreach (int slot in arguments.Layout.Controls)
        {
            double slope = trajectories[0][trajectories.Place(segment, arguments.ChangeOf(slot))] / length;
            (changes[slot], changes[arguments.ChangeOf(slot)]) = (slope * changes[Arguments.Time], slope * changes[arguments.Length]);
        }

        foreach (var (signal, link) in arguments.Model.Delays.Index())
        {
            var knots = Knots.Inner(arguments.DegreeOf(link.Slot));
            var terms = new double[Arguments.MaxDegree + 1];
            knots.Fit(Array.ConvertAll(knots.Fractions, fraction => Earlier(signal, segment, fraction)), terms);
            foreach (var (power, term) in terms.Index())
                changes[arguments.TermOf(link.Slot, power)] = term;
        }

        for (int slot = 0; end == 1 && slot < arguments.Length; slot++)
            arguments.MoveToEnd(changes, slot);
    }

    /// <summary>Finds the changes of the sources in a segment. One that reads its own course is crossed until they settle.</summary>
    /// <param name="segment">The segment, whose arguments are in the workspace.</param>
    /// <param name="mesh">Its steps.</param>
    /// <param name="change">The change of each argument, which is brought up to date.</param>
    public void Record(int segment, Mesh mesh, double* change)
    {
        int[] sources = Array.ConvertAll(arguments.Model.Delays, link => link.Source);
        double length = trajectories.Times[segment + 1] - trajectories.Times[segment];
        bool overlaps = Enumerable.Range(0, sources.Length).Any(signal => history.DelayOf(0, signal) < 0.99 * length);
        double[][] before = [];
        for (int sweep = 0; sweep < (overlaps ? MaxSweeps : 1); sweep++)
        {
            double[][] samples = Array.ConvertAll(sourceKnots.Fractions, fraction => inner.Of(sources, fraction, mesh, change));
            for (int signal = 0; signal < sources.Length; signal++)
                sourceKnots.Fit(Array.ConvertAll(samples, sample => sample[signal]), polynomials[segment][signal]);
            Enter(segment, change);
            if (sweep > 0 && samples.Zip(before).All(pair => pair.First.Zip(pair.Second, Timeline.Coincide).All(same => same)))
                return;
            before = samples;
        }
    }

    /// <summary>The derivative of a source's value a delay before a fraction of a segment.</summary>
    private double Earlier(int signal, int segment, double fraction)
    {
        var place = Lookback.From(trajectories.Spec, trajectories.Times, segment, fraction, history.DelayOf(0, signal));
        if (place.Segment < 0)
            return 0;
        double rate = double.Lerp(rates[segment], rates[segment + 1], fraction) - (arguments.Model.Delays[signal].By == wrt ? 1 : 0);
        double slope = Knots.Slope(history.Polynomial(0, place.Segment, signal), place.Fraction);
        return Knots.Evaluate(polynomials[place.Segment][signal], place.Fraction) + slope * place.Speed(trajectories.Times, rates, rate);
    }
}
