using System.Globalization;
using System.Text;

namespace ModelDsl.Specification;

/// <summary>Reads labels or tags, so that neither an invisible difference nor a slip of the hand splits one in two.</summary>
internal static class Labels
{
    /// <summary>Each row's label, which the last argument names for messages.</summary>
    public static string[] Read(CsvTable table, CsvColumn column, string needed)
    {
        var visible = column.Texts.Distinct().ToDictionary(text => text, Visible);
        string[] labels = [.. column.Texts.Select(text => visible[text])];
        Dictionary<string, int> firstRows = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (row, label) in labels.Index().DistinctBy(cell => cell.Item))
        {
            ProblemException Error(string reason) => column.Error(table.RowNumber(row), reason);
            if (label.Length == 0 || CsvNumber.MarksMissing(label))
                throw Error(
                    $"{(label.Length == 0 ? "the cell is empty" : $"'{label}' marks a missing value")}, but each row needs {needed}."
                );
            string loose = label.Replace(" ", "", StringComparison.Ordinal).TrimEnd('.');
            if (firstRows.TryGetValue(loose, out int first))
                throw Error(
                    $"{Spelling.Quote(label)} is nearly the label {Spelling.Quote(labels[first])} of row "
                        + $"{table.RowNumber(first)}. Write both alike if they mean the same, or else plainly apart."
                );
            firstRows[loose] = row;
        }

        return labels;
    }

    private static string Visible(string text) =>
        string.Concat(
                text.Select(letter => char.IsWhiteSpace(letter) ? ' ' : letter)
                    .Where(letter =>
                        char.GetUnicodeCategory(letter)
                            is not (UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.OtherNotAssigned)
                    )
            )
            .Normalize(NormalizationForm.FormKC)
            .Trim();
}
