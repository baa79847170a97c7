using System.Text;

namespace ModelDsl.Generator.Emission;

/// <summary>Writes indented lines, with one empty line between members.</summary>
internal sealed class CodeWriter
{
    private const int ItemsInLine = 24;

    private readonly StringBuilder text = new();
    private int depth;
    private bool isAtStart = true;

    public void Line(string line)
    {
        text.Append(' ', 4 * depth).Append(line).Append('\n');
        isAtStart = false;
    }

    public void Lines(IEnumerable<string> lines)
    {
        foreach (string line in lines)
            Line(line);
    }

    /// <summary>An empty line, unless a block has just begun.</summary>
    public void Gap()
    {
        if (!isAtStart)
            text.Append('\n');
        isAtStart = true;
    }

    /// <summary>A header and braces, which the result closes.</summary>
    public Scope Block(string header, string open = "{", string close = "}")
    {
        Line(header);
        Line(open);
        depth++;
        isAtStart = true;
        return new(this, close);
    }

    /// <summary>A collection expression between two pieces of code, wrapped if it is long.</summary>
    public void List(string before, IReadOnlyList<string> items, string after)
    {
        if (items.Count <= ItemsInLine)
        {
            Line($"{before}[{string.Join(", ", items)}]{after}");
            return;
        }

        using (Block(before.TrimEnd(), "[", "]" + after))
            Lines(items.Chunks(ItemsInLine).Select(chunk => string.Join(", ", chunk) + ","));
    }

    public override string ToString() => text.ToString();

    internal readonly struct Scope(CodeWriter writer, string close) : IDisposable
    {
        public void Dispose()
        {
            writer.depth--;
            writer.Line(close);
        }
    }
}
