using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Checks;

/// <summary>
/// Finds where an expression jumps as a state or a free parameter changes, and warns of it. A branch alone proves nothing, since most are
/// continuous, such as <c>x > 0 ? Sqrt(x) : 0</c>. So the check moves a state until a condition flips, and compares both sides.
/// </summary>
internal sealed class JumpCheck(ReadingContext context, Equations equations, Slots slots)
{
    private const int Trials = 6,
        WideTrials = 24,
        NodesOfEachSite = 3;
    private const double Tolerance = 1e-6;

    // The check ends quietly when it has evaluated this many nodes. Error control is left to deal with the conditions that remain.
    private const long MaxEvaluations = 20_000_000;

    private static readonly double[] Grid =
    [
        .. Enumerable
            .Range(-12, 31)
            .Select(half => 1.1 * Math.Pow(10, half / 2.0))
            .SelectMany(size => new[] { -size, size })
            .OrderBy(x => x),
    ];

    private readonly Graph graph = context.Graph;
    private readonly double[] values = new double[context.Graph.Count];
    private readonly double[] inputs = new double[slots.Count];

    /// <summary>Comparisons whose truth is set at random, so that a jump behind them shows.</summary>
    private readonly Dictionary<int, double> forced = [];
    private readonly HashSet<int> joined = [];
    private uint seed;
    private double sample;
    private long evaluations;

    /// <summary>Returns the conditions on states that were not seen to be continuous.</summary>
    public static HashSet<int> Run(ReadingContext context, Equations equations, Slots slots)
    {
        var switches = context.Sites.Where(site => IsSwitch(context.Graph[site.Key])).ToList();
        if (switches.Count == 0 || context.Reporter.Diagnostics.Any(diagnostic => diagnostic.Descriptor == Faults.UnboundedLoop))
            return [];
        var check = new JumpCheck(context, equations, slots);
        var model = context.Graph.Cone(equations.All.Select(entry => entry.Row.Node));
        HashSet<int> used = [.. model];
        var sites = switches.Where(site => used.Contains(site.Key)).GroupBy(site => site.Value, site => site.Key).ToList();
        var reported = sites.Where(site => site.Take(NodesOfEachSite).Any(node => check.Reports(node, site.Key, model))).ToList();
        return [.. reported.Concat(sites.Except(reported).Where(site => check.MayJump(site.Last(), model))).SelectMany(site => site)];
    }

    private static bool IsSwitch(Op op) => (op.IsStep() && op != Op.Equal) || op is Op.Remainder or Op.CopySign;

    // Multiples of the golden ratio spread evenly over the unit interval.
    private double NextSample() => sample = (sample + 0.6180339887498949) % 1;

    // A linear congruential sequence. With even samples, two inputs would keep their ratio from trial to trial.
    private double NextScattered() => (seed = unchecked((1664525 * seed) + 1013904223)) / (double)uint.MaxValue;

    private int[] InputsOf(List<int> cone) => [.. cone.Where(input => graph[input] == Op.Input).Select(input => (int)graph.Data(input))];

    private bool IsUnknown(int slot) => slots.KindOf(slot) is > Kind.Time and < Kind.Control;

    private bool Reports(int node, SyntaxNode site, List<int> model)
    {
        var cone = graph.Cone([node]);
        int[] read = InputsOf(cone),
            states = [.. read.Where(slot => slots.IsVariable(slot) && slots.KindOf(slot) is not (Kind.Time or Kind.Control))];

        // A switching time has exact derivatives by the parameters that move it.
        if (read.Contains(0) && !read.Any(IsUnknown))
            return false;
        for (int trial = 0; trial < Trials && states.Length > 0 && evaluations < MaxEvaluations; trial++)
        {
            // Most variables of a plant are positive, and many of its functions are defined only there.
            for (int slot = 0; slot < inputs.Length; slot++)
                inputs[slot] = trial < Trials - 2 ? 0.1 + (2 * NextSample()) : (4 * NextSample()) - 2;
            int state = states[trial % states.Length];
            if (JumpingRow(node, cone, model, state) is not { } row)
                continue;
            context.Reporter.Report(Faults.Jump, site.GetLocation(), equations.All[row].Row.Name, Reporter.Quote(site), slots.Name(state));
            return true;
        }

        return false;
    }

