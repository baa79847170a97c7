using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ModelDsl.Specification;
using nietras.SeparatedValues;

namespace ModelDsl.Api;

/// <summary>Writes a run as a tidy table: a row for each scenario and time, and a column for each quantity.</summary>
internal static partial class CsvExport
{
    private static readonly SearchValues<char> Separators = SearchValues.Create(",;|\t\r\n\"");
    private static readonly string[] OwnNames = ["Scenario", "Label", "Weight", "Time"];

    public static void Write(RunTable table, string path) => Write([table], path, isPhased: false);

    /// <param name="tables">The phases of a run, or the run as one.</param>
    /// <param name="path">The file.</param>
    /// <param name="isPhased">Whether a column names the phase, and the time runs on through all.</param>
    public static void Write(RunTable[] tables, string path, bool isPhased)
    {
        var scenarios = tables[0].Spec.Scenarios;
        var columns = Array.ConvertAll(tables, table => Columns(table, isPhased));
        string[] headings = [.. columns.SelectMany(own => own.Keys).Distinct()];
        AtomicFile.Write(path, stream =>
        {
            // The byte-order mark tells a spreadsheet that labels are UTF-8.
            using var text = new StreamWriter(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: true), leaveOpen: true)
            {
                NewLine = "\n",
            };
            using var writer = new Sep(',')
                .Writer(options => options with { CultureInfo = CultureInfo.InvariantCulture })
                .To(text, leaveOpen: true);
            for (int scenario = 0; scenario < scenarios.Count; scenario++)
            {
                foreach (var (phase, table) in tables.Index())
                foreach (var (node, time) in table.Times.Index())
                {
                    using var row = writer.NewRow();
                    row["Scenario"].Format(scenario);
                    if (scenarios.Labels.Length > 0)
                        row["Label"].Set(AsText(scenarios.Labels[scenario]));
                    row["Weight"].Format(scenarios.Weights[scenario]);
                    if (isPhased)
                        row["Phase"].Format(phase);
                    row["Time"].Format((isPhased ? table.Origin(scenario) : 0) + table.TimeIn(scenario, time));
                    foreach (string heading in headings)
                        Set(row[heading], columns[phase].GetValueOrDefault(heading)?.Invoke(scenario, node) ?? double.NaN);
                }
            }
        });
    }

    /// <summary>By heading, the value in a scenario at one of the times.</summary>
    private static OrderedDictionary<string, Func<int, int, double>> Columns(RunTable table, bool isPhased)
    {
        var columns = new OrderedDictionary<string, Func<int, int, double>>();
        foreach (int quantity in table.Profiles)
        {
            double[][] values = table.Values(quantity);
            columns[Heading(table.Model.Name(quantity), isPhased)] = (scenario, node) => values[scenario][node];
        }

        foreach (int slot in table.Parameters)
        {
            double[] values = table.Parameter(slot);
            columns[Heading(table.Model.Name(slot), isPhased)] = (scenario, _) => values[scenario];
        }

        return columns;
    }

    private static string Heading(string name, bool isPhased) =>
        AsText((isPhased ? OwnNames.Append("Phase") : OwnNames).Contains(name, StringComparer.OrdinalIgnoreCase) ? $"Model.{name}" : name);

    /// <summary>
    /// A spreadsheet runs a cell that begins like a formula. One that expects another separator splits a cell there, and may do so
    /// even within quotes. So such a cell is quoted, and an apostrophe marks each part that begins like a formula as text.
    /// </summary>
    private static string AsText(string label)
    {
        string text = FormulaStart().Replace(label, "'$0");
        return text.AsSpan().ContainsAny(Separators) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    [GeneratedRegex("""^[\t\r]|(?<=(^|[,;|\t\r\n])[ "]*)[-=+@]""")]
    private static partial Regex FormulaStart();

    private static void Set(SepWriter.Col cell, double value)
    {
        if (double.IsNaN(value))
            cell.Set("");
        else
            cell.Format(value);
    }
}
