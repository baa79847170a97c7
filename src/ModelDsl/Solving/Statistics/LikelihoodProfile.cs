using MathNet.Numerics.Distributions;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>Finds how far one estimate can move, while all others adapt, before the objective has risen by a quantile.</summary>
/// <remarks>
/// A precise pseudo-measurement pulls the estimate towards a target. Wherever it comes to rest, the fit is the best one for that value,
/// so it is a point of the profile. Unlike a fixed value, this serves starts and the parameters of one experiment too.
/// </remarks>
/// <param name="optimum">The fit.</param>
/// <param name="settings">For each solve.</param>
/// <param name="covariance">Of the fit.</param>
/// <param name="unknown">The estimate.</param>
internal sealed class LikelihoodProfile(SolveResult optimum, SolveSettings settings, Covariance covariance, Unknown unknown)
{
    /// <summary>The pull's deviation, as a share of the way from the last point within the interval.</summary>
    private const double Slack = 1e-2;

    /// <summary>Its least share of the way from the estimate. A harder pull costs many iterations for nothing.</summary>
    private const double MinSlack = 1e-3;

    /// <summary>A fit whose root is beyond this may have lost the valley, and is made again from nearer by.</summary>
    private const double Suspect = 3;

    /// <summary>Of the root of the rise, which is nearly linear in the estimate.</summary>
    private const double Tolerance = 1e-5;

    /// <summary>The profile is flat if it has not risen at this multiple of the estimate's size or error.</summary>
    private const double Far = 1e6;

    /// <summary>A fall of the objective by this share of the quantile shows a better fit.</summary>
    private const double Better = 0.01;

    /// <summary>Places that differ by less than this share of the way are the same.</summary>
    private const double Rounding = 1e-10;

    private const double PlaceShare = 1e-6;
    private const double MaxGrowth = 4;
    private const int MaxSolves = 80;

    private readonly ProblemSpec spec = optimum.Last.Trajectories.Spec;
    private readonly int experiment = unknown.Experiment ?? 0;

    private bool IsLogarithmic => spec.Fit!.LogScaled.Contains(unknown.Slot);

    private int Rank => Array.IndexOf(covariance.Slots, unknown.Slot);

    /// <summary>The residuals of an exact fit are errors of the solve, and no other fit can show a rise as small as they ask for.</summary>
    private double LeastRise => spec.Fit!.HasDeviations ? 0 : covariance.Resolution;

    /// <summary>An end is a bound, or infinite, if the profile does not rise enough before that; NaN if the fits fail on the way.</summary>
    public (double Lower, double Upper) Interval(double level)
    {
        var fit = spec.Fit!;
        double quantile =
            fit.HasDeviations && !fit.ScalesByMedian ? ChiSquared.InvCDF(1, level)
            : covariance.Freedom > 0 ? Math.Pow(StudentT.InvCDF(0, 1, covariance.Freedom, (1 + level) / 2), 2)
            : double.NaN;

        // Under a robust loss, the rise is distributed as this multiple of chi-squared (Schrader and Hettmansperger 1980).
        double rise = quantile * covariance.Variance * (fit.Loss is { } loss ? loss.MeanSquaredSlope / loss.MeanSlope : 1);
        if (covariance.IsUndetermined[experiment][Rank])
            rise = Math.Max(rise, LeastRise);
        return rise > 0 ? (End(-1, rise), End(1, rise))
            : rise == 0 ? (Value(optimum), Value(optimum))
            : (double.NaN, double.NaN);
    }

    private double Value(SolveResult result) => result.Last.Trajectories[experiment][result.Last.Trajectories.Place(0, unknown.Slot)];

    private double Coordinate(double value) => IsLogarithmic ? Math.Log(value) : value;

    /// <summary>How well a place needs to be known. A harder pull than that would drown the rise in its rounding.</summary>
    private double Resolution(double place) =>
        Math.Min(PlaceShare * (IsLogarithmic ? 1 : Math.Abs(place)), Tolerance * Math.Abs(place - Coordinate(Value(optimum))));

    private double End(int side, double rise)
    {
        var bounds = spec.BoundsOf(unknown.Slot).Within(spec.Support(unknown.Slot));
        double bound = side < 0 ? bounds.Lower : bounds.Upper,
            centre = Coordinate(Value(optimum)),
            room = side * (Coordinate(bound) - centre);
        double error =
                Math.Sqrt(covariance.Between(experiment, Rank, Rank) / covariance.Variance * rise) / (IsLogarithmic ? Value(optimum) : 1),
            size = IsLogarithmic ? 1 : Math.Max(Math.Abs(centre), optimum.Last.Scales.Values[unknown.Slot]);
        double farthest = Math.Min(room, IsLogarithmic ? Math.Log(Far) : Far * (double.IsFinite(error) ? Math.Max(size, error) : size));
        if (room <= Tolerance * Math.Min(error, size))
            return bound;

        // No fit resolves so short a way or so small a rise, and across it the profile is a parabola.
        if (error < PlaceShare * (IsLogarithmic ? 1 : Math.Abs(centre)) || rise < LeastRise)
            return Math.Clamp(Value(optimum) + side * error * (IsLogarithmic ? Value(optimum) : 1), bounds.Lower, bounds.Upper);

        return Search(side, rise, bound, farthest, distance: Math.Min(double.MinNumber(error, size), farthest));
    }

