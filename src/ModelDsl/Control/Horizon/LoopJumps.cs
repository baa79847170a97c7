using System.Collections.Immutable;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>The jumps of a loop, which come at times of its own clock, on a horizon that moves past them.</summary>
/// <remarks>
/// One program serves every step. So it has a jump at each place that one can ever have, and a given factor says whether one is there
/// now. A jump at the time of a step comes after that step's measurements, as its move does.
/// </remarks>
internal static class LoopJumps
{
    /// <summary>Two times are one if they differ by less than this share of a period.</summary>
    public const double Rounding = 1e-6;

    /// <summary>For a horizon that moves on by whole periods from where its loop stands now.</summary>
    public static ImmutableList<JumpSpec> Receding(IEnumerable<JumpSpec> jumps, double[] nodeTimes, Loop loop)
    {
        double period = nodeTimes[1];
        double Snapped(double time) => nodeTimes.FirstOrDefault(node => Math.Abs(node - time) <= Rounding * period, time);

        IEnumerable<double> Places(Series series)
        {
            List<double> offsets = [];
            foreach (double time in series.Times)
            {
                double since = time - loop.Origin;
                double offset = Math.Max(since - period * Math.Floor(since / period + Rounding), 0);
                if (!offsets.Exists(known => Math.Abs(known - offset) <= Rounding * period))
                    offsets.Add(offset);
            }

            return from offset in offsets
                from step in Enumerable.Range(0, (int)Math.Ceiling(nodeTimes[^1] / period))
                let place = Snapped(offset + step * period)
                where place < nodeTimes[^1]
                select place;
        }

        return
        [
            .. from series in SeriesOf(jumps)
            from place in Places(series)
            select new JumpSpec(series.State, place, series.Amount) { Factor = _ => series.At(loop.Origin + place, period) },
        ];
    }

    /// <summary>For a horizon that serves one step only.</summary>
    public static ImmutableList<JumpSpec> Remaining(IEnumerable<JumpSpec> jumps, double[] nodeTimes, double now)
    {
        double margin = Rounding * nodeTimes[1];
        return
        [
            .. from jump in jumps
            let time = nodeTimes.FirstOrDefault(node => Math.Abs(now + node - jump.Time) <= margin, jump.Time - now)
            where time >= 0 && time <= nodeTimes[^1]
            select new JumpSpec(jump.State, time, Bare(jump.Amount)) { Factor = _ => 1 },
        ];
    }

    /// <summary>For an estimator's window, which has a node wherever a jump was.</summary>
    /// <param name="jumps">The loop's.</param>
    /// <param name="places">Where on the window's horizon each of its intervals begins, just after the measurements.</param>
    /// <param name="timeOf">The loop's time of each node.</param>
    /// <param name="period">The usual length of an interval.</param>
    public static ImmutableList<JumpSpec> Past(IEnumerable<JumpSpec> jumps, double[] places, Func<int, double> timeOf, double period) =>
        [
            .. from series in SeriesOf(jumps)
            from place in places.Index()
            select new JumpSpec(series.State, place.Item, series.Amount) { Factor = _ => series.At(timeOf(place.Index), period) },
        ];

    private static LinearForm Bare(LinearForm amount) => amount.Select(sample => sample with { Moment = Moment.Timeless, Time = 0 });

    /// <summary>The constant of each amount is a multiple of 1, and each of its parts a multiple of one quantity.</summary>
    private static IEnumerable<Series> SeriesOf(IEnumerable<JumpSpec> jumps)
    {
        var terms = jumps.SelectMany(jump =>
            Bare(jump.Amount)
                .Parts.Select(part => (jump.State, Sample: (Sample?)part.Sample, jump.Time, part.Factor))
                .Append((jump.State, Sample: null, jump.Time, Factor: jump.Amount.Constant))
        );
        return from term in terms
            where term.Factor != 0
            orderby term.Time
            group term by (term.State, term.Sample) into alike
            select new Series(
                alike.Key.State,
                alike.Key.Sample is { } sample ? LinearForm.Of(sample) : new([], 1),
                [.. alike.Select(term => term.Time)],
                [.. alike.Select(term => term.Factor)]
            );
    }

    /// <summary>Jumps of one state by multiples of one amount, at ascending times.</summary>
    private sealed record Series(int State, LinearForm Amount, double[] Times, double[] Factors)
    {
        public double At(double time, double period)
        {
            double sum = 0;
            int found = Array.BinarySearch(Times, time - Rounding * period);
            for (int i = found < 0 ? ~found : found; i < Times.Length && Times[i] <= time + Rounding * period; i++)
                sum += Factors[i];

            return sum;
        }
    }
}
