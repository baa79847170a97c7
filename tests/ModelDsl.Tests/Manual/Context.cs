using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelDsl.Tests.Manual;

/// <summary>
/// The code that a page's fragments take for granted, from <c>Contexts/PAGE.txt</c>. A line <c>== Heading</c> begins the context of
/// the blocks under that heading; what stands before the first serves all the others, which are compiled together.
/// The blocks take the place of <c>$BLOCK</c>, or else follow. <c>#load "FILE"</c> adds the types of a file of the checkout.
/// For a block that sets a fault beside its mend, the line goes on with the lines of each: <c>== MDSL007 | bad 1 2 | good 3</c>.
/// </summary>
internal sealed partial record Context(string Heading, string Code, (bool IsBad, int[] Lines)[] Variants)
{
    private const string Place = "$BLOCK";

    /// <summary>The last is the whole page's, and has an empty heading.</summary>
    public static Context[] Of(string page)
    {
        string path = Path.Combine(
            Checkout.Root,
            "tests",
            "ModelDsl.Tests",
            "Manual",
            "Contexts",
            Path.GetFileNameWithoutExtension(page) + ".txt"
        );
        string[] parts = Headers().Split(File.Exists(path) ? File.ReadAllText(path) : "");
        return [.. parts[1..].Chunk(2).Select(part => Parse(part[0].Split(" | "), part[1])), new("", parts[0], [])];
    }

    public bool Covers(Block block) => block.Heading.StartsWith(Heading, StringComparison.Ordinal);

    public string Around(IEnumerable<string> blocks)
    {
        string code = Loads().Replace(Code, load => Snippets.Types(File.ReadAllText(Path.Combine(Checkout.Root, load.Groups[1].Value))));
        return Snippets.Join(
            code.Contains(Place, StringComparison.Ordinal)
                ? [code.Replace(Place, $"\n{string.Concat(blocks)}\n", StringComparison.Ordinal)]
                : [code, .. blocks]
        );
    }

    private static Context Parse(string[] header, string code) =>
        new(
            header[0],
            code,
            [
                .. header[1..]
                    .Select(variant => variant.Split(' '))
                    .Select(words =>
                        (words[0] == "bad", Array.ConvertAll(words[1..], line => int.Parse(line, CultureInfo.InvariantCulture)))
                    ),
            ]
        );

    [GeneratedRegex("^== (.+)$", RegexOptions.Multiline)]
    private static partial Regex Headers();

    [GeneratedRegex("^#load \"(.+)\"$", RegexOptions.Multiline)]
    private static partial Regex Loads();
}
