using System.Text.RegularExpressions;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator.Reading;

/// <summary>One state takes the value of a row where the guard, which the user calls by a name, falls through zero.</summary>
internal sealed record Reset(int Slot, Row Row, string When, int Guard);

/// <summary>Reads the <c>[Reset]</c> members, and finds the states and the guards that they name.</summary>
internal sealed class ResetReader(ReadingContext context, Equations equations, Layout layout, Slots slots)
{
    private readonly Graph graph = context.Graph;

    public List<Reset> Read()
    {
        List<Reset> resets = [];
        foreach (var reset in layout.HasFaultyMembers ? [] : layout.Of(Kind.Reset))
        {
            var member = reset.Member;
            if (member.When is null)
                Fault(member, "does not say when it acts. Add When = nameof(...) with the state or output that falls through zero");
            else if (Find(reset, member.State, Variables(Kind.State), "a [State]") is { } states)
                resets.AddRange(Read(reset, states));
        }

        foreach (var same in resets.GroupBy(reset => (reset.Slot, reset.Guard)).Where(same => same.Count() > 1))
            Fault(same.Last().Row.Member, $"resets {slots.Name(same.Key.Slot)} at the same moment as '{same.First().Row.Name}'. Keep one");
        return resets;
    }

    /// <summary>After a reduction of the index. The projection onto the ties would undo a part of such a reset.</summary>
    public static void RefuseTiedStates(ReadingContext context, Equations equations, Slots slots)
    {
        HashSet<string> tied = [.. equations.All.SelectMany(entry => entry.Quantity.Sources ?? new([]))];
        foreach (var (slot, row, _, _) in equations.Resets.Where(reset => tied.Contains(slots.Name(reset.Slot))))
        {
            string problem = $"resets {slots.Name(slot)}, which a residual ties to other states. Choose states that are free of each other";
            context.Reporter.Report(Faults.InvalidMember, row.Member.Location, row.Member.Name, problem);
        }
    }

    private static string WithoutIndices(string name) => Regex.Replace(name, @"\[\d+\]", "");

    private IEnumerable<(string Name, int Node)> Variables(Kind kind) =>
        Enumerable
            .Range(0, slots.Count)
            .Where(slot => slots.KindOf(slot) == kind)
            .Select(slot => (slots.Name(slot), graph.Leaf(Op.Input, slot)));

    private Reset[] Read(Occurrence reset, List<(string Name, int Node)> states)
    {
        var member = reset.Member;
        var candidates = Variables(Kind.State)
            .Concat(layout.Unknowns.Select(unknown => (unknown.Quantity.Name, unknown.Leaf)))
            .Concat(equations.Of(Kind.Output).Select(row => (row.Name, row.Node)));
        if (Find(reset, member.When, candidates, "a state, an algebraic variable or an output") is not { } guards)
            return [];
        if (member.IsIndexed)
            member.Quantity = member.Quantity with { Length = states.Count };
        else if (states.Count > 1)
            return Fault(member, $"is one number, but its state has {states.Count} elements. Make it a method of the index, or an array");
        if (guards.Count != 1 && guards.Count != states.Count)
            return Fault(member, $"resets {states.Count} states, but '{member.When}' has {guards.Count} elements");

        // A control jumps between two segments, and neither of them would see the guard fall.
        var inputs = graph
            .Cone(guards.Select(guard => guard.Node))
            .Where(node => graph[node] == Op.Input && graph.Data(node) < slots.Count);
        if (inputs.Select(node => (int)graph.Data(node)).Where(slot => slots.KindOf(slot) == Kind.Control).ToList() is [var control, ..])
            return Fault(
                member,
                $"acts when '{member.When}' falls through zero, which depends on the control {slots.Name(control)} and so can jump past "
                    + "zero at a node. Use a parameter or a state in its place"
            );
        return
        [
            .. equations
                .Read(reset)
                .Select((row, i) => (row, state: states[i], guard: guards[Math.Min(i, guards.Count - 1)]))
                .Select(each => new Reset((int)graph.Data(each.state.Node), each.row, each.guard.Name, each.guard.Node)),
        ];
    }

    /// <summary>
    /// The elements of the owner's own member with a name, or else of the one member of its parts with that name or path.
    /// </summary>
    private List<(string Name, int Node)>? Find(Occurrence reset, string? wanted, IEnumerable<(string Name, int Node)> all, string what)
    {
        string prefix = reset.Owner.NameOf("");
        var within = all.Where(candidate => candidate.Name.StartsWith(prefix, StringComparison.Ordinal)).ToList();
        List<(string Name, int Node)> Where(Func<string, bool> matches) =>
            [
                .. within.Where(candidate =>
                    candidate.Name.Substring(prefix.Length) is var name && (matches(name) || matches(WithoutIndices(name)))
                ),
            ];
        var found = Where(name => name == wanted) is [_, ..] own
            ? own
            : Where(name => name.EndsWith($".{wanted}", StringComparison.Ordinal));
        string[] paths = [.. found.Select(candidate => WithoutIndices(candidate.Name)).Distinct()];
        if (paths.Length == 1)
            return found;
        string problem =
            paths.Length == 0
                ? $"is not {what} of this class or of its parts"
                : $"could be {Reporter.List(paths)}. Give that path as a string";
        Fault(reset.Member, $"names '{wanted}', which {problem}");
        return null;
    }

    private Reset[] Fault(AnnotatedMember member, string problem)
    {
        context.Reporter.Report(Faults.InvalidMember, member.Location, member.Name, problem);
        return [];
    }
}
