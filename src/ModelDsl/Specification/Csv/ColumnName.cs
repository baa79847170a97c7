using System.Text;

namespace ModelDsl.Specification;

/// <summary>A cell of a header, such as <c>Temperature[3] [K]</c>.</summary>
/// <param name="Text">The cell as written.</param>
/// <param name="Key">The name without its unit and without spaces.</param>
/// <param name="Unit">The unit, if one is given.</param>
internal sealed record ColumnName(string Text, string Key, string? Unit)
{
    private const int MaxNameLength = 200;

    /// <summary>Whether the user gave the key, and the file only the text.</summary>
    public bool IsRenamed { get; init; }

    /// <summary>Splits a cell. The unit may instead stand in the cell below it.</summary>
    public static ColumnName Parse(string text, string below = "")
    {
        // East Asian keyboards type brackets at full width.
        string plain = text.Replace('\uFF08', '(').Replace('\uFF09', ')').Replace('\uFF3B', '[').Replace('\uFF3D', ']');
        int open = UnitStart(plain);
        string? unit =
            open > 0 ? text[(open + 1)..^1]
            : IsBracketed(below) ? below[1..^1]
            : null;
        return new(text, Compact(open > 0 ? text[..open] : text), string.IsNullOrWhiteSpace(unit) ? null : unit.Trim());
    }

    public static bool IsBracketed(string cell) => cell is ['[', .., ']'] or ['(', .., ')'];

    /// <summary>
    /// What turns the column's numbers into a unit; null if nothing does. Letter case tells mW from MW, so it counts unless the name
    /// shows that it was changed.
    /// </summary>
    public UnitConversion? ConversionTo(string name, string? unit) =>
        Unit is null
        || string.IsNullOrWhiteSpace(unit)
        || Plain(Unit).Equals(Plain(unit), Key == name || IsRenamed ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase)
            ? UnitConversion.None
            : UnitConversion.Between(Unit, unit);

    /// <summary>Each way to read the text as a name and a unit without brackets, as in T_degC, T / K, T in K and T {K}.</summary>
    public IEnumerable<ColumnName> WithBareUnit()
    {
        for (int at = Math.Min(Text.Length - 2, MaxNameLength); at > 0 && !IsRenamed; at--)
        {
            if (Text[at] is not (' ' or '_' or '/' or ',' or '.' or ':' or '{' or '<'))
                continue;
            string unit = Text[(at + 1)..].Trim().TrimEnd('}', '>').Replace('_', ' ');
            yield return this with
            {
                Key = Compact(Text[..at]),
                Unit = unit.StartsWith("in ", StringComparison.Ordinal) ? unit[3..] : unit,
            };
        }
    }

    /// <summary>
    /// The position of the bracket that opens a unit, or -1. A number in square brackets is an index, unless it follows one.
    /// </summary>
    private static int UnitStart(string text)
    {
        if (text is not [.., ']' or ')'])
            return -1;
        char close = text[^1],
            open = close == ']' ? '[' : '(';
        for (int position = text.Length - 1, depth = 0; position > 0; position--)
        {
            if (text[position] == close)
                depth++;
            if (text[position] != open || --depth > 0)
                continue;
            var inside = text.AsSpan()[(position + 1)..^1].Trim();
            bool index =
                close == ']'
                && inside.Length > 0
                && !inside.ContainsAnyExceptInRange('0', '9')
                && !text.AsSpan(0, position).TrimEnd().EndsWith(']');
            return index ? -1 : position;
        }

        return -1;
    }

    private static string Compact(string text) =>
        string.Concat(text.Where(letter => !char.IsWhiteSpace(letter) && letter is not ('\u200B' or '\uFEFF' or '\uFFFE')))
            .Normalize(NormalizationForm.FormC);

    private static string Plain(string unit) =>
        string.Concat(Compact(unit).Normalize(NormalizationForm.FormKC).Where(letter => letter is not ('^' or '*' or '·')));
}