    /// <summary>Brackets the place at which the rise is the wanted one, from a first distance on, and closes in.</summary>
    private double Search(int side, double rise, double bound, double farthest, double distance)
    {
        double centre = Coordinate(Value(optimum)),
            target = centre + side * distance;
        var (inner, outer) = (new Point(centre, 0, 0, optimum), (Point?)null);
        bool wasAtEnd = false;
        for (int solve = 0; solve < MaxSolves; solve++)
        {
            double least = MinSlack * Math.Min(Math.Abs(target - centre), Math.Abs(Coordinate(bound) - target));
            var point = Pulled(inner, target, Math.Max(Slack * Math.Abs(target - inner.Place), Math.Max(least, Resolution(target))), rise);
            if (Math.Abs(point.Root - 1) < Tolerance)
                return Value(point.Result);

            // Only a constraint can hold an estimate against a pull that is not already slack.
            bool isHeld = Math.Abs(point.Place - inner.Place) < MinSlack * point.Way && point.Way > Resolution(target) / Slack;
            if (isHeld && point.Root < 1)
                return Value(point.Result);

            // A pull ends short of its target, and the profile may rise in that last bit, as towards a rate of zero. A second one tells.
            bool isAtEnd = outer is null && distance == farthest && !(point.Root > 1);
            bool isFlat = wasAtEnd ? !(point.Root > inner.Root + Better) : !(side * (target - point.Place) > Resolution(target));
            if (isAtEnd && isFlat && (wasAtEnd || !double.IsNaN(point.Root)))
                return bound;
            wasAtEnd = isAtEnd && point.Root < 1;
            var before = inner;
            (inner, outer) = point.Root < 1 ? (point, outer) : (inner, point);
            double gap = Math.Abs((outer?.Place ?? double.NaN) - inner.Place);
            if (outer is null)
                target = centre + side * (distance = Math.Min(farthest, Beyond(before, point, distance)));
            else if (gap <= Rounding * Math.Abs(outer.Place - centre))
                break;
            else if (!(outer.Root <= Suspect) && MaxGrowth * gap < outer.Way)
                (target, distance, outer) = (outer.Place, Math.Min(farthest, Math.Abs(outer.Place - centre)), null);
            else
                target = Between(inner, outer, solve);
        }

        // The model may fail at the bound itself. A profile that only jumps has no place at which it has risen enough.
        return outer is { Root: > 1 and < 1 + Better } ? Value(outer.Result)
            : outer is { Root: double.NaN } && Math.Abs(Coordinate(bound) - inner.Place) <= Tolerance * farthest ? bound
            : double.NaN;
    }

    /// <summary>The distance at which the secant through the last two points meets the wanted rise. A flat one does so far away.</summary>
    private static double Beyond(Point before, Point last, double distance)
    {
        double way = Math.Abs(last.Place - before.Place) * (1 - last.Root) / (last.Root - before.Root);
        return way > 0 ? Math.Min(distance + way, MaxGrowth * distance) : MaxGrowth * distance;
    }

    /// <summary>The secant, and now and then the middle, so that a bent profile cannot hold one end in place.</summary>
    private static double Between(Point inner, Point outer, int solve)
    {
        double share = (1 - inner.Root) / (outer.Root - inner.Root);
        return double.Lerp(inner.Place, outer.Place, !(outer.Root <= Suspect) || solve % 4 == 3 ? 0.5 : share);
    }

    /// <summary>The root of its rise is NaN if the fit fails.</summary>
    private Point Pulled(Point from, double target, double slack, double rise)
    {
        double deviation = slack / Math.Sqrt(rise),
            way = Math.Abs(target - from.Place);
        var pull = new Misfit(unknown.Slot, 0, scenario => scenario == experiment ? target : double.NaN, _ => deviation)
        {
            IsPrior = true,
            Law = IsLogarithmic ? NoiseLaw.Logarithmic : null,
        };
        var fit = spec.Fit!;
        var result = SolveEntry.Solve(
            spec with
            {
                Fit = fit with { Misfits = [.. fit.Misfits, pull] },
                Guesses = spec.Guesses.Clear(),
            },
            settings,
            from.Result
        );
        if (result.Status != SolveStatus.Optimal)
            return new(target, double.NaN, way, result);

        double risen = result.Objective + fit.Offset - Math.Pow((Coordinate(Value(result)) - target) / deviation, 2) - optimum.Objective;
        return risen < -Better * rise
            ? throw new InvalidOperationException(
                Invariant($"The fit is only a local optimum: at {spec.Model.Name(unknown.Slot)} = {Value(result):G6}, ")
                    + Invariant($"the objective is lower by {-risen:G4}. Fit again from there.")
            )
            : new(Coordinate(Value(result)), Math.Sqrt(Math.Max(risen, 0) / rise), way, result);
    }

    /// <summary>A fit, the coordinate of its estimate, the root of its rise over the wanted one, and how far it was pulled.</summary>
    private sealed record Point(double Place, double Root, double Way, SolveResult Result);
}
