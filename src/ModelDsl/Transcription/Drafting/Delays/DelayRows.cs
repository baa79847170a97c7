using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>
/// Writes each delayed variable in each segment as the polynomial through earlier values of its source. Those are linear in the variables
/// of earlier stages, which are carried forward until the delay has passed.
/// </summary>
/// <remarks>
/// A decided delay moves the places that are read. The rows follow that to first order, so they hold near the plan's centre only, and
/// the solve is repeated until the delay stays there.
/// </remarks>
internal sealed class DelayRows(ProblemSpec spec, Timeline timeline, DecisionTable table, StageDraft[] stages, SegmentPoints points)
{
    private static readonly Knots Ends = new([0, 1]);

    private readonly double[] times = timeline.Times;
    private readonly DelayPlan plan = timeline.Delays!;
    private readonly DelayTable delays = table.Delays!;

    public void AddAll()
    {
        foreach (var delay in plan.Decided)
            delays.Decided.Add((delay.Slot, table.Argument(delay.Slot, 0)! - delay.Centre, plan.Rates(timeline, delay.Slot)));

        int[] segments = [.. Enumerable.Range(0, timeline.Segments).Where(segment => !timeline.IsInstant(segment))];
        double[][] combinations = plan.Combinations(spec);
        foreach (var (signal, link) in spec.Model.Delays.Index())
        {
            double[] lengths = [.. combinations.Select(combination => combination[signal]).Distinct().Order()];
            if (timeline.IsInstant(0) || spec.IsStatic)
                delays.Set(
                    link.Slot,
                    0,
                    [
                        Decision.Given(
                            (problem, scenario) => Lookback.AtStart(problem, scenario, signal, plan.ValueOf(problem, scenario, link.By))
                        ),
                    ]
                );
            foreach (int segment in segments)
                AddSegment(link, segment, lengths);
        }

        // A ramp is read where its segment has moved to. That comes last, since the delayed variables read it where it was.
        List<(int Slot, int Segment, Reading Reading)> ramps = [];
        foreach (int slot in spec.RampedControls)
        foreach (int segment in segments)
            if (delays.Decided.Exists(delay => delay.Rates[segment] != 0 || delay.Rates[segment + 1] != 0))
                ramps.Add((slot, segment, Read(new(slot, slot, By: -1), segment, delay: 0, past: [])));
        foreach (var (slot, segment, reading) in ramps)
            Define(new(slot, slot, By: -1), segment, [(reading, 1)]);
    }

    private static Affine Sum(IEnumerable<(double Factor, Affine Value)> parts)
    {
        OrderedDictionary<Decision, double> factors = [];
        double constant = 0;
        foreach (var (factor, value) in parts)
        {
            constant += factor * value.Constant;
            foreach (var (decision, own) in value.Terms)
                factors[decision] = factors.GetValueOrDefault(decision) + factor * own;
        }

        return new([.. factors.Where(term => term.Value != 0).Select(term => (term.Key, term.Value))], constant);
    }

    /// <summary>The coefficients of the polynomial through some values.</summary>
    private static Affine[] Fit(Knots knots, Affine[] values) =>
        [.. values.Select((_, power) => Sum(values.Select((value, knot) => (knots.Basis(knot)[power], value))))];

    /// <summary>Scenarios whose delays lead to the same polynomial share it, and a given 0 or 1 picks each scenario's own.</summary>
    private void AddSegment(DelayLink link, int segment, double[] lengths)
    {
        int signal = spec.Layout.Delayed.IndexOf(link.Slot);
        double DelayIn(ProblemSpec problem, int scenario) => plan.ValueOf(problem, scenario, link.By);
        (Affine, Affine) Before(double time)
        {
            double Value(ProblemSpec problem, int scenario) =>
                Lookback.Before(problem, scenario, signal, time - DelayIn(problem, scenario));
            double Slope(ProblemSpec problem, int scenario) => problem.Loop!.Past!.Slope(signal, time - DelayIn(problem, scenario));
            return (Decision.Given(Value), spec.Loop is null ? 0 : (Affine)Decision.Given(Slope));
        }

        var past = Array.ConvertAll(InnerKnots(link).Fractions, fraction => Before(timeline.TimeIn(segment, fraction)));

        List<(Reading Reading, double Least, double Most)> runs = [];
        foreach (double length in lengths)
        {
            var reading = Read(link, segment, length, past);
            if (runs.Count > 0 && runs[^1].Reading.IsSameAs(reading))
                runs[^1] = runs[^1] with { Most = length };
            else
                runs.Add((reading, length, length));
        }

        Affine Picks(double least, double most) =>
            Decision.Given((problem, scenario) => DelayIn(problem, scenario) is var delay && delay >= least && delay <= most ? 1 : 0);
        Define(link, segment, [.. runs.Select(run => (run.Reading, runs.Count == 1 ? 1 : Picks(run.Least, run.Most)))]);
    }

