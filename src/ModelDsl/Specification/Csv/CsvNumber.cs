using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelDsl.Specification;

/// <summary>How a cell writes its number.</summary>
internal enum NumberForm
{
    NotANumber,
    Whole,
    DecimalPoint,
    DecimalComma,

    /// <summary>As in 1.234, where the mark could also separate thousands.</summary>
    DoubtfulPoint,

    /// <summary>As in 1,234.</summary>
    DoubtfulComma,
}

/// <summary>Reads the number in a cell, whatever the machine's culture.</summary>
internal static partial class CsvNumber
{
    private const int MaxLength = 400;

    /// <summary>The value may be NaN or infinite.</summary>
    public static NumberForm Parse(ReadOnlySpan<char> cell, out double value)
    {
        value = double.NaN;
        if (cell.Length > MaxLength)
            return NumberForm.NotANumber;
        Span<char> plain = stackalloc char[cell.Length];
        cell.Replace(plain, '\u2212', '-');

        // East Asian keyboards type digits and signs at full width.
        for (int at; (at = plain.IndexOfAnyInRange('\uFF01', '\uFF5E')) >= 0; )
            plain[at] -= (char)('\uFF01' - '!');
        int comma = plain.IndexOf(',');
        if (comma >= 0)
        {
            if (comma == 0 || comma == plain.Length - 1)
                return NumberForm.NotANumber;
            plain[comma] = '.';
        }

        if (!double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            value = double.NaN;
            return NumberForm.NotANumber;
        }

        var digits = plain.TrimStart("+-");
        int mark = digits.IndexOf('.');
        if (mark < 0)
            return NumberForm.Whole;
        bool doubtful = mark is >= 1 and <= 3 && digits[0] != '0' && digits.Length == mark + 4 && !digits.ContainsAny('e', 'E');
        return comma < 0
            ? doubtful
                ? NumberForm.DoubtfulPoint
                : NumberForm.DecimalPoint
            : doubtful
                ? NumberForm.DoubtfulComma
                : NumberForm.DecimalComma;
    }

    public static bool LooksNumeric(ReadOnlySpan<char> cell) => Parse(cell, out _) != NumberForm.NotANumber || Grouped().IsMatch(cell);

    /// <summary>Whether a cell is what spreadsheets, R, pandas or NumPy write for a missing value.</summary>
    public static bool MarksMissing(ReadOnlySpan<char> cell)
    {
        foreach (string marker in (ReadOnlySpan<string>)["NA", "N/A", "#N/A", "NaN"])
        {
            if (cell.Equals(marker, StringComparison.OrdinalIgnoreCase))
                return true;
        }

        return false;
    }

    /// <summary>Why a cell that holds no finite number was refused.</summary>
    public static string Objection(ReadOnlySpan<char> cell) =>
        Grouped().IsMatch(cell) ? $"{Spelling.Quote(cell)} has thousands separators. Save the numbers without them."
        : Parse(cell, out _) != NumberForm.NotANumber ? $"{Spelling.Quote(cell)} is not a finite number."
        : $"{Spelling.Quote(cell)} is not a number. Write numbers as in -1234.5 or 1.2e-3.";

    [GeneratedRegex(@"^[-+\u2212]?[0-9]{1,3}([,.'\u2019\u00A0\u202F ])[0-9]{3}(\1[0-9]{3}){0,6}([.,][0-9]+)?$")]
    private static partial Regex Grouped();
}
