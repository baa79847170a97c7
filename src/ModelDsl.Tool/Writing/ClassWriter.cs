using System.Globalization;
using ModelDsl.Tool.Structure;
using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Writing;

/// <summary>Writes a sorted model as a <c>[Model]</c> class.</summary>
internal sealed class ClassWriter
{
    private readonly SortedModel sorted;
    private readonly Names names;
    private readonly ProblemPlan plan;
    private readonly Links links;
    private readonly Members members;
    private readonly MethodWriter methods;
    private readonly Vocabulary words;
    private readonly Code code = new();
    private readonly string index;

    public ClassWriter(SortedModel sorted)
    {
        this.sorted = sorted;
        ClassName = new Names(Names.OfEveryClass.Except(["Math", "Problem"])).Take(Model.Name);
        string math = ClassName == "Math" ? "System.Math" : "Math";
        names = new([ClassName.TrimStart('@'), .. Names.OfEveryClass]);
        plan = new(sorted);
        links = new(sorted);
        Variable[] variables = [.. Model.Variables.Where(variable => variable.IsDeclared), .. plan.Added, .. links.Added];
        members = new(sorted, [.. variables.Union(sorted.States).Union(sorted.Algebraics)], names);
        index = names.Take(names.IsTaken("i") ? "index" : "i");
        methods = new(names, math);
        words = new(sorted, members, names, methods, math);
    }

    public string ClassName { get; }

    private FlatModel Model => sorted.Flat;

    public string Write(string origin)
    {
        WriteHeader(origin);
        foreach (var kind in Enum.GetValues<MemberKind>().Where(kind => kind < MemberKind.Output))
            WriteMembers(kind);
        WriteTime();
        WriteDerivatives();
        WriteResiduals();
        WriteResets();
        WriteMembers(MemberKind.Output);
        WriteProblem();
        WriteMembers(MemberKind.DependentParameter, "Parameters that follow from others");
        WriteMembers(MemberKind.Alias, "Variables that equal others");
        code.Paragraph();
        words.WriteHelpers(code);
        methods.WriteAll(code);
        code.Close();
        return code.ToString();
    }

    private static string Attribute(string name, IEnumerable<string> settings) =>
        string.Join(", ", settings) is { Length: > 0 } all ? $"[{name}({all})]" : $"[{name}]";

    private void WriteHeader(string origin)
    {
        code.Line($"// Imported from {Text.Xml(origin)} by `modeldsl import`. This file is yours to edit.");
        code.Line("");
        code.Line("using System;");
        code.Line("using ModelDsl;");
        code.Line("");
        code.Line("#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.");
        code.Line("#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.");
        code.Line("");
        code.Summary(Model.Description);
        if (Model.Notes.Count > 0)
        {
            code.Line("/// <remarks>");
            foreach (string note in Model.Notes)
                code.Documentation($"<para>{Text.Xml(note)}</para>");
            code.Line("/// </remarks>");
        }
        code.Line("[Model]");
        code.Open($"public partial class {ClassName}");
    }

    private void WriteMembers(MemberKind kind, string heading = "")
    {
        code.Paragraph(heading);
        foreach (var member in members.All.Where(member => member.Kind == kind))
            Limits.Descend(member.Elements[0].At, () => WriteMember(member));
    }

    private void WriteMember(Member member)
    {
        var first = member.Elements[0];
        code.Summary(first.Description);
        if (!member.IsStored)
        {
            string[] unit = first.Unit == "" ? [] : [$"Unit = {Text.Quoted(first.Unit)}"];
            string[] length = member.Elements.Length < Vocabulary.MinIndexedLength ? [] : [$"Length = {member.Elements.Length}"];
            WriteComputed(Attribute("Output", [.. length, .. unit]), member.Name, member, element =>
                words.Definition(element, member.Name)
            );
            return;
        }

        double[] values = Array.ConvertAll(member.Elements, StoredValue);
        string[] items = Array.ConvertAll(values, Text.Number);
        string type = "double";
        string head = member.IsArray ? "public static readonly" : "public const";
        if (member.Kind == MemberKind.Delayed)
        {
            var (source, time) = links.Delays[first];
            head = $"[Delayed(nameof({members.Access(source)}), By = nameof({members.Access(time)}))] public";
        }
        else if (member.Kind != MemberKind.Constant)
            head = $"{Attribute($"{member.Kind}", members.Settings(first))} public";
        else if (first.Sort == Sort.Boolean)
            (type, items) = ("bool", Array.ConvertAll(values, value => value != 0 ? "true" : "false"));
        else if (first.Sort == Sort.Integer && Array.TrueForAll(items, item => item.All(c => c == '-' || char.IsAsciiDigit(c))))
            type = "int";

        if (member.IsArray)
            code.List($"{head} {type}[] {member.Name} =", items);
        else
            code.Member($"{head} {type} {member.Name} =", items[0]);
    }

