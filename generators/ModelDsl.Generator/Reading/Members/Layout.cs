using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Code;
using static ModelDsl.Generator.Definitions.CSharpText;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>Flattens a model and its parts, pairs each state with its derivative, and gives each variable its slots.</summary>
internal sealed class Layout
{
    private readonly ReadingContext context;
    private readonly Interpreter interpreter;
    private readonly List<Occurrence> all = [];
    private readonly Dictionary<Occurrence, int> firstSlots = [];
    private readonly Dictionary<Occurrence, int[]> unknownLeaves = [];

    public Layout(ReadingContext context, Interpreter interpreter, IReadOnlyList<AnnotatedMember> members, UnknownChanges? changes = null)
    {
        this.context = context;
        this.interpreter = interpreter;
        Flatten(new(context.Model, "", "model") { IsPart = true }, members);
        PairDerivatives();
        AllocateTime();
        foreach (var kind in new[] { Kind.State, Kind.Algebraic, Kind.ImplicitDerivative, Kind.Control, Kind.Parameter })
        {
            // The delayed variables follow the controls.
            foreach (var variable in Of(kind).OrderBy(variable => variable.Member.Source is not null))
            {
                if (kind is Kind.Algebraic or Kind.ImplicitDerivative)
                    AllocateUnknown(variable, changes?.Eliminated ?? []);
                else
                    Allocate(variable);
            }

            foreach (var added in kind == Kind.Algebraic ? changes?.Added ?? [] : [])
            {
                int slot = interpreter.Instance.Allocate(added, "0");
                FirstAdded ??= slot;
            }
        }

        interpreter.Instance.Reserve(all.Select(occurrence => occurrence.Name));
    }

    /// <summary>Each derivative or next value, and the states that its elements belong to in turn.</summary>
    public List<(Occurrence Derivative, List<Occurrence> States)> Derivatives { get; } = [];

    /// <summary>The algebraic variables, then the implicit derivatives, as the class declares them.</summary>
    public List<Unknown> Unknowns { get; } = [];

    /// <summary>The slot of the first unknown that the class does not declare.</summary>
    public int? FirstAdded { get; }

    /// <summary>Whether a member has been reported, so that what follows from it is not.</summary>
    public bool HasFaultyMembers => all.Any(occurrence => occurrence.Member.IsFaulty);

    public IEnumerable<Occurrence> Of(Kind kind) => all.Where(occurrence => occurrence.Member.Kind == kind && !occurrence.Member.IsFaulty);

    public IEnumerable<int> SlotsOf(Occurrence variable) => Enumerable.Range(firstSlots[variable], variable.Member.Length ?? 1);

    public IEnumerable<int> LeavesOf(Occurrence unknown) => unknownLeaves[unknown];

    /// <summary>The members that an attribute may mean by a name: that of its own object, or else those of its parts.</summary>
    public List<Occurrence> Named(Occurrence asking, string wanted)
    {
        var own = all.FindAll(other => other.Owner == asking.Owner && other.Member.Name == wanted);
        return own.Count > 0 ? own : Below(asking, wanted, all);
    }

    private static List<Occurrence> Below(Occurrence asking, string wanted, IEnumerable<Occurrence> candidates)
    {
        string prefix = asking.Owner.NameOf("");
        return
        [
            .. candidates.Where(other =>
                other.Name.StartsWith(prefix, StringComparison.Ordinal)
                && new[] { other.Path, other.Name }.Any(path => $".{path}".EndsWith($".{wanted}", StringComparison.Ordinal))
            ),
        ];
    }

    private void Flatten(Stored owner, IReadOnlyList<AnnotatedMember> members)
    {
        foreach (var member in members)
        {
            var occurrence = new Occurrence(owner, member);
            all.Add(occurrence);
            if (member.IsFaulty && member.Kind is < Kind.Derivative or Kind.Part)
                owner.Members[member.Symbol.Root()] = Value.Invalid;
            if (member.IsFaulty || member.Kind != Kind.Part)
                continue;

            string code = Code(occurrence),
                name = occurrence.Name;
            if (member.Length is { } length)
                interpreter.Instance.Check($"Length({code}, {Literal(name)}, {length})");
            owner.Members[member.Symbol.Root()] = member.Length is null
                ? Part(member, name, code)
                : interpreter.MemberArray(
                    name,
                    Enumerable.Range(0, member.Length.Value).Select(index => Part(member, $"{name}[{index}]", $"{code}[{index}]"))
                );
        }
    }

    private Stored Part(AnnotatedMember member, string name, string code)
    {
        context.Steps.Spend(Budget.ReadingSteps / Budget.Quantities);
        var type = member.Symbol.ValueType().ElementType() ?? member.Symbol.ValueType();
        interpreter.Instance.Check($"Class({code}, {Literal(name)}, typeof({type.Code()}))");
        var part = new Stored(type, name, code) { IsPart = true };
        Flatten(part, member.Members);
        return part;
    }

