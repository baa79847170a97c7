using ModelDsl.Tool.Structure;
using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Writing;

/// <summary>How the equations of one class are spelled: by which member each variable is read, and which parts have private ones.</summary>
internal sealed class Vocabulary
{
    /// <summary>A computed array of this length is a method of its index, in which the source's loops are loops again.</summary>
    public const int MinIndexedLength = 6;

    private readonly SortedModel sorted;
    private readonly Members members;
    private readonly Names names;
    private readonly ExpressionWriter expressions;
    private readonly Func<Expr, Expr> inline;
    private readonly OrderedDictionary<Variable, string> helpers = [];
    private readonly HashSet<Expr> owned = [];

    public Vocabulary(SortedModel sorted, Members members, Names names, MethodWriter methods, string math)
    {
        (this.sorted, this.members, this.names) = (sorted, members, names);
        Time = names.Take("time");
        foreach (var state in members.All.Where(member => member is { Kind: MemberKind.State, IsArray: false }))
            if (state.Elements[0] is { Role: Role.Unknown, Derivative: { } rate } && sorted.Definitions.ContainsKey(rate))
                Rates[rate] = names.Take(rate.Name);

        // Other derivatives have no members, and are written out where they are read.
        inline = Rewriting.Expander(variable => HasMember(variable) ? null : ValueOf(variable));
        expressions = new(NameOf, methods.NameOf, math);
        NameParts();
    }

    public string Time { get; }

    /// <summary>The derivatives that are members of their own.</summary>
    public Dictionary<Variable, string> Rates { get; } = [];

    private IEnumerable<Variable> Computed => members.All.Where(member => !member.IsStored).SelectMany(m => m.Elements).Where(IsComputed);

    public static Expr RateOf(Variable state) => state.Role == Role.Held ? 0 : state.Derivative!;

    public string Write(Expr expr) => expressions.Write(inline(expr).AsNumber());

    /// <summary>The right side for a variable, or for an element, in the public member of that name.</summary>
    public string Definition(Variable variable, string member) =>
        helpers.ContainsKey(variable) || members.Of(variable) is { IsStored: true }
            ? Write(variable)
            : Body(Inlined(variable).AsNumber(), member);

    public void WriteHelpers(Code code)
    {
        foreach (var (variable, name) in helpers)
            code.Member($"private {ExpressionWriter.TypeOf(variable)} {name} =>", Body(Inlined(variable), name));
        foreach (var (part, name) in expressions.Named.Where(part => !owned.Contains(part.Key)))
            code.Member($"private {ExpressionWriter.TypeOf(part)} {name} =>", expressions.Spell(part));
    }

    private bool HasMember(Variable variable) =>
        variable == sorted.Flat.Time || members.Of(variable) is not null || Rates.ContainsKey(variable);

    private bool IsComputed(Variable variable) => members.Of(variable) is { IsStored: false };

    private Expr ValueOf(Variable variable) =>
        sorted.Definitions.GetValueOrDefault(variable)
        ?? variable.Binding
        ?? throw ImportException.Unsupported(variable.At, $"A use of {variable}, which no equation has,");

    private Expr Inlined(Variable variable) => inline(ValueOf(variable));

    private string Body(Expr value, string name) =>
        expressions.Named.GetValueOrDefault(value) == name ? expressions.Spell(value) : expressions.Write(value);

    private void NameParts()
    {
        Expr[] roots =
        [
            .. Computed.Concat(Rates.Keys).Select(Inlined),
            .. sorted.States.Select(state => inline(RateOf(state))),
            .. sorted.Residuals.Select(equation => inline(equation.Residual)),
            .. sorted.Resets.Select(reset => inline(reset.Value)),
        ];

        // An output is a number, and cannot read itself. So Booleans and the elements of a circular array get private members.
        HashSet<Variable?> read = [.. roots.Nodes().Select(node => node.Variable)];
        foreach (var array in Computed.Where(read.Contains).GroupBy(members.Of))
        {
            bool isCircular = array.Key!.IsArray && Graphs.Reached(ReadBy(array.Key), ReadBy).Contains(array.Key);
            foreach (var variable in array.Where(variable => variable.Sort == Sort.Boolean || isCircular))
                helpers[variable] = names.Take(variable.Sort == Sort.Boolean ? $"is({variable})" : variable.Name);
        }

        // A repeated part is called by the variable that it defines, if there is one.
        Dictionary<Expr, Variable> owners = [];
        foreach (var variable in Computed.Concat(Rates.Keys))
            if (helpers.ContainsKey(variable) || (variable.Sort != Sort.Boolean && members.Of(variable)?.IsArray != true))
                owners.TryAdd(Inlined(variable), variable);
        owned.UnionWith(owners.Keys);
        Dictionary<Expr, string> hints = [];
        foreach (var variable in sorted.Definitions.Keys.Where(variable => !HasMember(variable)))
            hints.TryAdd(Inlined(variable), variable.Name);
        string Name(Expr part) =>
            owners.TryGetValue(part, out var owner) ? NameOf(owner)
            : hints.TryGetValue(part, out string? hint) ? names.Take(hint)
            : names.Numbered("term");
        expressions.NameParts(roots, Name, deservesName: _ => false);
    }

    /// <summary>The computed members that a member's expressions read, also through derivatives.</summary>
    private IEnumerable<Member> ReadBy(Member member)
    {
        IEnumerable<Variable> Inputs(Variable variable) => Inlined(variable).Variables();
        var direct = member.Elements.Where(IsComputed).SelectMany(Inputs);
        return Graphs
            .Reached(direct, variable => Rates.ContainsKey(variable) ? Inputs(variable) : [])
            .Where(IsComputed)
            .Select(v => members.Of(v)!);
    }

    private string NameOf(Variable variable)
    {
        if (variable == sorted.Flat.Time)
            return Time;
        if ((helpers.GetValueOrDefault(variable) ?? Rates.GetValueOrDefault(variable)) is { } own)
            return own;
        string access = members.Access(variable);
        return (members.Of(variable)!, variable.Sort) switch
        {
            ({ Kind: MemberKind.Constant }, Sort.Integer) => $"(double){access}",
            ({ Kind: MemberKind.Constant }, _) => access,
            (_, Sort.Boolean) => $"{access} > 0.5",
            ({ IsStored: false, Elements.Length: >= MinIndexedLength }, _) => access.Replace('[', '(').Replace(']', ')'),
            _ => access,
        };
    }
}
