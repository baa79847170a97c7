using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Writing;

/// <summary>Names and writes the methods for the source's functions.</summary>
internal sealed class MethodWriter(Names names, string math)
{
    private readonly OrderedDictionary<Routine, string> methods = [];

    public string NameOf(Routine routine) => methods.GetValueOrDefault(routine) ?? (methods[routine] = names.Take(routine.Name));

    /// <summary>Writes each that has been named. One may call others, which join the list as it is written.</summary>
    public void WriteAll(Code code)
    {
        for (int i = 0; i < methods.Count; i++)
            Write(methods.GetAt(i).Key, code);
    }

    private void Write(Routine routine, Code code)
    {
        var callees = routine.Body.Nodes().Select(node => node.Tag).OfType<Routine>();
        var locals = new Names([.. Names.OfEveryClass, .. callees.Select(callee => NameOf(callee).TrimStart('@'))]);
        var inputs = routine.Inputs.ToDictionary(input => input, input => locals.Take(input.Name));
        var body = new ExpressionWriter(input => inputs[input], NameOf, math);
        bool HasName(Expr part) => part != routine.Body && routine.Locals.ContainsKey(part);
        body.NameParts([routine.Body], part => HasName(part) ? locals.Take(routine.Locals[part]) : locals.Numbered("term"), HasName);

        code.Paragraph();
        code.Summary(routine.Description);
        string signature = $"public static double {NameOf(routine)}({string.Join(", ", inputs.Values.Select(input => $"double {input}"))})";
        if (body.Named.Count == 0)
        {
            code.Member($"{signature} =>", body.Write(routine.Body));
            return;
        }
        code.Open(signature);
        foreach (var (part, local) in body.Named)
            code.Member($"{ExpressionWriter.TypeOf(part)} {local} =", body.Spell(part));
        code.Member("return", body.Write(routine.Body));
        code.Close();
    }
}
