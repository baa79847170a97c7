using System.Globalization;
using System.Net;
using System.Text;
using ModelDsl.Specification;

namespace ModelDsl.Api;

/// <summary>An HTML page that needs nothing but itself. All text goes through here, and is escaped.</summary>
internal sealed class Page
{
    /// <summary>Longer tables are cut short, and say so.</summary>
    private const int MaxRows = 100;

    private const string Style = """
        body { font: 15px/1.45 sans-serif; color: #222; max-width: 1150px; margin: 2em auto; padding: 0 1em; }
        h2 { font-size: 1.15em; border-bottom: 1px solid #ccc; margin-top: 1.6em; }
        table { border-collapse: collapse; margin: 0.5em 0; }
        th, td { padding: 0.15em 1.4em 0.15em 0; text-align: left; vertical-align: top; }
        .number { text-align: right; font-variant-numeric: tabular-nums; }
        figure { display: inline-block; margin: 0.4em 1em 0.4em 0; width: 360px; vertical-align: top; }
        figcaption { font-weight: bold; overflow-wrap: anywhere; }
        .good, .doubtful, .bad { padding: 0.6em 1em; border-left: 5px solid #2e8540; background: #eef7f0; }
        .doubtful { border-color: #d08a00; background: #fdf4e0; }
        .bad { border-color: #c83c28; background: #fbeeec; }
        """;

    private readonly StringBuilder html = new();

    public Page(string title) =>
        html.Append(
            CultureInfo.InvariantCulture,
            $"<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><title>{Escaped(title)}</title><style>\n{Style}\n"
                + $"{Chart.Style}\n</style></head><body>\n<h1>{Escaped(title)}</h1>\n"
        );

    public void Verdict(bool isGood, string status, string message) => Banner(isGood ? "good" : "bad", status, message);

    /// <summary>The verdict on a result that was reached, but should not be believed as it stands.</summary>
    public void Doubt(string status, string message) => Banner("doubtful", status, message);

    public void Section(string title) => html.Append(CultureInfo.InvariantCulture, $"<h2>{Escaped(title)}</h2>\n");

    public void Text(string text) => html.Append(CultureInfo.InvariantCulture, $"<p>{Escaped(text)}</p>\n");

    public void Figure(string caption, Chart chart) =>
        html.Append(CultureInfo.InvariantCulture, $"<figure><figcaption>{Escaped(caption)}</figcaption>{chart.ToSvg()}</figure>\n");

    /// <summary>Cells are text or numbers; null is an empty one.</summary>
    public void Table(string[] headings, IEnumerable<object?[]> rows)
    {
        var all = rows.ToList();
        string Class(int column) => all.Any(row => row[column] is string) ? "" : " class=\"number\"";
        string[] classes = [.. headings.Select((_, column) => Class(column))];
        html.Append("<table><tr>")
            .AppendJoin("", headings.Select((heading, column) => $"<th{classes[column]}>{Escaped(heading)}</th>"))
            .Append("</tr>\n");
        foreach (object?[] row in all.Take(MaxRows))
            html.Append("<tr>")
                .AppendJoin(
                    "",
                    row.Select(
                        (cell, column) =>
                            $"<td{classes[column]}>"
                            + $"{Escaped(cell is double number ? number.ToString("G6", CultureInfo.InvariantCulture) : $"{cell}")}</td>"
                    )
                )
                .Append("</tr>\n");
        html.Append("</table>\n");
        if (all.Count > MaxRows)
            Text($"And {all.Count - MaxRows} more.");
    }

    public void Write(string path) =>
        AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(html.Append("</body></html>\n").ToString())));

    private static string Escaped(string text) => WebUtility.HtmlEncode(text);

    private void Banner(string style, string status, string message) =>
        html.Append(CultureInfo.InvariantCulture, $"<p class=\"{style}\"><b>{Escaped(status)}.</b> {Escaped(message)}</p>\n");
}
