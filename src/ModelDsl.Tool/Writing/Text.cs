using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace ModelDsl.Tool.Writing;

/// <summary>Numbers and the source's own words as C#. Whatever those words are, they stay inside their comment or their string.</summary>
internal static partial class Text
{
    public const int Columns = 140;

    public static string Number(double value) =>
        value switch
        {
            double.NaN => "double.NaN",
            double.PositiveInfinity => "double.PositiveInfinity",
            double.NegativeInfinity => "double.NegativeInfinity",

            // Without a point or an exponent, a literal is an integer, and one that is too long does not compile.
            _ when Math.Abs(value) >= 1e9 && value == Math.Round(value) => Shortest(value),
            _ => Exponent().Replace((value + 0.0).ToString("R", CultureInfo.InvariantCulture), "e$1"),
        };

    public static string Quoted(string text) =>
        $"\"{string.Concat(text.Select(c => c is '"' or '\\' ? $"\\{c}" : IsPlain(c) ? $"{c}" : $"\\u{(int)c:x4}"))}\"";

    /// <summary>One line without control characters, which is also safe to print on a terminal.</summary>
    public static string OneLine(string text) => Spaces().Replace(string.Concat(text.Select(c => IsPlain(c) ? c : ' ')), " ").Trim();

    public static string Xml(string text) =>
        new StringBuilder(OneLine(text)).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").ToString();

    /// <summary>Breaks a text at spaces, and gives each line after the first another prefix.</summary>
    public static IEnumerable<string> Wrapped(string text, string first, string later)
    {
        var line = new StringBuilder(first);
        bool isEmpty = true;
        foreach (string word in text.Split(' '))
        {
            if (!isEmpty && line.Length + 1 + word.Length > Columns)
            {
                yield return line.ToString();
                line.Clear().Append(later);
                isEmpty = true;
            }
            line.Append(isEmpty ? "" : " ").Append(word);
            isEmpty = false;
        }
        yield return line.ToString();
    }

    private static string Shortest(double value) =>
        Enumerable
            .Range(0, 17)
            .Select(digits => Exponent().Replace(value.ToString($"E{digits}", CultureInfo.InvariantCulture), "e$1"))
            .First(text => double.Parse(text, CultureInfo.InvariantCulture) == value);

    private static bool IsPlain(char c) =>
        char.GetUnicodeCategory(c)
            is not (
                UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator
                or UnicodeCategory.Surrogate
                or UnicodeCategory.OtherNotAssigned
            );

    [GeneratedRegex(@"E\+?(-?)0*")]
    private static partial Regex Exponent();

    [GeneratedRegex(" {2,}")]
    private static partial Regex Spaces();
}
