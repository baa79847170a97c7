using System.Collections.Immutable;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>One whole number to decide: a move of a control or a parameter, for the consecutive scenarios that share it.</summary>
internal readonly record struct Cell(int Slot, int Move, int FirstScenario, int Scenarios);

/// <summary>The cells of one integer's moves, as one scenario sees them.</summary>
internal sealed record Sequence(int Slot, int Scenario, int[] Cells);

/// <summary>Numbers a problem's <see cref="Cell"/>s. A plan has a value for each, and a box has bounds for each.</summary>
internal sealed class Cells
{
    private readonly ProblemSpec spec;
    private readonly Timeline timeline;
    private readonly List<Cell> cells = [];

    /// <summary>By slot and move, the cell of the first scenario.</summary>
    private readonly Dictionary<int, int[]> firsts = [];

    public Cells(ProblemSpec spec)
    {
        this.spec = spec;
        Slots = [.. spec.IntegerSlots()];
        timeline = Timeline.Of(spec);
        Moves = Math.Max(1, timeline.MoveTimes.Length - 1);
        foreach (int slot in Slots)
        {
            int[] first = firsts[slot] = new int[IsTimed(slot) ? Math.Min(Moves, spec.ControlHorizons.GetValueOrDefault(slot, Moves)) : 1];
            for (int move = 0; move < first.Length; move++)
            {
                first[move] = cells.Count;
                for (int scenario = 0, sharers = Sharers(slot, move); scenario < spec.ScenarioCount; scenario += sharers)
                    cells.Add(new(slot, move, scenario, sharers));
            }
        }

        Sequences =
        [
            .. from slot in Slots
            from scenario in Enumerable.Range(0, spec.Recourse.Contains(slot) ? spec.ScenarioCount : 1)
            select new Sequence(slot, scenario, [.. firsts[slot].Select((_, move) => IndexOf(slot, move, scenario))]),
        ];
    }

    public int[] Slots { get; }

    /// <summary>The number of moves of a control.</summary>
    public int Moves { get; }

    public Sequence[] Sequences { get; }

    public int Count => cells.Count;

    public IEnumerable<int> All => Enumerable.Range(0, Count);

    public Cell this[int cell] => cells[cell];

    public static Bounds[] BoxOf(int[] plan) => Array.ConvertAll(plan, value => new Bounds(value, value));

    /// <summary>Tells plans apart. Two that collide only cost the search one candidate.</summary>
    public static ulong HashOf(int[] plan)
    {
        ulong hash = 0;
        foreach (int value in plan)
            hash = new SplitMix(hash + (ulong)value).Next();
        return hash;
    }

    /// <summary>Beyond a control horizon, every move has the last cell.</summary>
    public int IndexOf(int slot, int move, int scenario)
    {
        int first = firsts[slot][Math.Min(move, firsts[slot].Length - 1)];
        return first + scenario / cells[first].Scenarios;
    }

    /// <summary>Whether a slot is a control over time, and not one number.</summary>
    public bool IsTimed(int slot) => !spec.IsStatic && spec.Layout.Controls.Contains(slot);

    /// <summary>Whether a cell is one number for all times and scenarios.</summary>
    public bool IsDesign(int cell) => !IsTimed(cells[cell].Slot) && cells[cell].Scenarios == spec.ScenarioCount;

    /// <summary>Whether each of several scenarios decides a slot for itself alone.</summary>
    public bool IsOwn(int slot) => spec.ScenarioCount > 1 && Sharers(slot, 0) == 1;

    /// <summary>The box of the whole problem, narrowed by the limits on one control in a window or a phase.</summary>
    public Bounds[] Widest()
    {
        var byMove = Slots.ToDictionary(slot => slot, slot => Array.ConvertAll(firsts[slot], _ => spec.WholeBounds(slot)));
        foreach (var limit in spec.Constraints.Where(limit => limit.IsWindowed))
        {
            if (spec.AsLocalBound(limit) is not var (slot, bounds) || !byMove.TryGetValue(slot, out var moves))
                continue;
            var (first, last) = timeline.NodesOf(limit.Form.Parts[0].Sample);
            for (int move = timeline.Nodes[first].Move; move <= timeline.Nodes[last].Move; move++)
            {
                // A limit that leaves no whole number stays a row alone, which the solver will name.
                ref var whole = ref moves[Math.Min(move, moves.Length - 1)];
                whole = whole.Within(bounds.Whole()) is var both && both.Values() >= 1 ? both : whole;
            }
        }

        Bounds Of(Cell cell)
        {
            var whole = byMove[cell.Slot][cell.Move];
            double idle = Math.Clamp(0, whole.Lower, whole.Upper);
            int phase = timeline.Nodes[timeline.IndexOf(timeline.MoveTimes[cell.Move])].Phase;
            return IsTimed(cell.Slot) && spec.IsAbsent(cell.Slot, phase) ? new(idle, idle) : whole;
        }

        return [.. cells.Select(Of)];
    }

    /// <summary>A box as <see cref="BranchBounds"/> takes it.</summary>
    public ImmutableSortedDictionary<int, Bounds[][]> BySlot(Bounds[] box)
    {
        Bounds[] Each(int slot, int move, int first) =>
            cells[first].Scenarios == spec.ScenarioCount
                ? [box[first]]
                : [.. Enumerable.Range(0, spec.ScenarioCount).Select(scenario => box[IndexOf(slot, move, scenario)])];
        return Slots.ToImmutableSortedDictionary(
            slot => slot,
            slot => firsts[slot].Select((first, move) => Each(slot, move, first)).ToArray()
        );
    }

    /// <summary>The value of each cell in trajectories of the problem.</summary>
    public double[] Read(Trajectories trajectories)
    {
        int[] nodes = Array.ConvertAll(timeline.MoveTimes, trajectories.Timeline.IndexOf);
        return [.. cells.Select(cell => trajectories[cell.FirstScenario][trajectories.Place(nodes[cell.Move], cell.Slot)])];
    }

    private int Sharers(int slot, int move) =>
        spec.Tree is { } tree && tree.Controls.Contains(slot) ? tree.LeavesUnder(move / spec.MovesPerInterval)
        : spec.Recourse.Contains(slot) ? 1
        : spec.ScenarioCount;
}
