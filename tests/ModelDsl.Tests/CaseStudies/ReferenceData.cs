using System.Globalization;

namespace ModelDsl.Tests.CaseStudies;

/// <summary>Published measurements, which belong to others and so lie outside the repository.</summary>
internal static class ReferenceData
{
    public const string Variable = "MODELDSL_REFERENCE_DATA";

    public static string Folder { get; } =
        Environment.GetEnvironmentVariable(Variable) is [_, ..] named
            ? named
            : Path.GetFullPath(Path.Combine(Checkout.Root, "..", "shared"));

    /// <summary>The lines of a CSV file, or of the table in a problem's statement.</summary>
    public static IEnumerable<string> Lines(string file) =>
        File.ReadLines(Path.Combine(Folder, file))
            .SkipWhile(line => !line.StartsWith("t,", StringComparison.Ordinal))
            .TakeWhile(line => line.Contains(','));

    /// <summary>The times and the columns y1, y2, ... of such a table.</summary>
    public static Measurements Read<TModel>(string file, params IEnumerable<Quantity<TModel>> measured)
    {
        string[][] table = [.. Lines(file).Select(line => line.Split(','))];
        IEnumerable<double> Column(string name) =>
            table.Skip(1).Select(row => double.Parse(row[Array.IndexOf(table[0], name)], CultureInfo.InvariantCulture));
        return Measurements.Of(Column("t"), [.. measured.Select((quantity, i) => (quantity, Column($"y{i + 1}")))]);
    }
}
