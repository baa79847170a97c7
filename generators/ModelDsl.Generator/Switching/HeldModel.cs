using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading;
using ModelDsl.Generator.Reading.Reduction;

namespace ModelDsl.Generator.Switching;

/// <summary>Defines the kernels with which the runtime integrates a model from one switch to the next.</summary>
internal sealed class HeldModel
{
    private readonly ReadingContext context;
    private readonly Equations equations;
    private readonly List<Reset> resets;
    private readonly Slots slots;
    private readonly SwitchFinder finder;
    private readonly int[] resetSwitches;
    private readonly Dictionary<int, HashSet<int>> cones = [];

    private HeldModel(ReadingContext context, Equations equations, Slots slots, ISet<int> jumps)
    {
        this.context = context;
        this.equations = equations;
        resets = equations.Resets;
        this.slots = slots;
        finder = new(context.Graph, slots, jumps, new HashSet<string>(equations.Delayed.Select(element => element.Name)));
        finder.Visit(equations.Nodes);
        resetSwitches = [.. resets.Select(reset => finder.Add(new(reset.Guard, Graph.Zero, Resets: true), reset.Guard))];
    }

    private List<Switch> Switches => finder.Switches;

    /// <summary>Null for a model without switches. The jumps are the conditions on states at which the model may jump.</summary>
    public static HeldDefinition? Define(ReadingContext context, Equations equations, List<QuantityDefinition> inputs, ISet<int> jumps)
    {
        var model = new HeldModel(context, equations, new(inputs), jumps);
        return model.Switches.Count == 0 ? null : model.Define(inputs);
    }

    private HeldDefinition Define(List<QuantityDefinition> own)
    {
        var readers = Enumerable.Range(0, Switches.Count).Select(_ => new SortedSet<int>()).ToArray();
        var turns = finder.Turns.ToLookup(turn => turn.Node, turn => turn.Switch);
        foreach (int index in resetSwitches)
            readers[index].Add(0);
        for (int kernel = 0; kernel < equations.Kernels.Count; kernel++)
        {
            var roots = equations.Kernels[kernel].Rows.Select(row => row.Node).Concat(kernel == 0 ? equations.ResetNodes : []);
            foreach (int node in context.Graph.Cone(roots))
            foreach (int index in finder.Held.TryGetValue(node, out var held) ? turns[node].Append(held.Switch) : turns[node])
                readers[index].Add(kernel);
        }

        int[] resting = [.. Enumerable.Range(0, Switches.Count).Where(CanRest)];
        QuantityDefinition[] inputs =
        [
            .. own.Where(input => input.Kind < Kind.Control),
            new("share", Kind.ImplicitDerivative, resting.Length),
            .. own.Where(input => input.Kind >= Kind.Control),
            new("mode", Kind.Constant, Switches.Count),
            new("flag", Kind.Constant, Switches.Count),
            new("rate", Kind.Constant, SlotsOf(Kind.Control).Count()),
        ];
        var switches = Switches.Select(
            (each, index) =>
                new SwitchDefinition(
                    Text(index),
                    new(readers[index]),
                    each.OnState,
                    each.Guard.IsStaircase,
                    each.Guard.Resets,
                    resting.Contains(index)
                )
        );
        return new(new(switches), new(inputs), new(Kernels(resting, new(inputs))));
    }