    private void PairDerivatives()
    {
        var states = all.Where(occurrence => occurrence.Member.Kind == Kind.State).ToList();
        var byName = states.ToLookup(state => state.Member.Name);
        var byOwner = states.ToDictionary(state => (state.Owner, state.Member.Name));
        Dictionary<Occurrence, Occurrence> paired = [];
        foreach (var derivative in all.Where(occurrence => occurrence.Member is { State: not null, Kind: not Kind.Reset }))
        {
            var member = derivative.Member;
            string wanted = member.State ?? "";
            var targets = byOwner.TryGetValue((derivative.Owner, wanted), out var own) ? [own] : InParts(derivative, wanted, byName);
            foreach (var state in targets)
            {
                if (paired.TryGetValue(state, out var first))
                    context.Reporter.Report(Faults.SecondDerivative, member.Location, state.Name, first.Name);
                else
                    paired[state] = derivative;
            }

            if (targets.Count == 0 || targets.Any(state => state.Member.IsFaulty))
                member.IsFaulty = true;
            if (!member.IsFaulty)
                FitLength(member, targets);
            if (member.IsFaulty && member.Kind == Kind.ImplicitDerivative)
                derivative.Owner.Members[member.Symbol.Root()] = Value.Invalid;
            if (!member.IsFaulty)
                Derivatives.Add((derivative, targets));
        }

        foreach (var state in states.Where(state => !paired.ContainsKey(state)))
            context.Reporter.Report(Faults.NoDerivative, state.Member.Location, state.Name, state.Member.Name);
    }

    // An owner may give the derivative of its parts' state: by the state's name, or by its path where that is ambiguous.
    private List<Occurrence> InParts(Occurrence derivative, string wanted, ILookup<string, Occurrence> byName)
    {
        var found = Below(derivative, wanted, byName[wanted.Substring(wanted.LastIndexOf('.') + 1)]);
        string[] paths = [.. found.Select(state => state.Path).Distinct()];
        if (paths.Length != 1)
        {
            string problem =
                paths.Length == 0
                    ? "is not a [State] of this class or of its parts"
                    : $"could be {Reporter.List(paths)}. Give that path as a string";
            context.Reporter.Report(Faults.NoSuchState, derivative.Member.Location, derivative.Member.Name, wanted, problem);
        }

        return paths.Length == 1 ? found : [];
    }

    private void FitLength(AnnotatedMember member, List<Occurrence> states)
    {
        int count = states.Sum(state => state.Member.Length ?? 1);
        if (member.IsIndexed && member.Length is null)
            member.Quantity = member.Quantity with { Length = count };
        if ((member.Length ?? 1) == count)
            return;
        member.IsFaulty = true;
        context.Reporter.Report(
            Faults.InvalidLength,
            member.Location,
            member.Name,
            member.IsIndexed
                ? $"has {member.Length} elements, but its state has {count}. Remove the Length"
                : $"is one number, but its state has {count} elements. Make it a method of the index, or an array"
        );
    }

    // All [Time] members are the same time. The one nearest the model names it and gives its value.
    private void AllocateTime()
    {
        var clocks = Of(Kind.Time).OrderBy(clock => clock.Name.Count(letter => letter == '.')).ToList();
        if (clocks is [var first, ..])
            interpreter.Instance.Allocate(first.Quantity, Code(first));
        else
            interpreter.Instance.Allocate(
                new(Unique("Time", new HashSet<string>(all.Select(occurrence => occurrence.Name))), Kind.Time, null),
                "0"
            );
        foreach (var clock in clocks)
            clock.Owner.Members[clock.Member.Symbol.Root()] = Input(0);
    }

    private void Allocate(Occurrence variable)
    {
        int first = firstSlots[variable] = interpreter.Instance.Allocate(variable.Quantity, Code(variable));
        variable.Owner.Members[variable.Member.Symbol.Root()] = variable.Member.Length is null
            ? Input(first)
            : interpreter.MemberArray(variable.Name, SlotsOf(variable).Select(Input));
        context.Sources.Code(variable.Member.Symbol);
    }

    private void AllocateUnknown(Occurrence variable, HashSet<string> eliminated)
    {
        var scalars = variable.Quantity.ElementNames.Select(name => variable.Quantity with { Name = name, Length = null }).ToList();
        int[] leaves;
        if (scalars.Any(scalar => eliminated.Contains(scalar.Name)))
        {
            string CodeOf(int index) =>
                variable.Member.Length is null
                    ? Code(variable)
                    : $"{InstanceReader.Checks}.Element({Code(variable)}, {Literal(variable.Name)}, {index})";
            int LeafOf(QuantityDefinition scalar, int index) =>
                eliminated.Contains(scalar.Name)
                    ? context.Graph.Leaf(Op.Direction, Unknowns.Count + index)
                    : context.Graph.Leaf(Op.Input, interpreter.Instance.Allocate(scalar, CodeOf(index)));
            leaves = [.. scalars.Select(LeafOf)];
            variable.Owner.Members[variable.Member.Symbol.Root()] = variable.Member.Length is null
                ? new Scalar(leaves[0])
                : interpreter.MemberArray(variable.Name, leaves.Select(leaf => new Scalar(leaf)));
        }
        else
        {
            Allocate(variable);
            leaves = [.. SlotsOf(variable).Select(slot => Input(slot).Node)];
        }

        unknownLeaves[variable] = leaves;
        string path = variable.Path;
        Unknowns.AddRange(scalars.Zip(leaves, (scalar, leaf) => new Unknown(scalar, path, leaf)));
    }

    private Scalar Input(int slot) => new(context.Graph.Leaf(Op.Input, slot));

    private string Code(Occurrence occurrence) =>
        interpreter.Instance.Accessors.Code(occurrence.Owner, occurrence.Member.Symbol, occurrence.Member.Location);
}
