using System.Text.RegularExpressions;

namespace ModelDsl.Specification;

/// <summary>Finds the cells of a table whose columns are set apart by spaces, or by bars.</summary>
internal static partial class AlignedText
{
    private const int SearchedLines = 100;

    /// <summary>The same table with tabs, line for line; null if the file has no such table of two columns or more.</summary>
    public static TextFile? WithTabs(TextFile file)
    {
        string[] head = [.. Lines(file).Take(SearchedLines)];
        if (head.Count(line => line.StartsWith('|')) > 1)
            return TextFile.OfCells(file.Path, Lines(file).Select(BetweenBars));
        // A title may look like data too, but then a row without any follows.
        int last = Array.FindLastIndex(head, IsData);
        int text = last < 0 ? -1 : Array.FindLastIndex(head, last, IsText);
        int first = Array.FindIndex(head, text + 1, IsData);
        if (first < 0 || (first == last && head.Skip(first + 1).Any(IsText)))
            return null;

        // Names may hold single spaces, and a row may have gaps, so the fullest rows say how many columns there are.
        int width = head.Skip(first).Where(IsData).Max(line => Words(line).Count(word => IsValue(word.Value)));
        string? above = head.Take(first).LastOrDefault(line => !IsRule(line));

        // R and pandas number the rows in a first column that has no name.
        bool IsNumbered(string line, int index) =>
            Words(line) is [var number, ..] all && all.Length == Words(above ?? "").Length + 1 && number.Value.Trim('"') == $"{index}";
        string[] rows = [.. head.Skip(first).Where(line => !IsRule(line))];
        if (
            rows.Length > 1
            && (rows.Select(IsNumbered).All(holds => holds) || rows.Select((line, i) => IsNumbered(line, i + 1)).All(holds => holds))
        )
            return TextFile.OfCells(
                file.Path,
                Lines(file).Select((line, index) => Texts(Words(line)[(index < first || IsRule(line) ? 0 : 1)..]))
            );
        var header = head.Take(first)
            .Reverse()
            .Where(line => !IsRule(line))
            .Take(2)
            .Select(line => Header(line, width, Words(head[first]).Length))
            .Where(names => names.Length >= Math.Max(width, 2))
            .FirstOrDefault();
        return header is null ? null : TextFile.OfCells(file.Path, Lines(file).Select((line, index) => Cells(line, header, index < first)));
    }

    private static IEnumerable<string> Lines(TextFile file)
    {
        using var reader = file.Open();
        while (reader.ReadLine() is { } line)
            yield return line;
    }

    private static bool IsValue(string word) => CsvNumber.LooksNumeric(word) || Timestamp.LooksLike(word);

    /// <summary>A title may hold a number or two as well, but more words.</summary>
    private static bool IsData(string line) =>
        !line.StartsWith('#') && Words(line) is var words && words.Count(word => IsValue(word.Value)) >= Math.Max(2, words.Length / 2.0);

    private static bool IsText(string line) => !IsRule(line) && !line.StartsWith('#') && !Words(line).Any(word => IsValue(word.Value));

    private static bool IsRule(string line) =>
        string.IsNullOrWhiteSpace(line)
        || (!line.AsSpan().ContainsAnyExcept("-=+ ") && line.Count(letter => letter != ' ') > line.Length / 2);

    private static Match[] Header(string line, int least, int usual)
    {
        Match[] words = Words(Uncommented(line)),
            phrases = Phrases(Uncommented(line));
        return words.Length == usual || phrases.Length < least ? words : phrases;
    }

    /// <summary>NumPy and gnuplot write the header as a comment.</summary>
    private static string Uncommented(string line) => line.StartsWith('#') ? $" {line[1..]}" : line;

    private static string[] Cells(string line, Match[] header, bool isHead)
    {
        if (IsRule(line) || (!isHead && line.StartsWith('#')))
            return [];
        Match[] phrases = Phrases(Uncommented(line)),
            words = Words(Uncommented(line));
        if (phrases.Length == header.Length || words.Length == header.Length)
            return Texts(phrases.Length == header.Length ? phrases : words);
        return BelowTheirNames(words, header) ?? (isHead ? [line] : Texts(words));
    }

    /// <summary>A row with gaps. Null unless each word stands below one name, which no other word does.</summary>
    private static string[]? BelowTheirNames(Match[] words, Match[] header)
    {
        string[] cells = [.. header.Select(_ => "")];
        foreach (var word in words)
        {
            bool IsAbove(Match name) => name.Index < word.Index + word.Length && word.Index < name.Index + name.Length;
            int column = Array.FindIndex(header, IsAbove);
            if (column < 0 || column != Array.FindLastIndex(header, IsAbove) || cells[column].Length > 0)
                return null;
            cells[column] = word.Value;
        }

        // Single spaces align nothing, so a short row of them does not say which cell is missing.
        bool isAligned = header.Zip(header.Skip(1)).All(pair => pair.Second.Index > pair.First.Index + pair.First.Length + 1);
        return isAligned ? cells : null;
    }

    /// <summary>A row of a Markdown table. Its rule has no cells, and any other line is a title.</summary>
    private static string[] BetweenBars(string line) =>
        line.Contains('-') && line.All("|-:+= ".Contains) ? []
        : line.TrimEnd() is ['|', .. var inner, '|'] ? inner.Split('|')
        : [line];

    private static string[] Texts(Match[] cells) => [.. cells.Select(cell => cell.Value.Trim('"'))];

    private static Match[] Words(string line) => Word().Matches(line).ToArray();

    private static Match[] Phrases(string line) => Phrase().Matches(line).ToArray();

    /// <summary>Quoted text, a date with its time, or a word with any unit in brackets after it.</summary>
    [GeneratedRegex(
        """
            "[^"]*"|(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4} )?\d+:[\d:.]+( [AP]M)?(?!\S)|[\[(][^\])]*[\])]|\S+( [\[(][^\])]*[\])])?
            """
    )]
    private static partial Regex Word();

    [GeneratedRegex(@"\S+( \S+)*")]
    private static partial Regex Phrase();
}
