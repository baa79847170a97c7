using System.Runtime.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The values between which a watched number leaves its switch as it is.</summary>
/// <remarks>Limits of NaN are those of a guard that has no value, and any value leaves them.</remarks>
internal readonly record struct Limits(double Lower, double Upper)
{
    public static Limits None { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public bool AreLeftBy(double value) => double.IsNaN(Lower) ? !double.IsNaN(value) : !(value >= Lower && value <= Upper) && this != None;

    /// <summary>How far inside a range of values lies.</summary>
    public double Margin(double least, double greatest) => Math.Min(least - Lower, Upper - greatest);
}

/// <summary>Some smooth functions of the fraction of a segment.</summary>
internal unsafe interface IWatchedPath
{
    void Evaluate(double fraction, double* values);
}

/// <summary>Finds the first place at which one of some functions leaves its limits, however briefly.</summary>
/// <remarks>
/// Five samples of a stretch give a parabola and its error. The stretch is divided until every function is seen to be monotonic, or to
/// stay inside by more than that error. A crossing is then closed in on by the Illinois method.
/// </remarks>
internal sealed unsafe class CrossingSearch
{
    /// <summary>Each division leaves about a quarter, so this many reach the rounding of the time.</summary>
    private const int MaxDepth = 24;

    /// <summary>A function that is only noise could be divided for ever. After this many divisions the samples are believed.</summary>
    private const int MaxDivisions = 500;

    /// <summary>The parabola may be wrong between the samples by this many times its error at them.</summary>
    private const double Safety = 4;

    /// <summary>A parabola whose error is above this share of the variation says nothing of the shape.</summary>
    private const double Resolved = 0.05;

    /// <summary>An unresolved function is harmless at this many times its variation from its limits.</summary>
    private const double Remote = 100;

    private const double Rounding = 1e-14;
    private const int SecantSteps = 30;

    private readonly int count;
    private readonly double* samples;
    private readonly double* bracket;
    private Limits[] limits = [];
    private IWatchedPath path = null!;
    private double resolution;
    private int divisions;

    public CrossingSearch(int count, Arena arena)
    {
        this.count = count;
        samples = arena.Allocate<double>((3L * MaxDepth + 2) * count);
        bracket = arena.Allocate<double>(3L * count);
    }

    /// <summary>From -1 to 1. They are uneven, so that no period fits them all.</summary>
    private static ReadOnlySpan<double> Places => [-1, -0.4721359549995794, 0, 0.5477225575051661, 1];

    /// <summary>The first fraction at which a function is outside, or null.</summary>
    /// <param name="path">The functions.</param>
    /// <param name="limits">Those of each function.</param>
    /// <param name="from">The start of the search, at which the functions are inside.</param>
    /// <param name="start">Their values there.</param>
    /// <param name="to">The end.</param>
    /// <param name="resolution">The distance below which two fractions are the same time.</param>
    public double? First(IWatchedPath path, Limits[] limits, double from, double* start, double to, double resolution)
    {
        (this.path, this.limits, this.resolution, divisions) = (path, limits, resolution, 0);
        path.Evaluate(to, samples);
        return Search(from, start, to, samples, 0);
    }

    private double? Search(double from, double* start, double to, double* end, int depth)
    {
        if (depth == MaxDepth || to - from <= 8 * resolution)
            return IsOutside(end) ? CloseIn(from, start, to, end) : null;

        double* inner = samples + (1 + 3L * depth) * count;
        double** values = stackalloc double*[] { start, inner, inner + count, inner + 2 * count, end };
        double At(int sample) => sample == 4 ? to : from + (to - from) * (Places[sample] + 1) / 2;
        for (int sample = 1; sample < 4; sample++)
            path.Evaluate(At(sample), values[sample]);
        bool isPlain = true;
        for (int function = 0; function < count && isPlain && divisions < MaxDivisions; function++)
            isPlain = limits[function] == Limits.None || IsPlain(values, function);
        divisions += isPlain ? 0 : 1;
        for (int sample = 1; sample <= 4; sample++)
        {
            if (isPlain && IsOutside(values[sample]))
                return CloseIn(At(sample - 1), values[sample - 1], At(sample), values[sample]);
            if (!isPlain && Search(At(sample - 1), values[sample - 1], At(sample), values[sample], depth + 1) is { } found)
                return found;
        }

        return null;
    }

    /// <summary>Whether the samples show every crossing that a function has.</summary>
    [MethodImpl(Jit.Hot)]
    private bool IsPlain(double** values, int function)
    {
        double first = values[0][function],
            middle = values[2][function],
            last = values[4][function];
        double slope = (last - first) / 2,
            bend = (last + first) / 2 - middle;
        double Parabola(double x) => middle + x * (slope + x * bend);
        double error = Math.Max(Math.Abs(Parabola(Places[1]) - values[1][function]), Math.Abs(Parabola(Places[3]) - values[3][function]));
        if (!double.IsFinite(error))
            return true;
        double vertex = Math.Abs(slope) < 2 * Math.Abs(bend) ? Parabola(-slope / (2 * bend)) : middle;
        double least = Math.Min(vertex, Math.Min(first, last)),
            greatest = Math.Max(vertex, Math.Max(first, last));
        double variation = greatest - least + error,
            margin = limits[function].Margin(least, greatest);
        if (variation <= Rounding * Math.Abs(middle))
            return true;
        if (error > Resolved * variation)
            return margin > Remote * variation;
        return margin > Safety * error || Math.Abs(slope) > 2 * Math.Abs(bend) + 2 * Safety * error;
    }

    [MethodImpl(Jit.Hot)]
    private bool IsOutside(double* values)
    {
        for (int function = 0; function < count; function++)
            if (limits[function].AreLeftBy(values[function]))
                return true;
        return false;
    }

    private double CloseIn(double from, double* start, double to, double* end)
    {
        double* inside = bracket,
            outside = inside + count,
            trial = outside + count;
        new Span<double>(start, count).CopyTo(new(inside, count));
        new Span<double>(end, count).CopyTo(new(outside, count));

        // The weight of the end that stays is halved, so that it too comes near.
        double weight = 1;
        for (int step = 0, lastSide = 0; to - from > resolution; step++)
        {
            double share = step < SecantSteps ? SecantShare(inside, outside, weight) : 0.5,
                inset = Math.Min(resolution, to - from) / 2;
            double at = Math.Max(from + inset, Math.Min(to - inset, from + share * (to - from)));
            if (!(at > from && at < to))
                break;
            path.Evaluate(at, trial);
            int side = IsOutside(trial) ? 1 : -1;
            new Span<double>(trial, count).CopyTo(new(side > 0 ? outside : inside, count));
            (from, to) = side > 0 ? (from, at) : (at, to);
            (weight, lastSide) = (side == lastSide ? Math.ScaleB(weight, -side) : 1, side);
        }

        return to;
    }

    private double SecantShare(double* inside, double* outside, double insideWeight)
    {
        double earliest = 1;
        for (int function = 0; function < count; function++)
        {
            var (lower, upper) = limits[function];
            if (!limits[function].AreLeftBy(outside[function]))
                continue;
            double limit = outside[function] < lower ? lower : upper,
                before = insideWeight * (limit - inside[function]),
                share = before / (before + outside[function] - limit);
            earliest = Math.Min(earliest, double.IsFinite(outside[function]) && share >= 0 ? share : 0.5);
        }

        return earliest;
    }
}
