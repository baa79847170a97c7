using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Looks for the decades in which a fit's parameters lie, by simulations alone.</summary>
/// <remarks>
/// A rate that is decades too fast or too slow has no visible effect on the data, so no derivative leads away from it.
/// The search follows the ridge on which the solve has ended, tries random multiples of the guess for all parameters at once, and then
/// improves the best point along one parameter at a time.
/// </remarks>
/// <param name="reached">Where a solve has ended.</param>
/// <param name="ridge">If that is an optimum, which the search must then beat.</param>
/// <param name="threads">The most threads to use.</param>
internal sealed class DecadeSearch(Candidate reached, Ridge? ridge, int threads) : ILaneWork<double[]?>
{
    /// <summary>How far the search goes to each side of the guess.</summary>
    private const int Decades = 12;

    /// <summary>The points that are simulated at once. Along one parameter, they lie half a decade apart.</summary>
    private const int Batch = 4 * Decades;

    /// <summary>With more, the search would cost far more than the solve, and find little.</summary>
    private const int MaxParameters = 32;

    private const int RandomBatches = 4;
    private const int MaxSweeps = 3;

    /// <summary>Of the simulations. A start needs no more.</summary>
    private const double Tolerance = 1e-4;

    /// <summary>Misfits that differ by less than this factor count as equal.</summary>
    private const double Margin = 1.03;

    private readonly int[] slots = SlotsOf(reached.Trajectories.Spec);

    /// <summary>Whether a problem is a fit with few enough parameters.</summary>
    public static bool Suits(ProblemSpec spec) => spec is { Fit: not null, Loop: null } && SlotsOf(spec).Length is > 0 and <= MaxParameters;

    public static int[] SlotsOf(ProblemSpec spec) => [.. spec.Decided.Where(spec.IsFree)];

    /// <summary>Returns a move of a guess to the best parameters that it finds, or null if there are none worth a solve.</summary>
    public static Func<Trajectories, Trajectories>? From(SolveResult result, int threads)
    {
        // Every rank searches the whole problem, so that all come to the same point.
        var search = new DecadeSearch(result.Last.Gathered(), result.Status == SolveStatus.Optimal ? result.Ridge : null, threads);
        if (search.RunOn(LaneWidth.Widest) is not { } values)
            return null;
        return decisions =>
        {
            foreach (var (slot, value) in search.slots.Zip(values))
                decisions.SetDecision(slot, _ => value, ..);
            return decisions;
        };
    }

    public double[]? Run<T>()
        where T : unmanaged, ILanes<T>
    {
        var last = reached.Trajectories;
        Unknown[] unknowns = [.. slots.Select(slot => new Unknown(slot, null))];
        using var simulated = new SimulatedMisfit<T>(last, reached.Integration.ErrorScales, Tolerance, unknowns, Batch, threads);
        Trial[] Try(Func<int, double[]> point)
        {
            double[][] points = [.. Enumerable.Range(0, Batch).Select(point)];
            return [.. points.Zip(simulated.At(points), (values, misfit) => new Trial(values, misfit))];
        }

        var end = Try(_ => [.. slots.Select(slot => last[0][last.Place(0, slot)])])[0];
        var onRidge = ridge is null
            ? end
            : BestOn(
                Try(i => [.. end.Values.Zip(ridge.Powers, (value, power) => value * Math.Pow(Factor((double)i / Batch), power))]),
                end
            );
        var random = new SplitMix(1);
        var best = Enumerable
            .Range(0, RandomBatches)
            .SelectMany(_ => Try(_ => [.. slots.Select(slot => Value(slot, random.NextProbability()))]))
            .Prepend(onRidge)
            .MinBy(trial => trial.Misfit);

        double before = double.PositiveInfinity;
        for (int sweep = 0; sweep < MaxSweeps && Margin * best.Misfit < before; sweep++)
        {
            before = best.Misfit;
            foreach (int varied in slots)
            {
                double[] kept = best.Values;
                var line = Try(i => [.. slots.Select((slot, k) => slot == varied ? Value(slot, (double)i / Batch) : kept[k])]);
                best = BestOn(line, best);
            }
        }

        return Margin * best.Misfit < (ridge is null ? double.PositiveInfinity : end.Misfit) ? best.Values : null;
    }

    /// <summary>Of a plateau that reaches one end of the line, its other end is best, since the parameter has an effect there.</summary>
    private static Trial BestOn(Trial[] trials, Trial present)
    {
        Trial[] line = [.. trials.Where(trial => double.IsFinite(trial.Misfit))];
        double least = line.Append(present).Min(trial => trial.Misfit);
        bool IsAsGood(Trial trial) => trial.Misfit <= Margin * least;
        if (line.All(IsAsGood))
            return present;
        if (IsAsGood(line[0]))
            return line.TakeWhile(IsAsGood).Last();
        return IsAsGood(line[^1])
            ? Enumerable.Reverse(line).TakeWhile(IsAsGood).Last()
            : line.Prepend(present).MinBy(trial => trial.Misfit);
    }

    private static double Factor(double share) => Math.Pow(10, Decades * (2 * share - 1));

    /// <summary>A parameter's value at a share of the way through its decades. A guess of zero has the size of its scale.</summary>
    private double Value(int slot, double share)
    {
        var spec = reached.Trajectories.Spec;
        // A delay has no decades: it lies somewhere on the horizon.
        if (spec.Model.Delays.Any(delay => delay.By == slot))
            return double.Lerp(spec.BoundsOf(slot).Lower, Math.Min(spec.BoundsOf(slot).Upper, spec.NodeTimes[^1]), share);

        double guess = spec.Scenarios.Common[slot],
            scale = (reached.Scales.First ?? reached.Scales.Values)[slot];
        double centre = guess != 0 ? guess : Math.CopySign(scale, GuessMoves.Uneven(slot, 0, spec.BoundsOf(slot)));
        return centre * Factor(share);
    }

    private readonly record struct Trial(double[] Values, double Misfit);
}
