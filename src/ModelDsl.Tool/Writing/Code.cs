using System.Text;

namespace ModelDsl.Tool.Writing;

/// <summary>Lines of C#, indented and wrapped.</summary>
internal sealed class Code
{
    private const string Step = "    ";

    private readonly StringBuilder text = new();
    private string indent = "";
    private bool isFirstInBlock;
    private string? paragraph;

    /// <summary>Begins a paragraph, which appears only if a line follows.</summary>
    public void Paragraph(string heading = "") => paragraph = heading;

    public void Line(string line)
    {
        if (paragraph is { } heading)
            text.Append(isFirstInBlock ? "" : "\n").Append(heading == "" ? "" : $"{indent}// {heading}\n\n");
        (paragraph, isFirstInBlock) = (null, false);
        Limits.Spend(0.1 * line.Length);
        text.Append(line == "" ? "" : indent).Append(line).Append('\n');
    }

    public void Open(string head)
    {
        Line(head);
        Line("{");
        indent += Step;
        isFirstInBlock = true;
    }

    public void Close()
    {
        indent = indent[Step.Length..];
        paragraph = null;
        Line("}");
    }

    public override string ToString() => text.ToString();

    public void Summary(string words)
    {
        if (Text.Xml(words) is { Length: > 0 } escaped)
            Documentation($"<summary>{escaped}</summary>");
    }

    public void Documentation(string xml) => Wrap(xml, "/// ", "/// ");

    /// <summary>A declaration or a statement. Its head may hold a string, so only the value is wrapped.</summary>
    public void Member(string head, string value)
    {
        if (Fits(head, value))
        {
            Line($"{head} {value};");
            return;
        }
        Line(head);
        Wrap($"{value};", Step, Step);
    }

    /// <summary>A collection expression. If it needs several lines, each item that is more than a word has its own.</summary>
    public void List(string head, string[] items)
    {
        string value = $"[{string.Join(", ", items)}]";
        if (Fits(head, value) || !Array.Exists(items, item => item.Contains(' ', StringComparison.Ordinal)))
        {
            Member(head, value);
            return;
        }
        Line(head);
        Line("[");
        foreach (string item in items)
            Wrap($"{item},", Step, Step + Step);
        Line("];");
    }

    /// <summary>A switch expression over consecutive ranges of an index.</summary>
    public void Cases(string head, string index, (int First, int Last, string Text)[] cases)
    {
        if (cases is [var only])
        {
            Member(head, only.Text);
            return;
        }
        Line($"{head} {index} switch");
        Line("{");
        foreach (var (first, last, value) in cases)
            Wrap($"{(last == cases[^1].Last ? "_" : first == last ? $"{last}" : $"<= {last}")} => {value},", Step, Step + Step);
        Line("};");
    }

    public void Chain(string head, string first, string[] calls)
    {
        if (calls is [])
        {
            Member(head, first);
            return;
        }
        Line(head);
        Line(Step + first);
        for (int i = 0; i < calls.Length; i++)
            Wrap($".{calls[i]}{(i == calls.Length - 1 ? ";" : "")}", Step + Step, Step + Step + Step);
    }

    private bool Fits(string head, string value) => $"{indent}{head} {value};".Length <= Text.Columns;

    private void Wrap(string words, string first, string later)
    {
        foreach (string line in Text.Wrapped(words, indent + first, indent + later))
            Line(line[indent.Length..]);
    }
}
