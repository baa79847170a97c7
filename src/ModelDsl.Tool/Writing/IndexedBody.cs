using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelDsl.Tool.Writing;

/// <summary>Finds the loops in the elements of an array again: neighbours whose texts differ only in indices that rise by one.</summary>
internal static partial class IndexedBody
{
    /// <summary>Each text, in terms of the index, with the first and the last element that it serves.</summary>
    public static IEnumerable<(int First, int Last, string Text)> Runs(string[] items, string index)
    {
        string[] forms = Array.ConvertAll(items, item => Index().Replace(item, "#"));
        int[][] indices = Array.ConvertAll(items, item =>
            Index().Matches(item).Select(m => int.Parse(m.Value, CultureInfo.InvariantCulture)).ToArray()
        );
        int[] Steps(int from) => [.. indices[from + 1].Zip(indices[from], (next, previous) => next - previous)];
        bool Continues(int first, int last) =>
            last + 1 < items.Length
            && forms[last + 1] == forms[first]
            && Steps(last).All(step => step is 0 or 1)
            && Steps(last).SequenceEqual(Steps(first));

        for (int first = 0, last; first < items.Length; first = last + 1)
        {
            last = first;
            while (Continues(first, last))
                last++;
            int position = 0;
            int[] steps = last > first ? Steps(first) : new int[indices[first].Length];
            string Shifted(Match match) =>
                (steps[position], Offset: indices[first][position++] - first) switch
                {
                    (0, _) => match.Value,
                    (_, 0) => index,
                    (_, var offset) => $"{index} {(offset < 0 ? '-' : '+')} {Math.Abs(offset)}",
                };
            yield return (first, last, Index().Replace(items[first], Shifted));
        }
    }

    [GeneratedRegex(@"(?<=\w\[)[0-9]{1,9}(?=\])|(?<=\w\()[0-9]{1,9}(?=\))")]
    private static partial Regex Index();
}
