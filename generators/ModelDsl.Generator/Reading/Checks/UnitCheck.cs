using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Members;
using ModelDsl.Generator.Units;

namespace ModelDsl.Generator.Reading.Checks;

/// <summary>Follows the declared units through the equations, and reports where they clash.</summary>
/// <remarks>
/// A literal, a constant or a variable without a unit may have any. Null stands for that: it takes the other side's unit in a sum, and
/// leaves that of a product unknown. So a factor that converts units, or an empirical one, raises no alarm.
/// </remarks>
internal sealed class UnitCheck
{
    private readonly ReadingContext context;
    private readonly Graph graph;
    private readonly Dictionary<int, Unit?> ofNodes = [];
    private readonly Dictionary<int, Unit?> ofSlots = [];
    private readonly Dictionary<int, Unit?> ofOutputs = [];
    private readonly Dictionary<AnnotatedMember, Unit?> declared = [];

    /// <summary>The one being checked. An operation with no place of its own is reported there.</summary>
    private AnnotatedMember member = null!;

    private UnitCheck(ReadingContext context) => (this.context, graph) = (context, context.Graph);

    public static void Run(ReadingContext context, Layout layout, Equations equations)
    {
        if (context.ChecksUnits && !context.Reporter.HasErrors)
            new UnitCheck(context).Check(layout, equations);
    }

    private static Unit? At(Dictionary<int, Unit?> units, int key) => units.TryGetValue(key, out var unit) ? unit : null;

    private void Check(Layout layout, Equations equations)
    {
        var time = ofSlots[0] = layout.Of(Kind.Time).Select(clock => Declared(clock.Member)).FirstOrDefault(unit => unit is not null);
        foreach (var variable in new[] { Kind.State, Kind.Algebraic, Kind.Control, Kind.Parameter }.SelectMany(layout.Of))
        foreach (int slot in layout.SlotsOf(variable))
            ofSlots[slot] = Declared(variable.Member);

        // The states' slots follow that of the time, in the order of the derivatives' rows.
        Row[] derivatives = [.. equations.Of(Kind.Derivative)];
        Unit?[] rates = [.. derivatives.Select((_, state) => time is null ? null : At(ofSlots, 1 + state)?.Times(time, -1))];
        foreach (
            var (row, rate) in derivatives.Zip(rates, ValueTuple.Create).Where(pair => pair.Item1.Member.Kind == Kind.ImplicitDerivative)
        )
            ofSlots[(int)graph.Data(row.Node)] = Declared(row.Member) ?? rate;

        // An output's unit stands wherever its expression has none. Two that share an expression may mean different things by it.
        foreach (var same in equations.Of(Kind.Output).Where(row => !graph[row.Node].IsLeaf()).GroupBy(row => row.Node))
            ofOutputs[same.Key] = same.Count() == 1 ? Declared(same.First().Member) : null;

        CheckLinks(layout, equations, time);
        foreach (var (_, row) in equations.All)
            Expect(row, Declared(row.Member), "is declared in");
        foreach (var (row, rate) in derivatives.Zip(rates, ValueTuple.Create))
            Expect(row, rate, "is the derivative of a state, and so must be in");
    }

    /// <summary>A delayed variable has the unit of its source, a delay that of the time, and a next value that of its state.</summary>
    private void CheckLinks(Layout layout, Equations equations, Unit? time)
    {
        var owners = new[] { Kind.State, Kind.Algebraic, Kind.Control, Kind.Parameter, Kind.Output }
            .SelectMany(layout.Of)
            .SelectMany(owner => owner.Quantity.ElementNames.Select((name, index) => (Name: name, Owner: owner, Index: index)))
            .ToLookup(element => element.Name);
        Unit? Of(string name) => owners[name].Select(element => Declared(element.Owner.Member)).FirstOrDefault();
        foreach (var (name, source, by) in equations.Delayed)
        {
            var (_, owner, index) = owners[name].First();
            ofSlots[layout.SlotsOf(owner).ElementAt(index)] = Of(source);
            if (Of(by) is { } unit && time?.IsSameAs(unit) == false)
                context.Reporter.Report(
                    Faults.UnitMismatch,
                    owner.Member.Location,
                    by,
                    $"is in {unit}, but is a delay, and so must be in {time}"
                );
        }

        var outputs = equations.Of(Kind.Output).ToLookup(row => row.Name);
        foreach (var (state, value) in equations.NextValues)
        foreach (var row in outputs[value])
            Expect(row, Of(state), "is the next value of a state in");
    }

