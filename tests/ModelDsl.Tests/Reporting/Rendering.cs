namespace ModelDsl.Tests.Reporting;

/// <summary>What look.js finds on a page. A row is its cells with tabs between them.</summary>
internal sealed record Rendering(string Verdict, string[] Headings, string[] Rows, Rendering.Figure[] Figures, string[] Faults)
{
    public Figure this[string caption] => Figures.First(figure => figure.Caption == caption);

    /// <summary>The other cells of the first row that begins with this one.</summary>
    public string[] Row(string first) => Rows.Select(row => row.Split('\t')).First(cells => cells[0] == first)[1..];

    /// <summary>A chart, with the pixels of each kind of mark.</summary>
    internal sealed record Figure(string Caption, Paint Line, Paint Red, Paint OuterBand, Paint InnerBand, Paint Bars);

    /// <summary>
    /// The number of pixels of one colour, and the heights, on the chart's own axis, of the first and the last from the left.
    /// </summary>
    internal sealed record Paint(int Pixels, double? First, double? Last);
}
