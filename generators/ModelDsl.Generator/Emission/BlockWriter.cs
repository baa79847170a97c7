using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

/// <summary>Writes the statements of one pattern.</summary>
internal sealed class BlockWriter(
    Graph graph,
    Pattern pattern,
    Slots slots,
    Spelling spelling,
    LineDirectives lines,
    Func<Address, string> nameOfStore
)
{
    // A value with one use is written into its user, until the line is about this long.
    private const int MaxInlinedLength = 60;

    private readonly List<Instruction> code = pattern.Blocks[0].Code;
    private readonly HashSet<string> names = [.. spelling.Reserved];
    private readonly List<double[]> indexColumns = [];
    private readonly List<double[]> literalColumns = [];
    private readonly List<string> statements = [];
    private int unnamed;

    public void Write(CodeWriter writer, string method, Tables tables)
    {
        AddStatements();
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

    private void AddStatements()
    {
        int[] uses = CountUses();
        var terms = new Term[code.Count];

        // For each term, the site of a call of an external function that is written inside it.
        var sites = new int?[code.Count];
        for (int position = 0; position < code.Count; position++)
        {
            var (verb, node, operands, _, comment) = code[position];
            if (comment is not null)
                statements.Add(pattern.IsLoop ? $"// {comment}, and {pattern.Blocks.Count - 1} more of the same form" : $"// {comment}");
            if (verb >= Verb.Store)
            {
                Add($"{Place(position)} = {terms[operands[0]].Text}; // {Meaning(position)}", sites[operands[0]]);
                continue;
            }

            terms[position] = TermAt(position, terms);
            sites[position] = SiteAt(position);
            foreach (int operand in operands)
                sites[position] ??= sites[operand];

            string? label = graph[node] == Op.Input ? slots.Name((int)graph.Data(node)) : graph.Label(node);
            bool isShortAndUnnamed = label is null && terms[position].Text.Length <= MaxInlinedLength;
            bool isInlined = uses[position] == 1 && (isShortAndUnnamed || IsStoredNext(position));
            if (verb == Verb.Literal || isInlined)
                continue;

            string name = CSharpText.Identifier(CSharpText.Unique(label is null ? $"v{unnamed++}" : CSharpText.Flatten(label), names));
            Add($"T {name} = {terms[position].Text};", sites[position]);
            terms[position] = new(name);
            sites[position] = null;
        }
    }

    private void Add(string statement, int? site)
    {
        if (site is null)
            statements.Add(statement);
        else
            statements.AddRange([LineDirectives.Start(site.Value), statement, LineDirectives.End]);
    }

    private int[] CountUses()
    {
        var uses = new int[code.Count];
        foreach (var instruction in code)
        {
            // A value that is handed on counts twice, so that it is not inlined: its inputs' places may be taken before it is stored.
            foreach (int operand in instruction.Operands)
                uses[operand] += instruction.Verb == Verb.HandOn ? 2 : 1;
        }

        return uses;
    }

    private bool IsStoredNext(int position) =>
        position + 1 < code.Count && code[position + 1] is { Verb: Verb.Store, Operands: [var stored] } && stored == position;

    private Term TermAt(int position, Term[] terms)
    {
        var (verb, node, operands, _, _) = code[position];
        return (verb, graph[node]) switch
        {
            (Verb.Literal, Op.True) => new("(~default(T))"),
            (Verb.Literal, Op.False) => new("default(T)"),
            (Verb.Literal, _) => new($"T.Broadcast({Literal(position)})"),
            (Verb.Load, _) => new(Place(position)),
            (_, var op) => spelling.Of(op, graph.Data(node), [.. operands.Select(operand => terms[operand])]),
        };
    }

    // The rounds of a loop may come from different lines, and then no one line is right.
    private int? SiteAt(int position)
    {
        if (code[position].Verb != Verb.Compute || lines.SiteOf(code[position].Node) is not { } site)
            return null;
        return pattern.Blocks.All(block => lines.SiteOf(block.Code[position].Node) == site) ? site : null;
    }

    /// <summary>What a store holds. In a loop, what it holds in the first round and in the last.</summary>
    private string Meaning(int position)
    {
        if (code[position].Verb == Verb.HandOn)
            return "for a later block";
        string first = nameOfStore(code[position].Address);
        return pattern.IsLoop ? $"{first} ... {nameOfStore(pattern.Blocks[^1].Code[position].Address)}" : first;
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