    private void Expect(Row row, Unit? expected, string reason)
    {
        member = row.Member;
        graph.Walk(row.Node, node => !ofNodes.ContainsKey(node), node => ofNodes[node] = Infer(node) ?? At(ofOutputs, node));
        if ((ofNodes[row.Node] ?? Declared(row.Member)) is { } found && expected?.IsSameAs(found) == false)
            context.Reporter.Report(Faults.UnitMismatch, member.Location, member.Name, $"comes out in {found}, but {reason} {expected}");
    }

    private Unit? Declared(AnnotatedMember owner)
    {
        if (declared.TryGetValue(owner, out var unit) || owner.Quantity.Unit is not { } text)
            return unit;
        if (!UnitText.TryParse(text, UnitNames.Of, out unit))
            context.Reporter.Report(Faults.UnreadableUnit, owner.Location, owner.Name, text);
        return declared[owner] = unit;
    }

    private Unit? Infer(int node)
    {
        Unit? Of(int position) => ofNodes[graph.Operand(node, position)];
        double? Literal(int position) => graph.ValueOf(graph.Operand(node, position));
        return graph[node] switch
        {
            Op.Input => At(ofSlots, (int)graph.Data(node)),
            Op.Add or Op.Subtract or Op.Min or Op.Max or Op.Hypot or Op.Remainder => Common(node, Of(0), Of(1)),
            Op.LessThan or Op.LessThanOrEqual or Op.Equal or Op.Atan2 => Compared(node, Of(0), Of(1)),
            Op.Choose => Common(node, Of(1), Of(2)),
            Op.Multiply or Op.Divide => Of(1) is { } right ? Of(0)?.Times(right, graph[node] == Op.Divide ? -1 : 1) : null,
            Op.MultiplyAdd => Common(node, Of(1) is { } factor ? Of(0)?.Times(factor) : null, Of(2)),
            Op.Negate or Op.Abs or Op.CopySign or Op.Floor or Op.Ceiling or Op.Truncate or Op.Round or Op.RoundAway => Of(0),
            Op.Sqrt => Of(0)?.Power(0.5),
            Op.Cbrt => Of(0)?.Power(1.0 / 3),
            Op.RootN => Literal(1) is { } degree ? Of(0)?.Power(1 / degree) : null,
            Op.Pow => Literal(1) is { } power ? Of(0)?.Power(power) : Raised(node, Of(1)),

            // The logarithm of a pressure or a concentration is that of its number, as in Antoine's equation.
            Op.Log or Op.Log2 or Op.Log10 or Op.Sign => Unit.One,
            // A sum in an exponent may hold the logarithm of a unit, as in that equation too.
            Op.Exp when graph[graph.Operand(node, 0)] is Op.Add or Op.Subtract => Raised(node, Of(0)),
            Op.Exp or (>= Op.Sin and <= Op.Atanh) or Op.SinPi or Op.CosPi or Op.TanPi => Pure(node, Of(0)),
            _ => null,
        };
    }

    private Unit Compared(int node, Unit? first, Unit? second)
    {
        Common(node, first, second);
        return Unit.One;
    }

    /// <summary>Checks the exponent of a power that may have any unit.</summary>
    private Unit? Raised(int node, Unit? exponent)
    {
        Pure(node, exponent);
        return null;
    }

    private Unit? Common(int node, Unit? first, Unit? second) =>
        first is null || second is null || first.IsSameAs(second) ? first ?? second : Report(node, $"joins {first} and {second}");

    private Unit? Pure(int node, Unit? argument) =>
        argument?.IsSameAs(Unit.One) == false ? Report(node, $"needs a pure number, but gets {argument}") : Unit.One;

    private Unit? Report(int node, string clash)
    {
        context.Sites.TryGetValue(node, out var site);
        context.Reporter.Report(
            Faults.UnitMismatch,
            site?.GetLocation() ?? member.Location,
            site is null ? member.Name : Reporter.Quote(site),
            clash
        );
        return null;
    }
}
