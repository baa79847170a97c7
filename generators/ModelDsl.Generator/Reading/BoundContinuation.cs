using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator.Reading;

/// <summary>Continues the rates that vanish on a state's bound across that bound, so that the state can reach it and stay there.</summary>
/// <remarks>
/// A state that runs out passes its bound by an error of integration. There Sqrt(Level) is NaN, and S / (K + S) has a pole, beyond which
/// it consumes again. Each is continued as an odd function, which draws the state back. Its slope on the bound is made finite within the
/// state's resolution: a constant that the runtime sets far below its tolerance. Further inside the bounds no bit changes.
/// </remarks>
internal sealed class BoundContinuation(ReadingContext context, InstanceReader instance)
{
    /// <summary>A product or a sum is looked into through this many operations.</summary>
    private const int MaxDepth = 6;

    /// <summary>The resolution where nothing is integrated. Its inverse square is finite.</summary>
    private const string Finest = "1e-100";

    private readonly Graph graph = context.Graph;
    private readonly Arithmetic arithmetic = context.Arithmetic;
    private readonly Slots slots = new(instance.Inputs);
    private readonly Dictionary<int, int> resolutions = [];

    /// <summary>Rewrites the equations, and returns the function from each old node to its new one.</summary>
    public Func<int, int> Apply(Equations equations)
    {
        Dictionary<int, int> changed = [];
        int Copy(int node) => changed.TryGetValue(node, out int copy) ? copy : node;
        foreach (int node in graph.Cone(equations.Nodes))
        {
            int[] operands = graph.Operands(node).ToArray();
            int copy = operands.Any(changed.ContainsKey) ? graph.Intern(graph[node], [.. operands.Select(Copy)], graph.Data(node)) : node;
            var (core, result) = graph[copy] switch
            {
                Op.Sqrt or Op.Pow => Root(copy),
                Op.Divide => Saturation(copy),
                _ => (copy, copy),
            };
            if (result == node)
                continue;
            changed[node] = result;
            if (graph.Label(node) is { } label)
                graph.Label(result, label);
            if (context.Sites.TryGetValue(node, out var site) && !context.Sites.ContainsKey(core))
                context.Sites[core] = site;
        }

        equations.Rewrite(Copy);
        return Copy;
    }

    private int Apply(Op op, params ReadOnlySpan<int> operands) => arithmetic.Apply(op, operands);

    /// <summary>The power itself, and its product with the signs of the gaps that are factors of its base.</summary>
    private (int Core, int Result) Root(int node)
    {
        int exponent = graph[node] == Op.Sqrt ? graph.Constant(0.5) : graph.Operand(node, 1);
        if (graph.ValueOf(exponent) is { } known && (known <= 0 || known % 1 == 0))
            return (node, node);
        List<int> ratios = [];
        int radicand = WithFactors(graph.Operand(node, 0), MaxDepth, (gap, state) =>
        {
            int resolution = ResolutionOf(state);
            ratios.Add(
                Apply(
                    Op.Min,
                    Apply(Op.Max, Apply(Op.Multiply, gap, Apply(Op.Divide, Graph.One, resolution)), graph.Constant(-1)),
                    Graph.One
                )
            );
            return Apply(Op.Max, Apply(Op.Abs, gap), resolution);
        });
        int core = graph[node] == Op.Sqrt ? Apply(Op.Sqrt, radicand) : Apply(Op.Pow, radicand, exponent);

        // The cubic y (1 + c (1 - y²)) meets the power at y = 1 with its slope, if c = (1 - exponent) / 2.
        int bend = Apply(Op.Divide, Apply(Op.Subtract, Graph.One, exponent), graph.Constant(2));
        int Cubic(int y) =>
            Apply(
                Op.Multiply,
                y,
                Apply(Op.Add, Graph.One, Apply(Op.Multiply, bend, Apply(Op.Subtract, Graph.One, Apply(Op.Multiply, y, y))))
            );
        return (core, ratios.Aggregate(core, (product, ratio) => Apply(Op.Multiply, product, Cubic(ratio))));
    }

    /// <summary>S / (K + S) becomes S / (K + |S|), with a K of at least the resolution, whatever other factors and terms it has.</summary>
    private (int Core, int Result) Saturation(int node)
    {
        int denominator = graph.Operand(node, 1);
        WithFactors(graph.Operand(node, 0), MaxDepth, (gap, state) =>
        {
            denominator = gap == state ? WithoutPole(denominator, state, MaxDepth) : denominator;
            return gap;
        });
        int result = graph.Intern(Op.Divide, [graph.Operand(node, 0), denominator]);
        return (result, result);
    }

    private int WithoutPole(int sum, int state, int depth)
    {
        if (graph[sum] != Op.Add || depth == 0)
            return sum;
        int first = graph.Operand(sum, 0),
            second = graph.Operand(sum, 1),
            half = first == state ? second : first;
        if ((first != state && second != state) || !IsTimeless(half))
            return graph.Intern(Op.Add, [WithoutPole(first, state, depth - 1), WithoutPole(second, state, depth - 1)]);
        int resolved = arithmetic.Choose(Apply(Op.LessThan, half, Graph.Zero), half, Apply(Op.Max, half, ResolutionOf(state)));
        return Apply(Op.Add, resolved, Apply(Op.Abs, state));
    }

    private bool IsTimeless(int root) =>
        graph
            .Cone([root])
            .All(node => graph[node] != Op.Input || graph.Data(node) >= slots.Count || slots.KindOf((int)graph.Data(node)) >= Kind.Control);

    /// <summary>Copies a product, with another node for each factor that is the gap between a state and its bound.</summary>
    private int WithFactors(int node, int depth, Func<int, int, int> ofGapAndState)
    {
        int Inner(int position) => WithFactors(graph.Operand(node, position), depth - 1, ofGapAndState);
        return (depth == 0 ? Op.Invalid : graph[node]) switch
        {
            Op.Input when StateOf(node)?.Min == 0 => ofGapAndState(node, node),
            Op.Subtract when (graph.Operand(node, 0), graph.Operand(node, 1)) is var (x, y) => (StateOf(x), StateOf(y)) switch
            {
                ({ } state, _) when state.Min == graph.ValueOf(y) => ofGapAndState(node, x),
                (_, { } state) when state.Max == graph.ValueOf(x) => ofGapAndState(node, y),
                _ => node,
            },
            Op.Multiply => graph.Intern(Op.Multiply, [Inner(0), Inner(1)]),
            Op.Divide => graph.Intern(Op.Divide, [Inner(0), graph.Operand(node, 1)]),
            _ => node,
        };
    }

    private QuantityDefinition? StateOf(int node) =>
        graph[node] == Op.Input && graph.Data(node) < slots.Count && slots.QuantityOf((int)graph.Data(node)) is { Kind: Kind.State } state
            ? state
            : null;

    private int ResolutionOf(int state)
    {
        if (resolutions.TryGetValue(state, out int known))
            return known;
        string name = slots.Name((int)graph.Data(state));
        var constant = new QuantityDefinition($"resolution of {name}", Kind.Constant, null)
        {
            Origin = Origin.Added,
            Sources = new([name]),
        };
        return resolutions[state] = graph.Leaf(Op.Input, instance.Allocate(constant, Finest));
    }
}
