using System.Globalization;

namespace ModelDsl.Api;

/// <summary>The range of one direction of a chart, and round numbers to label it with.</summary>
internal sealed class Axis
{
    /// <summary>A narrower range, as a share of its values, would need labels of more than six digits.</summary>
    private const double MinRange = 2e-4;

    private readonly double from,
        to;
    private readonly bool isLogarithmic;

    /// <param name="values">What must fit; positive on a logarithmic axis.</param>
    /// <param name="margin">The room at either end, as a share of the range.</param>
    /// <param name="isLogarithmic">Whether powers of ten are equally far apart.</param>
    public Axis(IEnumerable<double> values, double margin, bool isLogarithmic = false)
    {
        this.isLogarithmic = isLogarithmic;
        double[] places = [.. values.Select(Place).DefaultIfEmpty()];
        double least = places.Min(),
            greatest = places.Max(),
            size = Math.Max(-least, greatest);
        double minRange = isLogarithmic || size < 1e-300 ? 2 : MinRange * size;
        double room = Math.Max(margin * (greatest - least), (minRange - (greatest - least)) / 2);
        from = least - room;
        to = greatest + room;
    }

    /// <summary>From 0 at the axis's start to 1 at its end.</summary>
    public double Share(double value) => (Place(value) - from) / (to - from);

    /// <summary>The multiples of the least step of 1, 2 or 5 times a power of ten that makes at most so many gaps.</summary>
    public (double Share, string Label)[] Ticks(int gaps)
    {
        double least = Math.Max((to - from) / gaps, isLogarithmic ? 1 : 0),
            power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = power * ((double[])[1, 2, 5]).FirstOrDefault(factor => factor * power >= least, 10);
        int first = (int)Math.Ceiling(from / step - 1e-9),
            last = (int)Math.Floor(to / step + 1e-9);
        return
        [
            .. Enumerable
                .Range(first, last - first + 1)
                .Select(count => isLogarithmic ? Math.Pow(10, count * step) : count * step)
                .Select(value => (Share(value), value.ToString("g6", CultureInfo.InvariantCulture))),
        ];
    }

    private double Place(double value) => isLogarithmic ? Math.Log10(value) : value;
}
