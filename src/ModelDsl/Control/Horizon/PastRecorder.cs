using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>
/// The method of steps for one scenario of a running loop. It cuts an interval into pieces in which polynomials follow the delayed
/// variables and their sources to the tolerance, and adds each piece to the past. It does not allocate.
/// </summary>
internal sealed unsafe class PastRecorder
{
    /// <summary>A piece below this share of its interval is not cut, and a break that near to the end of one counts as on it.</summary>
    private const double MinShare = 1e-9;

    /// <summary>An interval is cut into at most this many pieces merely to make each as short as a delay.</summary>
    private const int MaxSpacedPieces = 16;

    private const int MaxSweeps = 30;

    private readonly ModelDescriptor model;
    private readonly Arguments arguments;
    private readonly SegmentSampler<Lanes1> sampler;
    private readonly SourceEvents? events;
    private readonly HistoryRules rules;
    private readonly double horizon;

    /// <summary>The steps to each knot, and then to each fraction at which the sources are checked.</summary>
    private readonly Mesh?[] stops;

    /// <summary>By stop and signal.</summary>
    private readonly double* samples;

    /// <inheritdoc cref="SegmentSampler{T}.TermSizes"/>
    private readonly double* termSizes;

    /// <summary>The arguments of the whole interval.</summary>
    private readonly double[] whole;

    // The pieces of the interval that are done end at this time after its start, and the last was this long.
    private double elapsed;
    private double lastLength;

    /// <param name="spec">The problem.</param>
    /// <param name="integration">Its error control.</param>
    /// <param name="workspace">One of its own.</param>
    public PastRecorder(ProblemSpec spec, IntegratorSettings integration, Workspace<Lanes1> workspace)
    {
        model = spec.Model;
        arguments = workspace.Arguments;
        Past = PastSignals.Of(spec)!;
        NeedsStates = !model.Delays.All(delay => model.Layout.Controls.Contains(delay.Source));
        rules = HistoryRules.ForSimulation(model, integration);
        events = SourceEvents.For(workspace);
        horizon = spec.NodeTimes[^1];
        sampler = new([.. model.Delays.Select(delay => delay.Source)], integration, workspace);
        var coarsest = sampler.Coarsest(spec.NodeTimes[1] / horizon);
        stops = [.. rules.Knots.Fractions.Concat(rules.SourceChecks).Select(stop => stop == 0 ? null : coarsest.Until(stop))];
        samples = (double*)workspace.Allocate(stops.Length * model.Delays.Length);
        termSizes = (double*)workspace.Allocate(model.Delays.Length);
        whole = new double[arguments.Count];
    }

    public PastSignals Past { get; }

    /// <summary>Whether some source is no control.</summary>
    public bool NeedsStates { get; }

    /// <summary>The longest delay that the past must serve, if that is none of this scenario's.</summary>
    public double Reach { get; set; }

    /// <summary>A delay that is taken longer by some amount than the arguments have it.</summary>
    public (int Slot, double Amount) Lengthening { get; set; }

    private double Length => whole[arguments.Length];

    private Span<double> Trial => new(sampler.Values, arguments.Count);

    /// <summary>Begins an interval, from its arguments.</summary>
    public void Begin(ReadOnlySpan<double> values)
    {
        values.CopyTo(whole);
        whole[Lengthening.Slot] += Lengthening.Amount;
        new Span<double>(termSizes, model.Delays.Length).Clear();
        elapsed = 0;
        lastLength = Length;
    }

    /// <summary>Records the next piece, and sets the arguments with which it is crossed. Returns false at the interval's end.</summary>
    /// <param name="values">The arguments, with the point that the last piece has reached.</param>
    public bool Next(Span<double> values)
    {
        if (elapsed >= Length)
            return false;
        double end = Math.Min(elapsed + 2 * lastLength, elapsed + Spacing());
        if (end > (1 - MinShare) * Length)
            end = Length;
        Past.Extend(end);
        for (double shorter; (shorter = Shortened(values, end)) < end; end = shorter)
        {
            Past.RemoveLast();
            Past.Extend(shorter);
        }

        Trial.CopyTo(values);
        lastLength = Math.Max(lastLength, end - elapsed);
        elapsed = end;
        return true;
    }

