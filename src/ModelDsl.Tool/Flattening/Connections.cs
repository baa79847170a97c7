using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>Connection sets and their equations (Modelica Language Specification, section 9.2).</summary>
internal sealed class Connections(Evaluator evaluator)
{
    private readonly OrderedDictionary<End, Set> sets = [];

    public void Connect(Call call, Scope scope)
    {
        if (call.Arguments is not [{ Value: Reference left }, { Value: Reference right }])
            throw new ImportException(call.At, "connect takes two connectors.");
        var (first, second) = (evaluator.Locate(left, scope), evaluator.Locate(right, scope));
        if (first.Flat.Concat(second.Flat).FirstOrDefault(end => end is not Absent && !IsConnector(end)) is { } other)
            throw other.Mismatch("a connector");

        // A connector of the class itself is seen from its inside, where its flow has the opposite sign.
        bool IsOwn(Reference name) => evaluator.Tree.Find(name, scope).Flat.Any(IsConnector);
        Join(first, IsOwn(left), second, IsOwn(right), call.At);
    }

    /// <summary>Potentials are equal, and flows add up to zero. A flow that nothing outside its component connects is zero.</summary>
    public IEnumerable<Equation> Equations(IEnumerable<Leaf> all)
    {
        foreach (var set in sets.Values.Distinct())
        {
            var first = set.Ends[0].Leaf;
            if (first.Prefixes.HasFlag(Prefix.Flow))
                yield return new(Expr.Sum([.. set.Ends.Select(end => (end.IsOwn ? -1 : 1) * (Expr)end.Leaf.Variable)]), 0, set.At);
            else
                foreach (var end in set.Ends.Skip(1))
                    yield return new(first.Variable, end.Leaf.Variable, set.At);
        }
        foreach (var leaf in all.Where(leaf => leaf.Prefixes.HasFlag(Prefix.Flow) && !sets.ContainsKey(new(leaf, IsOwn: false))))
            yield return new(leaf.Variable, 0, leaf.Variable.At);
    }

    private static bool IsConnector(Value value) => value is Instance { IsConnector: true } or Leaf { IsConnector: true };

    private void Join(Value first, bool firstIsOwn, Value second, bool secondIsOwn, Place at)
    {
        Limits.Spend();
        switch (first, second)
        {
            case (Absent, _) or (_, Absent):
                break;
            case (ArrayValue a, ArrayValue b) when a.Elements.Length == b.Elements.Length:
                foreach (var (left, right) in a.Elements.Zip(b.Elements))
                    Join(left, firstIsOwn, right, secondIsOwn, at);
                break;
            case (Instance a, Instance b) when a.Components.Count() == b.Components.Count():
                foreach (var member in a.Components.ToArray())
                {
                    string name = member.Declaration.Name;
                    var other = evaluator.Tree.MemberOf(b, name)
                        ?? throw new ImportException(at, $"{b.Path} has no {name}, as {a.Path} does.");
                    Join(evaluator.Tree.ValueOf(member), firstIsOwn, other, secondIsOwn, at);
                }
                break;
            case (Leaf a, Leaf b) when a.Variable.IsConstantInTime && b.Variable.IsConstantInTime:
                var equal = Arrays.Operate(evaluator.Read(a), "==", evaluator.Read(b)).Condition;
                evaluator.Model.Assertions.Add(new(equal, $"{a.Variable} and {b.Variable} are connected, and must be equal.", at));
                break;
            case (Leaf a, Leaf b) when Fit(a, b):
                bool isFlow = a.Prefixes.HasFlag(Prefix.Flow);
                Merge(SetOf(new(a, isFlow && firstIsOwn), at), SetOf(new(b, isFlow && secondIsOwn), at));
                break;
            default:
                throw new ImportException(at, "The two connectors differ in their members, their sizes or their flows.");
        }
    }

    private static bool Fit(Leaf a, Leaf b) =>
        (a.Prefixes & Prefix.Flow) == (b.Prefixes & Prefix.Flow)
        && a.Variable.Sort == b.Variable.Sort
        && a.Variable.IsConstantInTime == b.Variable.IsConstantInTime
        && (a.Home, b.Home) == (Home.Model, Home.Model);

    private Set SetOf(End end, Place at) => sets.GetValueOrDefault(end) ?? (sets[end] = new([end], at));

    private void Merge(Set first, Set second)
    {
        if (first == second)
            return;
        var (larger, smaller) = first.Ends.Count >= second.Ends.Count ? (first, second) : (second, first);
        foreach (var end in smaller.Ends)
            sets[end] = larger;
        larger.Ends.AddRange(smaller.Ends);
    }

    private sealed record End(Leaf Leaf, bool IsOwn);

    private sealed record Set(List<End> Ends, Place At);
}
