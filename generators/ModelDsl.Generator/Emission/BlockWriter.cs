using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

/// <summary>Writes the statements of one pattern.</summary>
internal sealed class BlockWriter(Graph graph, Pattern pattern, Slots slots, Spelling spelling)
{
    // A value with one use is written into its user, until the line is about this long.
    private const int MaxInlinedLength = 60;

    private readonly List<Instruction> code = pattern.Blocks[0].Code;
    private readonly HashSet<string> names = [.. spelling.Reserved];
    private readonly List<double[]> indexColumns = [];
    private readonly List<double[]> literalColumns = [];
    private int unnamed;

    public void Write(CodeWriter writer, string method, Tables tables)
    {
        var statements = Statements();
        if (!pattern.IsLoop)
        {
            Write(writer, statements);
            return;
        }

        List<string> rows = [];
        if (indexColumns.Count > 0)
        {
            writer.Line($"ref int indexTable = ref {tables.Add(method + "Indices", "int", indexColumns)}[0];");
            rows.Add($"ref int indices = ref Unsafe.Add(ref indexTable, {indexColumns.Count} * i);");
        }

        if (literalColumns.Count > 0)
        {
            writer.Line($"ref double literalTable = ref {tables.Add(method + "Literals", "double", literalColumns)}[0];");
            rows.Add($"ref double literals = ref Unsafe.Add(ref literalTable, {literalColumns.Count} * i);");
        }

        using (writer.Block("for (nint i = first; i < end; i++)"))
            Write(writer, [.. rows, .. statements]);
    }

    private static void Write(CodeWriter writer, List<string> statements)
    {
        foreach (string statement in statements)
        {
            if (statement[0] == '/')
                writer.Gap();
            writer.Line(statement);
        }
    }

    private List<string> Statements()
    {
        var uses = new int[code.Count];
        foreach (var instruction in code)
        {
            // A value that is handed on must be computed where it stands, before its inputs' places are taken.
            foreach (int operand in instruction.Operands)
                uses[operand] += instruction.Verb == Verb.HandOn ? 2 : 1;
        }

        List<string> statements = [];
        var terms = new Term[code.Count];
        for (int position = 0; position < code.Count; position++)
        {
            var (verb, node, operands, address, comment) = code[position];
            if (comment is not null)
                statements.Add(
                    pattern.Blocks.Count == 1 ? $"// {comment}" : $"// {comment}, and {pattern.Blocks.Count - 1} more of the same form"
                );
            if (verb >= Verb.Store)
            {
                statements.Add($"{Place(position)} = {terms[operands[0]].Text};");
                continue;
            }

            terms[position] = verb switch
            {
                Verb.Literal => new(
                    graph[node] switch
                    {
                        Op.True => "(~default(T))",
                        Op.False => "default(T)",
                        _ => $"T.Broadcast({Literal(position)})",
                    }
                ),
                Verb.Load => new(Place(position)),
                _ => spelling.Of(graph[node], graph.Data(node), [.. operands.Select(operand => terms[operand])]),
            };

            string? label = graph[node] == Op.Input ? slots.Name((int)graph.Data(node)) : graph.Label(node);
            bool isStoredNext =
                position + 1 < code.Count && code[position + 1] is { Verb: Verb.Store, Operands: [var stored] } && stored == position;
            if (
                verb == Verb.Literal
                || (uses[position] == 1 && (isStoredNext || (label is null && terms[position].Text.Length <= MaxInlinedLength)))
            )
                continue;
            string name = CSharpText.Identifier(CSharpText.Unique(label is null ? $"v{unnamed++}" : CSharpText.Flatten(label), names));
            statements.Add($"T {name} = {terms[position].Text};");
            terms[position] = new(name);
        }

        return statements;
    }

    private string Place(int position)
    {
        int[] column = [.. pattern.Blocks.Select(block => block.Code[position].Address.Index)];
        int step = column.Length > 1 ? column[1] - column[0] : 0;
        string index;
        if (Enumerable.Range(0, column.Length).All(round => column[round] == column[0] + (step * round)))
            index = LinearIndex(column[0], step);
        else
        {
            index = $"Unsafe.Add(ref indices, {indexColumns.Count})";
            indexColumns.Add(Array.ConvertAll(column, number => (double)number));
        }

        return $"Unsafe.Add(ref {Routine.NameOf(code[position].Address.Buffer)}, {index})";
    }

    private static string LinearIndex(int first, int step)
    {
        if (step == 0)
            return $"{first}";
        string stride = Math.Abs(step) == 1 ? "i" : $"{Math.Abs(step)} * i";
        if (first == 0)
            return stride;
        return step > 0 ? $"{first} + {stride}" : $"{first} - {stride}";
    }

    private string Literal(int position)
    {
        int node = code[position].Node;
        if (pattern.Blocks.All(block => block.Code[position].Node == node))
            return CSharpText.Literal(graph.ValueOf(node)!.Value);
        literalColumns.Add([.. pattern.Blocks.Select(block => graph.ValueOf(block.Code[position].Node)!.Value)]);
        return $"Unsafe.Add(ref literals, {literalColumns.Count - 1})";
    }
}