    /// <summary>An expression with a value for each element of a member.</summary>
    private void WriteComputed(string attribute, string name, Member shape, Func<Variable, string> item)
    {
        string[] items = [.. shape.Elements.Select(item)];
        if (!shape.IsArray)
            code.Member($"{attribute} public double {name} =>", items[0]);
        else if (items.Length < Vocabulary.MinIndexedLength)
            code.List($"{attribute} public double[] {name} =>", items);
        else
            code.Cases($"{attribute} public double {name}(int {index}) =>", index, [.. IndexedBody.Runs(items, index)]);
    }

    private double StoredValue(Variable variable) =>
        sorted.Start[variable] is var value && double.IsFinite(value) ? value
        : !variable.IsConstantInTime ? sorted.Start.Of(variable.StartOrZero)
        : double.IsInfinity(value) ? value
        : throw new ImportException(variable.At, $"The value of {variable} is not a number.");

    private void WriteTime()
    {
        code.Paragraph();
        double start = Model.Goal?.StartTime ?? 0;
        string elapsed = start == 0 ? words.Time : names.Take("elapsed");
        code.Line($"[Time(Unit = \"s\")] public double {elapsed};");
        if (start != 0)
            code.Line($"[Output(Unit = \"s\")] public double {words.Time} => {Text.Number(start)} + {elapsed};");
    }

    private void WriteDerivatives()
    {
        code.Paragraph();
        foreach (var state in members.All.Where(member => member.Kind == MemberKind.State))
        {
            string attribute = $"[Derivative(nameof({state.Name}))]";
            var rate = Vocabulary.RateOf(state.Elements[0]).Variable;
            if (rate is not null && words.Rates.TryGetValue(rate, out string? name))
            {
                WriteComputed(attribute, name, state, _ => words.Definition(rate, name));
                continue;
            }

            // Where the derivative is an unknown or a state itself, that has the usual name.
            string prefix = state.Elements.Any(element => element.Derivative is { } own && members.Of(own) is not null) ? "rate" : "der";
            WriteComputed(attribute, names.Take($"{prefix}({state.SourceName})"), state, element =>
                words.Write(Vocabulary.RateOf(element))
            );
        }
    }

    private void WriteResiduals()
    {
        code.Paragraph();
        foreach (var equation in sorted.Residuals)
        {
            code.Summary($"From the equation in line {equation.At.Line}");
            code.Member($"[Residual] public double {names.Numbered("residual")} =>", words.Write(equation.Residual));
        }
    }

    private void WriteResets()
    {
        code.Paragraph();
        foreach (var resets in sorted.Resets.GroupBy(reset => (State: members.Of(reset.State)!, reset.Trigger)))
        {
            var (state, trigger) = resets.Key;
            var after = resets.ToDictionary(reset => reset.State, reset => reset.Value);
            WriteComputed(
                $"[Reset(nameof({state.Name}), When = nameof({members.Access(links.Triggers[trigger])}))]",
                names.Take($"new({state.SourceName})"),
                state,
                element => words.Write(after.GetValueOrDefault(element) ?? element)
            );
        }
    }

    private void WriteProblem()
    {
        code.Paragraph();
        if (Model.Goal is not null)
        {
            code.Summary("The problem that the source states, on so many equal intervals.");
            code.Member($"public static Problem<{ClassName}> Pose(int intervals) =>", $"new {ClassName}().ToProblem(intervals)");
            code.Paragraph();
        }
        code.Summary(
            Model.Goal is null ? "A problem with the starts and the limits that the source states." : "The same, for this instance."
        );
        code.Chain(
            $"public Problem<{ClassName}> ToProblem({(Model.Goal is null ? "" : "int intervals")}) =>",
            $"{(ClassName == "Problem" ? "ModelDsl." : "")}Problem.For(this)",
            [.. plan.Calls.Select(call => Rendered(call).Replace("+ -1 * ", "- ", StringComparison.Ordinal))]
        );
    }

    private string Rendered(object? part) =>
        part switch
        {
            FormattableString text => string.Format(CultureInfo.InvariantCulture, text.Format, [.. text.GetArguments().Select(Rendered)]),
            Variable variable => $"Vars.{(variable == Model.Time ? words.Time : members.Access(variable))}",
            double number => Text.Number(number),
            _ => $"{part}",
        };
}
