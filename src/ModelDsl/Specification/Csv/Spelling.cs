namespace ModelDsl.Specification;

/// <summary>A user's text in messages.</summary>
internal static class Spelling
{
    private const int Longest = 60;

    public static string Shorten(ReadOnlySpan<char> text) =>
        string.Concat(text[..Math.Min(text.Length, Longest)].ToString().Select(letter => char.IsControl(letter) ? '\uFFFD' : letter))
        + (text.Length > Longest ? "..." : "");

    public static string Quote(ReadOnlySpan<char> text) => $"'{Shorten(text)}'";

    /// <summary>As it would stand in a call that a message suggests.</summary>
    public static string Literal(ReadOnlySpan<char> text) => $"\"{Shorten(text)}\"";

    /// <summary>The name that the fewest edits turn the text into, or null if there are no names.</summary>
    public static string? Nearest(string text, IEnumerable<string> names) => names.MinBy(name => Distance(text, name));

    /// <summary>Letters and digits alone, in lower case: the form in which lists of known words are kept.</summary>
    public static string Bare(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>A list of known words, from a text with white space between them.</summary>
    public static HashSet<string> Words(string words) => [.. words.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)];

    /// <summary>Levenshtein's distance between the beginnings of two texts, in any letter case.</summary>
    private static int Distance(ReadOnlySpan<char> left, ReadOnlySpan<char> right)
    {
        left = left[..Math.Min(left.Length, Longest)];
        right = right[..Math.Min(right.Length, Longest)];
        Span<int> costs = stackalloc int[right.Length + 1];
        for (int j = 0; j <= right.Length; j++)
            costs[j] = j;
        foreach (char letter in left)
        {
            int diagonal = costs[0]++;
            for (int j = 1; j <= right.Length; j++)
            {
                int replace = diagonal + (char.ToUpperInvariant(letter) == char.ToUpperInvariant(right[j - 1]) ? 0 : 1);
                diagonal = costs[j];
                costs[j] = Math.Min(replace, Math.Min(costs[j], costs[j - 1]) + 1);
            }
        }

        return costs[right.Length];
    }
}