    /// <summary>Ends the interval. The controls are again those at its start, and the delayed variables those at its end.</summary>
    public void End(Span<double> values)
    {
        double kept = 0;
        foreach (var (slot, _, by) in model.Delays)
        {
            arguments.MoveToEnd(values, slot);

            // Without a Max, there is room for a delay that is set to a larger value.
            double most = model.Quantities[by].Max;
            double longest = Math.Max(whole[by], Reach);
            kept = Math.Max(kept, double.IsFinite(most) ? Math.Max(most, longest) : 2 * longest + horizon);
        }

        foreach (int slot in model.Layout.Controls)
            (values[slot], values[arguments.ChangeOf(slot)]) = (whole[slot], whole[arguments.ChangeOf(slot)]);
        values[arguments.Length] = Length;
        Past.MoveOn(kept);
    }

    /// <summary>The shortest delay of a source that is integrated, unless that would make too many pieces.</summary>
    private double Spacing()
    {
        double shortest = Length;
        foreach (var (_, source, by) in model.Delays)
            if (!model.IsStepwise(source) && whole[by] * MaxSpacedPieces >= Length)
                shortest = Math.Min(shortest, whole[by]);
        return shortest;
    }

    /// <summary>Tries the newest piece, and returns its end if it meets the tolerance, or else an earlier end to try.</summary>
    private double Shortened(ReadOnlySpan<double> values, double end)
    {
        if (LastBreak(end, isSampled: false) is var broken && broken < end)
            return broken;
        bool settles = Settles(values, end);
        if (FirstEvent(end) is var switched && switched < end)
            return switched;
        if (settles || end - elapsed < MinShare * Length)
            return LastBreak(end, isSampled: true);
        lastLength = (end - elapsed) / 2;
        return elapsed + lastLength;
    }

    /// <summary>
    /// The end of the newest piece, if polynomials follow the delayed variables across it. Otherwise, where the last piece that one of them
    /// reads begins to act. A variable that reads the newest piece itself is judged once that is sampled, and the others before.
    /// </summary>
    private double LastBreak(double end, bool isSampled)
    {
        double margin = MinShare * Length;
        for (int signal = 0; signal < model.Delays.Length; signal++)
        {
            double delay = whole[model.Delays[signal].By];
            int first = Past.PieceAt(elapsed - delay + margin),
                last = Past.PieceAt(end - delay - margin);
            if (last > first && isSampled == (last == Past.Count - 1) && !FitsAcross(signal, first, last, end))
                return Past.StartOf(last) + delay;
        }

        return end;
    }

    /// <summary>The first switch of a source within the newest piece, or else its end.</summary>
    private double FirstEvent(double end)
    {
        events?.Find();
        for (int piece = 0; piece < events?.Count - 1; piece++)
        {
            double time = double.Lerp(elapsed, end, events![piece]);
            if (Math.Min(time - elapsed, end - time) > MinShare * Length)
                return time;
        }

        return end;
    }

    /// <summary>Whether one polynomial follows a source across several earlier pieces.</summary>
    private bool FitsAcross(int signal, int first, int last, double end)
    {
        double delay = whole[model.Delays[signal].By];
        Span<double> terms = stackalloc double[PastSignals.Terms];
        Fit(signal, end, terms);
        for (int piece = first; piece <= last; piece++)
        {
            double from = Math.Max(Past.StartOf(piece) + delay, elapsed),
                to = Math.Min(Past.EndOf(piece) + delay, end);
            foreach (double share in HistoryRules.DelayedChecks)
            {
                double time = double.Lerp(from, to, share);
                if (Misses(terms, (time - elapsed) / (end - elapsed), Past.Value(signal, time - delay), signal))
                    return false;
            }
        }

        return true;
    }