    /// <summary>A search among inputs of all sizes, whose findings are too far-fetched for a warning.</summary>
    private bool MayJump(int node, List<int> model)
    {
        var cone = graph.Cone([node]);
        int[] states = [.. InputsOf(cone).Where(IsUnknown)];

        // With a tiny exponent, x > 0 ? Pow(x, n) : 0 would pass for a step. Orders of reactions and the like are near 1.
        HashSet<int> exponents =
        [
            .. InputsOf(graph.Cone(model.Where(power => graph[power] == Op.Pow).Select(power => graph.Operand(power, 1)))),
        ];
        exponents.ExceptWith(states);
        for (int trial = 0; trial < WideTrials && states.Length > 0; trial++)
        {
            if (evaluations >= MaxEvaluations)
                return false;
            for (int slot = 0; slot < inputs.Length; slot++)
                inputs[slot] = exponents.Contains(slot) ? 1 + NextScattered() : Math.Pow(10, (7 * NextScattered()) - 3);
            int state = states[trial % states.Length];
            ForceAllBut(state, model);
            if (JumpingRow(node, cone, model, state) is not null)
                return true;
        }

        return states.Length > 0 && !joined.Contains(node);
    }

    private void ForceAllBut(int state, List<int> model)
    {
        forced.Clear();
        HashSet<int> moved = [];
        foreach (int node in model)
        {
            if ((graph[node] == Op.Input && graph.Data(node) == state) || graph.Operands(node).ToArray().Any(moved.Contains))
                moved.Add(node);
            else if (graph[node] is Op.LessThan or Op.LessThanOrEqual or Op.Equal)
                forced[node] = NextScattered() < 0.5 ? 0 : 1;
        }
    }

    /// <summary>Moves a state until a switch flips, and returns a row that jumps there.</summary>
    private int? JumpingRow(int node, List<int> cone, List<int> model, int state)
    {
        if (Crossing(node, cone, state) is not var (below, above))
            return null;

        double[] Rows(double x)
        {
            Evaluate(model, state, x);
            return [.. equations.All.Select(entry => values[entry.Row.Node])];
        }

        // A steep or singular expression also changes across the edge, but by less than it does a little further out.
        double reach = (1e-9 * Math.Abs(above)) + 1e-30;
        double[] before = Rows(below),
            after = Rows(above),
            farBefore = Rows(below - reach),
            farAfter = Rows(above + reach);

        // A threshold this near zero is a guard, as in x > 1e-9 ? Sqrt(x) : 0, and its step counts only against the expression's
        // ordinary size.
        double[] ordinary = Math.Abs(above) < 1e-5 ? Rows(above < 0 ? -1 : 1) : before;
        for (int row = 0; row < before.Length; row++)
        {
            double gap = Math.Abs(after[row] - before[row]),
                drift = Math.Abs(farAfter[row] - after[row]) + Math.Abs(farBefore[row] - before[row]);
            double size = Math.Max(Math.Abs(before[row]), Math.Abs(after[row]));
            if (gap > (10 * drift) + (Tolerance * size) && !(gap < 0.01 * Math.Abs(ordinary[row] - before[row])))
                return row;
        }

        joined.Add(node);
        return null;
    }

    // Two neighbouring values of the state between which the switch flips, nearest to its present value.
    private (double Below, double Above)? Crossing(int node, List<int> cone, int state)
    {
        double start = inputs[state];
        double Side(double x)
        {
            Evaluate(cone, state, x);
            double Operand(int position) => values[graph.Operand(node, position)];
            return graph[node] switch
            {
                Op.Remainder => Math.Truncate(Operand(0) / Operand(1)),
                Op.CopySign => Operand(1) < 0 ? 1 : 0,
                _ => values[node],
            };
        }

        double[] sides = [.. Grid.Select(Side)];
        foreach (
            int i in Enumerable
                .Range(1, Grid.Length - 1)
                .Where(i => Math.Abs(sides[i] - sides[i - 1]) > 0)
                .OrderBy(i => Math.Abs(Grid[i] - start))
                .Take(1)
        )
        {
            double below = Grid[i - 1],
                above = Grid[i];
            for (int halving = 0; halving < 200 && (below + above) / 2 is var middle && middle > below && middle < above; halving++)
            {
                if (Side(middle) == sides[i - 1])
                    below = middle;
                else
                    above = middle;
            }

            // Either may be the edge itself, where a sign has a third value.
            return (below - (above - below), above + (above - below));
        }

        return null;
    }

    private void Evaluate(List<int> nodes, int state, double x)
    {
        evaluations += nodes.Count;
        inputs[state] = x;
        double[] buffer = new double[3];
        foreach (int node in nodes)
        {
            var operands = graph.Operands(node);
            if (operands.Length > buffer.Length)
                buffer = new double[operands.Length];
            for (int i = 0; i < operands.Length; i++)
                buffer[i] = values[operands[i]];
            values[node] = graph[node] switch
            {
                _ when forced.Count > 0 && forced.TryGetValue(node, out double truth) => truth,
                Op.Input => inputs[graph.Data(node)],
                Op.Constant => graph.ValueOf(node)!.Value,
                Op.True => 1,
                Op.False => 0,
                Op.Invalid => double.NaN,
                var op => Numerics.Approximate(op, buffer.AsSpan(0, operands.Length)),
            };
        }
    }
}
