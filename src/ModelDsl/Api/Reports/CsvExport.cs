using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ModelDsl.Specification;
using nietras.SeparatedValues;

namespace ModelDsl.Api;

/// <summary>Writes a run as a tidy table: a row for each scenario and time, and a column for each quantity.</summary>
internal static partial class CsvExport
{
    private static readonly string[] OwnNames = ["Scenario", "Label", "Weight", "Time"];

    public static void Write(RunTable table, string path)
    {
        var scenarios = table.Spec.Scenarios;
        var profiles = table.Profiles.Select(quantity => (Name: Heading(table, quantity), Values: table.Values(quantity))).ToArray();
        var parameters = table.Parameters.Select(slot => (Name: Heading(table, slot), Values: table.Parameter(slot))).ToArray();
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
                foreach (var (node, time) in table.Times.Index())
                {
                    using var row = writer.NewRow();
                    row["Scenario"].Format(scenario);
                    if (scenarios.Labels.Length > 0)
                        row["Label"].Set(AsText(scenarios.Labels[scenario]));
                    row["Weight"].Format(scenarios.Weights[scenario]);
                    row["Time"].Format(table.TimeIn(scenario, time));
                    foreach (var (name, values) in profiles)
                        Set(row[name], values[scenario][node]);
                    foreach (var (name, values) in parameters)
                        Set(row[name], values[scenario]);
                }
            }
        });
    }

    private static string Heading(RunTable table, int quantity)
    {
        string name = table.Model.Name(quantity);
        return AsText(OwnNames.Contains(name, StringComparer.OrdinalIgnoreCase) ? $"Model.{name}" : name);
    }

    /// <summary>
    /// A spreadsheet runs a cell that begins like a formula. One that expects another separator splits a cell there, and may do so
    /// even within quotes. So such a cell is quoted, and an apostrophe marks each part that begins like a formula as text.
    /// </summary>
    private static string AsText(string label)
    {
        string text = FormulaStart().Replace(label, "'$0");
        return text.AsSpan().ContainsAny(",;|\t\r\n\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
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
