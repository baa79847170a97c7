using Markdig;
using Markdig.Syntax;

namespace ModelDsl.Tests.Manual;

/// <summary>A fenced block of a page, with the heading that it stands under.</summary>
internal sealed record Block(string Heading, string Text)
{
    /// <param name="page">From the checkout's root.</param>
    /// <param name="languages">The names that may follow the fence.</param>
    public static Block[] In(string page, params string[] languages)
    {
        string text = File.ReadAllText(Path.Combine(Checkout.Root, page));
        var document = Markdown.Parse(text);
        string Heading(FencedCodeBlock block) =>
            document.Descendants<HeadingBlock>().Last(heading => heading.Line < block.Line).Span is var span
                ? text[span.Start..(span.End + 1)].Trim('#', ' ')
                : "";
        return
        [
            .. document
                .Descendants<FencedCodeBlock>()
                .Where(block => languages.Contains(block.Info, StringComparer.OrdinalIgnoreCase))
                .Select(block => new Block(Heading(block), $"{block.Lines}\n")),
        ];
    }

    public static Block[] CSharpIn(string page) => In(page, "csharp", "cs", "c#");
}
