using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Differentiation;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

/// <summary>Shares a kernel's nodes out among its methods, so that each is computed no more often than it changes.</summary>
internal sealed class Staging
{
    public const string ControlValues = "ControlValues",
        ControlDerivatives = "ControlDerivatives",
        Forward = "Forward";

    private readonly Graph graph;
    private readonly Stage[] stages;
    private readonly Dictionary<int, int> hoisted = [];
    private readonly List<(int Node, string Member)> handedOn = [];

    public Staging(KernelDerivatives kernel, IReadOnlyList<string> rowNames, Slots slots)
    {
        graph = kernel.Graph;
        stages = new Stage[graph.Count];

        Result Value(int row) => new(kernel.Values[row], new(Buffer.Values, row));
        var jacobianRows = kernel
            .Jacobian.Select((entry, index) => (entry, index))
            .ToLookup(item => item.entry.Row, item => new Result(item.entry.Node, new(Buffer.Jacobian, item.index)));
        Group[] values = [.. rowNames.Select((name, row) => new Group(name, [Value(row)]))];
        Group[] jacobian = [.. rowNames.Select((name, row) => new Group(name, [Value(row), .. jacobianRows[row]]))];
        Group[] hessian =
        [
            .. kernel
                .Hessian.Select((entry, index) => (entry, index))
                .GroupBy(item => item.entry.Row, item => new Result(item.entry.Node, new(Buffer.Hessian, item.index)))
                .Select(row => new Group($"Second derivatives by {slots.Name(row.Key)}", [.. row])),
        ];

        var tiers = slots.Tiers(graph);
        Assign(values, tiers, Stage.ControlValues);
        Assign(jacobian.Concat(hessian), tiers, Stage.ControlDerivatives);

        Group[] BySlot(List<Entry> entries, Buffer buffer) =>
            [.. entries.Select(entry => new Group($"By {slots.Name(entry.Column)}", [new(entry.Node, new(buffer, entry.Column))]))];
        Group[] forward = [.. rowNames.Select((name, row) => new Group(name, [new(kernel.Forward[row], new(Buffer.Product, row))]))];
        Routines =
        [
            Hoisting("SetParameters", Stage.Parameters),
            Hoisting(ControlValues, Stage.ControlValues),
            Hoisting(ControlDerivatives, Stage.ControlDerivatives),
            new("Values", [Buffer.Point, Buffer.Work, Buffer.Values], values, SourceIn(Stage.Point)),
            new("Jacobian", [Buffer.Point, Buffer.Work, Buffer.Values, Buffer.Jacobian], jacobian, SourceIn(Stage.Point)),
            new("Hessian", [Buffer.Point, Buffer.Work, Buffer.Weights, Buffer.Hessian], hessian, SourceIn(Stage.Point)),
            new(Forward, [Buffer.Inputs, Buffer.Work, Buffer.Direction, Buffer.Product], forward, Alone),
            new("Reverse", [Buffer.Inputs, Buffer.Work, Buffer.Weights, Buffer.Gradient], BySlot(kernel.Reverse, Buffer.Gradient), Alone)
            {
                Cleared = slots.Count,
            },
            new(
                "ForwardOverReverse",
                [Buffer.Inputs, Buffer.Work, Buffer.Weights, Buffer.Direction, Buffer.Product],
                BySlot(kernel.ForwardOverReverse, Buffer.Product),
                Alone
            )
            {
                Cleared = slots.Count,
            },
        ];
    }

    private enum Stage : byte
    {
        None,
        Parameters,
        ControlValues,
        ControlDerivatives,
        Point,
    }

    public IReadOnlyList<Routine> Routines { get; }

    /// <summary>The part of the work area that lasts between calls: the node in each place, and the first result that needs it.</summary>
    public List<(int Node, Result FirstUser)> Hoisted { get; } = [];

    private void Assign(IEnumerable<Group> groups, Tier[] tiers, Stage forControls)
    {
        foreach (var group in groups)
        {
            bool Enter(int node)
            {
                if (stages[node] != Stage.None || graph[node].IsLiteral())
                    return false;
                stages[node] = tiers[node] switch
                {
                    Tier.Parameter => Stage.Parameters,
                    Tier.Control => forControls,
                    _ => Stage.Point,
                };
                return true;
            }

            void Use(int node, Stage user, Result result)
            {
                if (stages[node] == user || stages[node] == Stage.None || hoisted.ContainsKey(node))
                    return;
                hoisted[node] = hoisted.Count;
                Hoisted.Add((node, result));
                handedOn.Add((node, group.Comment));
            }

            foreach (var result in group.Results)
            {
                graph.Walk(result.Node, Enter, node =>
                {
                    foreach (int operand in graph.Operands(node))
                        Use(operand, stages[node], result);
                });
                Use(result.Node, Stage.Point, result);
            }
        }
    }

    private Routine Hoisting(string name, Stage stage) =>
        new(
            name,
            [Buffer.Inputs, Buffer.Work],
            [
                .. handedOn
                    .Where(item => stages[item.Node] == stage)
                    .GroupBy(item => item.Member, item => new Result(item.Node, new(Buffer.Work, hoisted[item.Node])))
                    .Select(member => new Group(member.Key, [.. member])),
            ],
            SourceIn(stage)
        );

    // A method computes the nodes of its own stage, and finds those of earlier stages in the work area.
    private Func<int, Address?> SourceIn(Stage stage)
    {
        var inputs = stage == Stage.Point ? Buffer.Point : Buffer.Inputs;
        return node => stages[node] == stage ? Leaf(node, inputs) : new Address(Buffer.Work, hoisted[node]);
    }

    private Address? Alone(int node) => Leaf(node, Buffer.Inputs);

    private Address? Leaf(int node, Buffer inputs) =>
        graph[node] switch
        {
            Op.Input => new(inputs, (int)graph.Data(node)),
            Op.Weight => new(Buffer.Weights, (int)graph.Data(node)),
            Op.Direction => new(Buffer.Direction, (int)graph.Data(node)),
            _ => null,
        };
}