    /// <summary>The coefficients are variables of the stage, unless they are the same few moves or held states in every scenario.</summary>
    private void Define(DelayLink link, int segment, (Reading Reading, Affine Weight)[] choices)
    {
        if (choices is [({ IsPlain: true } only, _)] && spec.Model.IsStepwise(link.Source))
        {
            delays.Set(link.Slot, segment, only.Terms);
            return;
        }

        var stage = stages[segment];
        var terms = new Affine[InnerKnots(link).Count];
        for (int power = 0; power < terms.Length; power++)
        {
            int argument = table.Arguments.TermOf(link.Slot, power);
            var variable = new Decision(new(KeyKind.Delayed, ScaleGroup(link), times[segment], argument), Role.Condensed, Bounds.None)
            {
                Source = (segment, argument),
                Home = segment,
            };
            terms[power] = variable;
            var row = stage.Define(variable);
            foreach (var (reading, weight) in choices)
            {
                if (choices.Length == 1)
                    row.Linear.Add(reading.Terms[power]);
                else
                    stage.AddProduct(table.Product, row, weight, reading.Terms[power], 1);
                foreach (var (delay, slopes) in delays.Decided.Zip(reading.Slopes).Where(pair => !IsZero(pair.Second[power])))
                    stage.AddProduct(table.Product, row, weight, delay.Distance, slopes[power]);
            }
        }

        delays.Set(link.Slot, segment, terms);
    }

    /// <summary>A segment's polynomial for one length of the delay.</summary>
    /// <param name="link">What is read.</param>
    /// <param name="segment">The segment.</param>
    /// <param name="delay">The length.</param>
    /// <param name="past">For each knot, the value and its slope if it lies before the start.</param>
    private Reading Read(DelayLink link, int segment, double delay, (Affine Value, Affine Slope)[] past)
    {
        var inner = InnerKnots(link);
        var values = new Affine[inner.Count];
        Affine[][] slopes = [.. delays.Decided.Select(_ => Array.ConvertAll(values, _ => (Affine)0))];
        foreach (var (knot, fraction) in inner.Fractions.Index())
        {
            var place = Lookback.From(spec, times, segment, fraction, delay);
            var (knots, samples) = place.Segment < 0 ? (Ends, []) : Source(link, place.Segment, segment);
            values[knot] =
                place.Segment < 0
                    ? past[knot].Value
                    : Sum(samples.Select((sample, i) => (Knots.Evaluate(knots.Basis(i), place.Fraction), sample)));
            foreach (var (index, (slot, _, rates)) in delays.Decided.Index())
            {
                double rate = double.Lerp(rates[segment], rates[segment + 1], fraction) - (link.By == slot ? 1 : 0);
                Affine Slope(Affine sample, int i) => Knots.Slope(knots.Basis(i), place.Fraction) * sample;
                slopes[index][knot] =
                    place.Segment < 0
                        ? rate * past[knot].Slope
                        : Sum(samples.Select((sample, i) => (Speed(link, place, rates, rate), Slope(sample, i))));
            }
        }

        return new(Fit(inner, values), Array.ConvertAll(slopes, slope => Fit(inner, slope)));
    }

    /// <summary>The derivative of the fraction at which a source is read. A control is read where it lay before any node moved.</summary>
    private double Speed(DelayLink link, Lookback place, double[] rates, double rate)
    {
        double length = times[place.Segment + 1] - times[place.Segment];
        return spec.Layout.Controls.Contains(link.Source) && length > 0 ? rate / length : place.Speed(times, rates, rate);
    }

    /// <summary>The values that make up a source's polynomial in a segment, for a stage that reads it.</summary>
    private (Knots Knots, Affine[] Samples) Source(DelayLink link, int segment, int reader)
    {
        if (spec.Layout.Controls.Contains(link.Source))
        {
            var knots = table.Arguments.DegreeOf(link.Source) == 0 ? Knots.Inner(0) : Ends;
            return (knots, Array.ConvertAll(knots.Fractions, fraction => table.Argument(link.Source, segment, fraction)!));
        }

        // A state that cannot jump ends where the next segment begins, which spares carrying both.
        bool goesOn = reader > segment && spec.Layout.States.Contains(link.Source) && !spec.Noise.ContainsKey(link.Source);
        Affine At(double fraction)
        {
            bool isNext = fraction == 1 && goesOn;
            var variable = isNext
                ? table.Point(segment + 1, link.Source)
                : points.Variable(segment, fraction, link.Source, ScaleGroup(link));
            variable.Home = isNext ? segment + 1 : segment;
            return variable;
        }

        return spec.Model.IsStepwise(link.Source)
            ? (Knots.Inner(0), [At(0)])
            : (points.Knots, Array.ConvertAll(points.Knots.Fractions, At));
    }

    private Knots InnerKnots(DelayLink link) => Knots.Inner(table.Arguments.DegreeOf(link.Slot));

    /// <summary>A delayed variable has the scale of its source, if that has one.</summary>
    private int ScaleGroup(DelayLink link) => spec.Layout.Inputs.Contains(link.Source) ? link.Source : link.Slot;

    private static bool IsZero(Affine affine) => affine is { Terms: [], Constant: 0 };

    /// <summary>The coefficients of a polynomial, and their derivatives by each decided delay.</summary>
    private sealed record Reading(Affine[] Terms, Affine[][] Slopes)
    {
        public bool IsPlain => Slopes.All(slope => slope.All(IsZero));

        public bool IsSameAs(Reading other) =>
            IsPlain
            && other.IsPlain
            && Terms
                .Zip(other.Terms)
                .All(pair => pair.First.Constant == pair.Second.Constant && pair.First.Terms.SequenceEqual(pair.Second.Terms));
    }
}