    private IEnumerable<KernelDefinition> Kernels(int[] resting, Slots heldSlots)
    {
        var held = new HeldGraph(context.Graph, finder, slots, resting.Length);
        var arithmetic = held.Arithmetic;
        int Upper(int index) => Switches[index].Guard.IsStaircase ? arithmetic.Apply(Op.Add, held.Mode(index), Graph.One) : Graph.One;
        Rest[] rests = [.. resting.Select((index, place) => new Rest(held.Mode(index), Upper(index), held.Flag(index), held.Share(place)))];
        var mixture = new Mixture(arithmetic, rests, context.Steps);
        var rows = equations.Kernels.ConvertAll(kernel => kernel.Rows.ConvertAll(row => (row.Name, Node: mixture.Of(held.Of(row.Node)))));
        int[] guards = [.. Switches.Select(each => held.Of(each.Guard))];

        // The rate of an algebraic variable is not known.
        int RateOfSlot(int slot) =>
            heldSlots.KindOf(slot) switch
            {
                Kind.Time => Graph.One,
                Kind.State => rows[0][slot - 1].Node,
                Kind.Algebraic or Kind.ImplicitDerivative => arithmetic.Constant(double.NaN),
                Kind.Control => held.ControlRate(slot - resting.Length),
                _ => Graph.Zero,
            };
        int[] rates = [.. guards.Select(new Calculus(held.Graph, heldSlots, RateOfSlot).Rate)];
        foreach (var (rest, index) in rests.Zip(resting, ValueTuple.Create))
            rows[0].Add(($"rest on switch {index}", arithmetic.Choose(rest.Rests, rates[index], rest.Share)));

        int AfterResets(int slot) =>
            Enumerable
                .Range(0, resets.Count)
                .Where(i => resets[i].Slot == slot)
                .Aggregate(held.Input(slot), (value, i) =>
                    arithmetic.Choose(held.Flag(resetSwitches[i]), held.Of(resets[i].Row.Node), value)
                );
        KernelDefinition Kernel(string name, IEnumerable<(string Name, int Node)> all)
        {
            var (graph, nodes) = held.Graph.Extract([.. all.Select(row => row.Node)]);
            context.Steps.Spend(graph.Count);
            return new(name, graph, new(nodes), new(all.Select(row => row.Name)), new([]));
        }

        return
        [
            .. equations.Kernels.Select((kernel, index) => Kernel($"Held{kernel.Name}", rows[index])),
            Kernel("Guards", guards.Select((node, index) => ($"guard {index}", node))),
            Kernel("GuardRates", rates.Select((node, index) => ($"rate of guard {index}", node))),
            Kernel(
                "Resets",
                SlotsOf(Kind.State).Where(_ => resets.Count > 0).Select(slot => (slots.Name(slot), AfterResets(slot))).ToList()
            ),
        ];
    }

    private IEnumerable<int> SlotsOf(Kind kind) => Enumerable.Range(0, slots.Count).Where(slot => slots.KindOf(slot) == kind);

    /// <summary>The mode must be able to change the guard's rate, and that rate must be known.</summary>
    private bool CanRest(int index)
    {
        var graph = context.Graph;
        bool IsAlgebraic(int node) =>
            graph[node] == Op.Input && slots.KindOf((int)graph.Data(node)) is Kind.Algebraic or Kind.ImplicitDerivative;
        var guard = Switches[index].Guard;
        if (!Switches[index].OnState || guard.Resets)
            return false;
        var inputs = graph.Cone([guard.Left, guard.Right]).Where(node => graph[node] == Op.Input).ToList();
        int[] readers = [.. finder.Held.Where(held => held.Value.Switch == index).Select(held => held.Key)];
        bool Reaches(int row) => readers.Any(ConeOfEquation(row).Contains);
        int states = SlotsOf(Kind.State).Count();
        bool reachesResiduals = Enumerable.Range(states, equations.Kernels[0].Rows.Count - states).Any(Reaches);
        return !inputs.Any(IsAlgebraic)
            && inputs
                .Select(node => (int)graph.Data(node))
                .Where(slot => slots.KindOf(slot) == Kind.State)
                .Any(slot => Reaches(slot - 1) || (reachesResiduals && ConeOfEquation(slot - 1).Any(IsAlgebraic)));
    }

    private HashSet<int> ConeOfEquation(int row) =>
        cones.TryGetValue(row, out var cone) ? cone : cones[row] = [.. context.Graph.Cone([equations.Kernels[0].Rows[row].Node])];

    private string Text(int index)
    {
        if (Array.IndexOf(resetSwitches, index) is >= 0 and var first)
            return $"the reset of {slots.Name(resets[first].Slot)} where {resets[first].When} falls through zero";
        return context.Sites.TryGetValue(Switches[index].Node, out var site) ? $"'{Reporter.Quote(site)}'" : "a condition on the time";
    }
}
