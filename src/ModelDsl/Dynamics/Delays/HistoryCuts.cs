using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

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
