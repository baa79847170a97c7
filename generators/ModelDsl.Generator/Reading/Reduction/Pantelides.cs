using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Checks;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator.Reading.Reduction;

/// <summary>Differentiates residuals by time until they determine the unknowns (Pantelides 1988).</summary>
/// <remarks>
/// Residuals that crowd on too few unknowns are differentiated together. A state's derivative is replaced by its expression, and an
/// unknown's becomes a further unknown. Only the highest derivative of each residual and of each unknown takes part in the matching.
/// </remarks>
internal sealed class Pantelides
{
    /// <summary>Expressions grow quickly with each derivative. A mechanism needs two.</summary>
    public const int MaxOrder = 8;

    private readonly ReadingContext context;
    private readonly Slots slots;
    private readonly IReadOnlyList<int> stateRates;
    private readonly Func<string, int> addUnknown;
    private readonly List<Row>[] residuals;
    private readonly List<(string Name, int Leaf)>[] unknowns;
    private readonly Dictionary<int, (int Column, int Order)> places = [];

    /// <param name="context">The model.</param>
    /// <param name="slots">Its inputs.</param>
    /// <param name="equations">Its equations, whose first rows are the derivatives of the states.</param>
    /// <param name="given">Its unknowns.</param>
    /// <param name="addUnknown">Gives the leaf of a new unknown with this name.</param>
    public Pantelides(ReadingContext context, Slots slots, Equations equations, IEnumerable<Unknown> given, Func<string, int> addUnknown)
    {
        this.context = context;
        this.slots = slots;
        this.addUnknown = addUnknown;
        stateRates = [.. equations.Of(Kind.Derivative).Select(row => row.Node)];
        residuals = [.. equations.Of(Kind.Residual).Select(row => new List<Row> { row })];
        unknowns = [.. given.Select(unknown => new List<(string, int)> { (unknown.Quantity.Name, unknown.Leaf) })];
        for (int column = 0; column < unknowns.Length; column++)
            places[unknowns[column][0].Leaf] = (column, 0);
        Calculus = new(context.Graph, slots, RateOf);
    }

    public Calculus Calculus { get; }

    /// <summary>The first input that had to be differentiated, but is given from outside and may jump.</summary>
    public int? Jumping { get; private set; }

    /// <summary>The time derivatives of the residuals.</summary>
    public IEnumerable<Row> Derivatives => residuals.SelectMany(chain => chain.Skip(1));

    /// <summary>
    /// All below the highest derivative of each residual ties states to each other. A stage has the ties that are equally far below, and
    /// the farthest come first.
    /// </summary>
    public Row[][] Stages =>
        [
            .. residuals
                .SelectMany(chain => chain.Take(chain.Count - 1).Select((tie, order) => (Tie: tie, Stage: order - chain.Count)))
                .GroupBy(entry => entry.Stage, entry => entry.Tie)
                .OrderBy(stage => stage.Key)
                .Select(stage => stage.ToArray()),
        ];

    /// <summary>The unknowns in the ties.</summary>
    public IEnumerable<(string Name, int Leaf)> TiedUnknowns => unknowns.SelectMany(chain => chain.Take(chain.Count - 1));

    /// <summary>
    /// Whether differentiating leads anywhere: each equation can be paired with a variable, if a state and its derivative count as one.
    /// </summary>
    public static bool Applies(ReadingContext context, Equations equations, IEnumerable<Unknown> unknowns)
    {
        Row[] rates = [.. equations.Of(Kind.Derivative)];
        var states = rates.Select((_, row) => context.Graph.Leaf(Op.Input, Slots.FirstState + row));
        int[][] columns = context.ColumnsOf(
            rates.Concat(equations.Of(Kind.Residual)).Select(row => row.Node),
            states.Concat(unknowns.Select(unknown => unknown.Leaf))
        );
        for (int row = 0; row < rates.Length; row++)
            columns[row] = [.. columns[row].Prepend(row).Distinct()];
        return new Matching(columns, context.Steps).Crowded.Count == 0;
    }

    /// <summary>Returns the residual at which it had to stop, or null if it has succeeded.</summary>
    public Row? Run()
    {
        while (true)
        {
            int[][] columns = context.ColumnsOf(residuals.Select(chain => chain[^1].Node), unknowns.Select(chain => chain[^1].Leaf));
            int[] crowded = [.. new Matching(columns, context.Steps).Crowded.OrderBy(row => row)];
            if (crowded.Length == 0)
                return null;
            foreach (var chain in crowded.Select(row => residuals[row]))
            {
                var last = chain[^1];
                chain.Add(last with { Name = last.Name + "'", Node = Calculus.Rate(last.Node) });
                if (Jumping is not null || Calculus.Call is not null || chain.Count > MaxOrder + 1)
                    return chain[0];
            }
        }
    }

    private int RateOf(int slot)
    {
        if (places.TryGetValue(context.Graph.Leaf(Op.Input, slot), out var place))
            return Successor(place.Column, place.Order);
        switch (slots.KindOf(slot))
        {
            case Kind.Time:
                return Graph.One;
            case Kind.State:
                return stateRates[slot - Slots.FirstState];
            case Kind.Parameter or Kind.Constant:
                return Graph.Zero;
            default:
                Jumping ??= slot;
                return Graph.Zero;
        }
    }

    private int Successor(int column, int order)
    {
        var chain = unknowns[column];
        if (order + 1 == chain.Count)
        {
            string name = chain[order].Name + "'";
            chain.Add((name, addUnknown(name)));
            places[chain[^1].Leaf] = (column, order + 1);
        }

        return chain[order + 1].Leaf;
    }
}
