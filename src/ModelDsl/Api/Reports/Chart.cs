using static System.FormattableString;

namespace ModelDsl.Api;

/// <summary>
/// A small plot as inline SVG, which the page's style colours. It holds no text of the user's, which goes in its caption.
/// OxyPlot would serve, but it binds data by reflection, which gives every trimmed or native program a warning.
/// </summary>
internal sealed class Chart(string across, bool isLogarithmic = false)
{
    public const string Style = """
        svg text { font-size: 11px; fill: #222; }
        svg .frame { fill: none; stroke: #c0c0c0; }
        svg .line, svg .second { fill: none; stroke: #1f5fa8; stroke-width: 2; stroke-linejoin: bevel; }
        svg .second, svg .limit { stroke: #c83c28; }
        svg .limit { stroke-dasharray: 4 2; }
        svg .plan { fill: none; stroke: #e08a00; stroke-width: 1.2; }
        svg .error { stroke: #777; }
        svg .band { fill: #1f5fa8; fill-opacity: 0.176; }
        svg .bar { fill: #1f5fa8; fill-opacity: 0.627; stroke: #fff; }
        svg .reading { fill: #000; fill-opacity: 0; }
        svg .reading:hover { fill-opacity: 0.08; }
        svg circle { fill: #c83c28; }
        """;

    private const int Width = 360,
        Height = 200,
        Top = 6,
        Right = Width - 8,
        Bottom = Height - 40,
        MinLeft = 52,
        TickLength = 5;
    private const double LetterWidth = 7.2;
    private const int MaxReadings = 101;

    /// <summary>The range of an axis would overflow with larger values, so they are left out.</summary>
    private const double MaxValue = 1e300;

    private readonly List<(string Element, string Class, (double X, double Y)[] Points)> marks = [];

    public Chart Line(IEnumerable<(double X, double Y)> points, bool isSecond = false) =>
        Add("polyline", isSecond ? "second" : "line", points);

    public Chart Plan(IEnumerable<(double X, double Y)> points) => Add("polyline", "plan", points);

    public Chart Limit(double from, double to, double level) => Add("polyline", "limit", [(from, level), (to, level)]);

    public Chart ErrorBar(double at, double from, double to) => Add("polyline", "error", [(at, from), (at, to)]);

    public Chart Dots(IEnumerable<(double X, double Y)> points) => Add("circle", "", points);

    public Chart Band(IEnumerable<(double X, double Y)> lower, IEnumerable<(double X, double Y)> upper) =>
        Add("polygon", "band", lower.Concat(upper.Reverse()));

    public Chart Bars(IEnumerable<(double From, double To, double Height)> bars)
    {
        foreach (var (from, to, height) in bars)
            Add("polygon", "bar", [(from, 0), (from, height), (to, height), (to, 0)]);
        return this;
    }

    public string ToSvg()
    {
        var points = marks.SelectMany(mark => mark.Points);
        Axis sideways = new(points.Select(point => point.X), margin: 0.01),
            upwards = new(points.Select(point => point.Y), margin: 0.04, isLogarithmic);
        var levels = upwards.Ticks(gaps: 6);
        double left = levels.Select(tick => Math.Ceiling(LetterWidth * tick.Label.Length) + 2 * TickLength).Append(MinLeft).Max();
        var places = sideways.Ticks(gaps: 6);
        bool labelsFit = places.Sum(tick => LetterWidth * (tick.Label.Length + 3)) < Right - left;
        if (!labelsFit)
            places = sideways.Ticks(gaps: 3);
        double X(double share) => Math.Round(left + share * (Right - left), 1);
        double Y(double share) => Math.Round(Bottom - share * (Bottom - Top), 1);

        string Mark(string element, string name, IEnumerable<(double X, double Y)> pixels) =>
            element == "circle"
                ? string.Concat(pixels.Select(pixel => Invariant($"""<circle cx="{pixel.X}" cy="{pixel.Y}" r="2.5"/>""")))
                : $"""<{element} class="{name}" points="{string.Join(' ', pixels.Select(pixel => Invariant($"{pixel.X},{pixel.Y}")))}"/>""";

        return string.Concat([
            Invariant($"""<svg width="{Width}" height="{Height}"><path class="frame" d="M{left},{Top}H{Right}V{Bottom}H{left}z"""),
            .. levels.Select(tick => Invariant($"M{left},{Y(tick.Share)}h-{TickLength}")),
            .. places.Select(tick => Invariant($"M{X(tick.Share)},{Bottom}v{TickLength}")),
            "\"/>",
            .. levels.Select(tick => Text(left - TickLength - 3, Y(tick.Share), "end", tick.Label)),
            .. places.Select(tick =>
                Text(Math.Min(X(tick.Share), Width - LetterWidth * tick.Label.Length / 2), Bottom + 14, "middle", tick.Label)
            ),
            Text(X(0.5), Bottom + 30, "middle", across),
            .. marks.Select(mark =>
                Mark(mark.Element, mark.Class, mark.Points.Select(point => (X(sideways.Share(point.X)), Y(upwards.Share(point.Y)))))
            ),
            .. Readings(place => X(sideways.Share(place)), left),
            "</svg>",
        ]);
    }

    /// <summary>A clear strip around each point of the lines, whose title the browser shows under the pointer.</summary>
    private IEnumerable<string> Readings(Func<double, double> pixelOf, double left)
    {
        var points = marks.Where(mark => mark.Class is "line" or "second" or "").SelectMany(mark => mark.Points);
        var columns = RunSections.Thinned(
            [.. points.GroupBy(point => point.X, point => point.Y).OrderBy(column => column.Key)],
            MaxReadings
        );
        double Edge(int i) =>
            i == 0 ? left
            : i == columns.Length ? Right
            : (pixelOf(columns[i - 1].Key) + pixelOf(columns[i].Key)) / 2;
        foreach (var (i, column) in columns.Index())
        {
            string values = string.Join(", ", column.Take(4).Select(value => Invariant($"{value:G6}")));
            yield return Invariant($"""<path class="reading" d="M{Edge(i):0.#},{Top}H{Edge(i + 1):0.#}V{Bottom}H{Edge(i):0.#}">""")
                + Invariant($"<title>{values} at {column.Key:G6}</title></path>");
        }
    }

    /// <summary>Text with its middle at the height y.</summary>
    private static string Text(double x, double y, string anchor, string text) =>
        Invariant($"""<text x="{x:0.#}" y="{y + 4:0.#}" text-anchor="{anchor}">{text}</text>""");

    private Chart Add(string element, string name, IEnumerable<(double X, double Y)> points)
    {
        bool IsDrawable((double X, double Y) point) =>
            Math.Abs(point.X) < MaxValue && Math.Abs(point.Y) < MaxValue && (point.Y > 0 || !isLogarithmic);
        marks.Add((element, name, [.. points.Where(IsDrawable)]));
        return this;
    }
}
