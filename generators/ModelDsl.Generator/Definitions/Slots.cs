using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Definitions;

/// <summary>How often a value changes: once for a scenario, once an interval, or at every point.</summary>
internal enum Tier : byte
{
    Parameter,
    Control,
    Point,
}

/// <summary>The input slots of a model.</summary>
internal sealed class Slots(IEnumerable<QuantityDefinition> quantities)
{
    private readonly (string Name, QuantityDefinition Quantity)[] slots =
    [
        .. quantities
            .Where(quantity => quantity.Kind <= Kind.Constant)
            .SelectMany(quantity => quantity.ElementNames.Select(name => (name, quantity))),
    ];

    public const int FirstState = 1;

    public int Count => slots.Length;

    public string Name(int slot) => slots[slot].Name;

    /// <summary>The name without any index.</summary>
    public string MemberName(int slot) => slots[slot].Quantity.Name;

    public QuantityDefinition QuantityOf(int slot) => slots[slot].Quantity;

    public Kind KindOf(int slot) => slots[slot].Quantity.Kind;

    /// <summary>Whether the sparse derivatives cover the slot.</summary>
    public bool IsVariable(int slot) => KindOf(slot) <= Kind.Control || slots[slot].Quantity.Free;

    /// <summary>The tier of each node of a graph.</summary>
    public Tier[] Tiers(Graph graph)
    {
        var tiers = new Tier[graph.Count];
        for (int node = 0; node < tiers.Length; node++)
        {
            tiers[node] = graph[node] switch
            {
                Op.Input => KindOf((int)graph.Data(node)) switch
                {
                    < Kind.Control => Tier.Point,
                    Kind.Control => Tier.Control,
                    _ => Tier.Parameter,
                },
                Op.Weight or Op.Direction => Tier.Point,
                _ => Tier.Parameter,
            };
            foreach (int operand in graph.Operands(node))
            {
                if (tiers[operand] > tiers[node])
                    tiers[node] = tiers[operand];
            }
        }

        return tiers;
    }
}
