using System.Text.RegularExpressions;
using ModelDsl.Tool.Structure;
using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Writing;

/// <summary>In the order in which the class lists them.</summary>
internal enum MemberKind
{
    Constant,
    Parameter,
    Control,
    State,
    Algebraic,
    Delayed,
    Output,
    DependentParameter,
    Alias,
}

/// <summary>A public member for one variable, or for all elements of an array.</summary>
internal sealed record Member(string Name, string SourceName, MemberKind Kind, Variable[] Elements, bool IsArray)
{
    public bool IsStored => Kind < MemberKind.Output;
}

/// <summary>
/// Decides which member holds each variable. An array of the source is an array in C# too, counted from 0 and row by row. If its elements
/// differ in kind or in bounds, they have members of their own, and the array is an output that lists them.
/// </summary>
internal sealed partial class Members
{
    private const int MinRun = 4;

    private readonly SortedModel sorted;
    private readonly HashSet<Variable> algebraics;
    private readonly Dictionary<Variable, (Member Member, int Index)> places = [];

    public Members(SortedModel sorted, List<Variable> variables, Names names)
    {
        this.sorted = sorted;
        algebraics = [.. sorted.Algebraics];

        // Bounds make constants of parameters, so they come before any kind is decided.
        foreach (var variable in variables.Where(variable => KindOf(variable) is > MemberKind.Constant and < MemberKind.Delayed))
            Bounds.Of(variable);

        var groups = variables.GroupBy(variable =>
            Element().Match(variable.Name) is { Success: true } match ? match.Groups[1].Value : (object)variable
        );
        List<Member> members = [];
        foreach (var group in groups)
        {
            Variable[] elements = [.. group];
            if (group.Key is not string array)
                members.Add(new("", elements[0].Name, KindOf(elements[0]), elements, IsArray: false));
            else if (
                elements.DistinctBy(Declaration).Count() == 1
                && (elements[0].Sort == Sort.Real || KindOf(elements[0]) == MemberKind.Constant)
            )
                members.Add(new("", array, KindOf(elements[0]), elements, IsArray: true));
            else
            {
                members.Add(new("", array, MemberKind.Output, elements, IsArray: true));
                members.AddRange(StoredParts(elements));
            }
        }

        // A name that needs no change is never the one that gives way.
        string[] taken = new string[members.Count];
        foreach (var (index, member) in members.Index().OrderBy(member => !Names.IsIdentifier(member.Item.SourceName)))
            taken[index] = names.Take(member.SourceName);
        All = [.. members.Select((member, index) => member with { Name = taken[index] })];
        foreach (var member in All)
        foreach (var (index, element) in member.Elements.Index())
            places[element] = (member, index);
    }

    public Member[] All { get; }

    public Member? Of(Variable variable) => places.TryGetValue(variable, out var place) ? place.Member : null;

    /// <summary>The member, with its index if it is an array.</summary>
    public string Access(Variable variable) =>
        places[variable] is var (member, index) && member.IsArray ? $"{member.Name}[{index}]" : member.Name;

    /// <summary>The arguments of a stored variable's attribute.</summary>
    public IEnumerable<string> Settings(Variable variable)
    {
        var kind = KindOf(variable);
        if (kind == MemberKind.Parameter && variable.Free == true)
            yield return "Free = true";
        if (variable.Sort != Sort.Real && (kind == MemberKind.Control || (kind == MemberKind.Parameter && variable.Free == true)))
            yield return "Integer = true";
        var (min, max) = Bounds.Of(variable);
        if (double.IsFinite(min))
            yield return $"Min = {Text.Number(min)}";
        if (double.IsFinite(max))
            yield return $"Max = {Text.Number(max)}";
        if (variable.Nominal is { } nominal && Math.Abs(sorted.Start.Of(nominal)) is var size and > 0 and < double.PositiveInfinity)
            yield return $"Nominal = {Text.Number(size)}";
        if (variable.Unit != "")
            yield return $"Unit = {Text.Quoted(variable.Unit)}";
    }

    /// <summary>Neighbours that are declared alike share an array, as the inner cells of a grid do.</summary>
    private IEnumerable<Member> StoredParts(Variable[] elements)
    {
        for (int first = 0, count; first < elements.Length; first += count)
        {
            var (head, kind) = (elements[first], KindOf(elements[first]));
            count = head.Sort == Sort.Real ? elements.Skip(first).TakeWhile(other => Declaration(other) == Declaration(head)).Count() : 1;
            var run = elements[first..(first + count)];
            if (kind >= MemberKind.Output)
                continue;
            if (count >= MinRun)
                yield return new("", $"{head.Name} to {run[^1].Name[run[^1].Name.LastIndexOf('[')..]}", kind, run, IsArray: true);
            else
                foreach (var element in run)
                    yield return new("", element.Name, kind, [element], IsArray: false);
        }
    }

    private MemberKind KindOf(Variable variable) =>
        variable switch
        {
            { IsNamedByAttribute: true } => MemberKind.Parameter,
            { Role: Role.Constant } or { Role: Role.Parameter, Sort: not Sort.Real, Binding.IsLiteral: true } => MemberKind.Constant,
            { Role: Role.Parameter, Binding: { } value } when value.Variables().Any(v => v.Role == Role.Parameter) =>
                MemberKind.DependentParameter,
            { Role: Role.Parameter } => variable.Sort == Sort.Real || variable.Binding is null ? MemberKind.Parameter : MemberKind.Constant,
            { Role: Role.Input } => MemberKind.Control,
            { Role: Role.Delayed } => MemberKind.Delayed,
            _ when sorted.States.Contains(variable) => MemberKind.State,
            _ when algebraics.Contains(variable) => MemberKind.Algebraic,
            _ => sorted.Definitions[variable] is { Op: Op.Variable or Op.Number } or { Op: Op.Negate, Depth: 2 }
                ? MemberKind.Alias
                : MemberKind.Output,
        };

    private string Declaration(Variable variable) =>
        KindOf(variable) is var kind && kind is > MemberKind.Constant and < MemberKind.Delayed
            ? $"{kind} {string.Join(' ', Settings(variable))}"
            : $"{kind}";

    [GeneratedRegex(@"^(.+)\[[0-9,]+\]$")]
    private static partial Regex Element();
}
