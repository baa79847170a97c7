using System.Collections.Immutable;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>
/// The bounds that a search for whole numbers puts on single moves and on parameters, which count as having one move. Within them the
/// problem is continuous. Equal bounds hold a move, which is then a given number and no variable.
/// </summary>
internal sealed class BranchBounds
{
    /// <summary>By slot and move: the bounds in each scenario of all ranks, or one for all.</summary>
    private readonly ImmutableSortedDictionary<int, Bounds[][]> bySlot;
    private readonly Func<int, int> source;

    public BranchBounds(ImmutableSortedDictionary<int, Bounds[][]> bySlot)
        : this(bySlot, scenario => scenario) { }

    private BranchBounds(ImmutableSortedDictionary<int, Bounds[][]> bySlot, Func<int, int> source)
    {
        this.bySlot = bySlot;
        this.source = source;
    }

    /// <summary>
    /// By scale group, the sizes that the limits had while no integer was held. A limit on held ones alone is a row of constants, whose
    /// value may be nothing but their rounding.
    /// </summary>
    public double[]? LimitSizes { get; init; }

    public IEnumerable<int> Slots => bySlot.Keys;

    public bool Has(int slot) => bySlot.ContainsKey(slot);

    public int Moves(int slot) => bySlot[slot].Length;

    public Bounds At(int slot, int move, int scenario) =>
        Each(slot, move) is var each && each.Length == 1 ? each[0] : each[source(scenario)];

    /// <summary>Whether a move is held in every scenario, though perhaps at different values.</summary>
    public bool Holds(int slot, int move) => Has(slot) && Array.TrueForAll(Each(slot, move), bounds => bounds.IsEquality);

    /// <summary>The narrowest bounds that contain those of all scenarios.</summary>
    public Bounds Hull(int slot, int move) => new(Each(slot, move).Min(each => each.Lower), Each(slot, move).Max(each => each.Upper));

    /// <summary>Whether some scenario has narrower bounds than the <see cref="Hull"/> on a move that is a variable.</summary>
    public bool Differs(int slot, int move) => !Holds(slot, move) && Each(slot, move).Distinct().Count() > 1;

    /// <summary>For other scenarios, each of which has the bounds of one of these.</summary>
    public BranchBounds For(Func<int, int> scenarioOf) => new(bySlot, scenario => source(scenarioOf(scenario))) { LimitSizes = LimitSizes };

    /// <summary>All that shapes a program. The values of held moves and each scenario's own bounds are data.</summary>
    public IEnumerable<double> Shape() =>
        from slot in Slots
        from move in Enumerable.Range(0, Moves(slot))
        from number in Holds(slot, move)
            ? (double[])[slot, 0, 0, 0]
            : [slot, Differs(slot, move) ? 2 : 1, Hull(slot, move).Lower, Hull(slot, move).Upper]
        select number;

    private Bounds[] Each(int slot, int move) => bySlot[slot][Math.Min(move, Moves(slot) - 1)];
}