    private void Fit(int signal, double end, Span<double> terms)
    {
        var (slot, _, by) = model.Delays[signal];
        var inner = Knots.Inner(arguments.DegreeOf(slot));
        Span<double> earlier = stackalloc double[inner.Count];
        for (int knot = 0; knot < inner.Count; knot++)
            earlier[knot] = Past.Value(signal, double.Lerp(elapsed, end, inner.Fractions[knot]) - whole[by]);
        inner.Fit(earlier, terms);
    }

    /// <summary>Finds the sources' polynomials in the newest piece. Returns whether they meet the tolerance.</summary>
    private bool Settles(ReadOnlySpan<double> values, double end)
    {
        if (!Take(values, end))
            return false;
        for (int check = 0; check < rules.SourceChecks.Length; check++)
        {
            double* exact = Sample(rules.Knots.Count + check);
            for (int signal = 0; signal < model.Delays.Length; signal++)
                if (Misses(Past.Polynomial(Past.Count - 1, signal), rules.SourceChecks[check], exact[signal], signal))
                    return false;
        }

        return true;
    }

    /// <summary>
    /// Samples the newest piece. One that is longer than a delay reads itself, so it is sampled until that changes nothing.
    /// Returns whether it came to that.
    /// </summary>
    private bool Take(ReadOnlySpan<double> values, double end)
    {
        values.CopyTo(Trial);
        Trial[Arguments.Time] = whole[Arguments.Time] + elapsed;
        Trial[arguments.Length] = end - elapsed;
        foreach (int slot in model.Layout.Controls)
        {
            double slope = whole[arguments.ChangeOf(slot)] / Length;
            (Trial[slot], Trial[arguments.ChangeOf(slot)]) = (whole[slot] + slope * elapsed, slope * (end - elapsed));
        }

        sampler.Restart();
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            if (!SetDelayed(end) && sweep > 0)
                return true;
            sampler.InitializeConsistently();
            sampler.TermSizes((Lanes1*)termSizes);
            RecordSources();
        }

        return false;
    }

    /// <summary>Returns whether any polynomial has changed by more than the tolerance.</summary>
    private bool SetDelayed(double end)
    {
        bool changed = false;
        Span<double> terms = stackalloc double[PastSignals.Terms];
        Span<double> old = stackalloc double[PastSignals.Terms];
        for (int signal = 0; signal < model.Delays.Length; signal++)
        {
            Fit(signal, end, terms);
            for (int power = 0; power < terms.Length; power++)
            {
                ref double term = ref Trial[arguments.TermOf(model.Delays[signal].Slot, power)];
                (old[power], term) = (term, terms[power]);
            }

            foreach (double fraction in Knots.Lobatto.Fractions)
                changed |= Misses(terms, fraction, Knots.Evaluate(old, fraction), signal);
        }

        return changed;
    }

    /// <summary>A source that cannot be evaluated stays as it was, so that one failure does not spoil the steps to come.</summary>
    private void RecordSources()
    {
        for (int knot = 0; knot < rules.Knots.Count; knot++)
            Sample(knot);
        Span<double> values = stackalloc double[rules.Knots.Count];
        for (int signal = 0; signal < model.Delays.Length; signal++)
        {
            bool isFinite = true;
            for (int knot = 0; knot < values.Length; knot++)
                isFinite &= double.IsFinite(values[knot] = samples[knot * model.Delays.Length + signal]);
            if (isFinite)
                rules.Knots.Fit(values, Past.Polynomial(Past.Count - 1, signal));
        }
    }

    private double* Sample(int stop)
    {
        double* target = samples + stop * model.Delays.Length;
        sampler.Take(stops[stop], isFixed: false, (Lanes1*)target);
        return target;
    }

    /// <summary>A source that passes through zero is judged by the size that it has had within the last delay.</summary>
    private bool Misses(ReadOnlySpan<double> terms, double fraction, double exact, int signal)
    {
        double earlier = Math.Abs(Past.Value(signal, elapsed - whole[model.Delays[signal].By]));
        double size = HistoryRules.SizeOf(terms) + HistoryRules.SimulationFloor * Math.Max(earlier, termSizes[signal]);
        return Math.Abs(Knots.Evaluate(terms, fraction) - exact) > rules.Tolerance * size;
    }
}
