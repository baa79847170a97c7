using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>The largest derivatives between the scale groups of a program, in the user's units, in its first scenario.</summary>
internal sealed class Couplings(NlpStructure structure)
{
    private readonly int cost = new ScaleGroups(structure.Spec).Cost;

    /// <summary>By the group of a row and the slot of a variable. A state's group stands for its defects.</summary>
    public SortedDictionary<(int Row, int Slot), double> Slopes { get; } = [];

    /// <summary>By slot, the cost's second derivative.</summary>
    public double[] Curvatures { get; } = new double[structure.Spec.Model.InputCount];

    /// <summary>By group, how far a row is outside its bounds.</summary>
    public double[] Violations { get; } = new double[new ScaleGroups(structure.Spec).Count];

    /// <summary>By group, how far a row is inside its nearest bound.</summary>
    public double[] Rooms { get; } = new double[new ScaleGroups(structure.Spec).Count];

    /// <summary>The largest slope of a state's defect by that state itself. It has no unit.</summary>
    public double Growth { get; private set; }

    /// <summary>Takes in the derivatives at a point. Every rank gets those of the first.</summary>
    /// <param name="program">In the user's units.</param>
    /// <param name="variables">The first group's.</param>
    /// <param name="withRows">Whether the rows' values count too.</param>
    public unsafe void Add<T>(IBlockProgram<T> program, T* variables, bool withRows)
        where T : unmanaged, ILanes<T>
    {
        var layout = structure.Layout;
        int firstSlope = layout.Rows,
            firstCurvature = firstSlope + layout.Lengths.Jacobian;
        double[] found = new double[firstCurvature + layout.Lengths.Hessian];
        using var arena = new Arena();
        T* lanes = arena.Allocate<T>(found.Length),
            multipliers = arena.Allocate<T>(layout.Rows);
        foreach (var row in structure.Rows.Where(row => row.Key.ScaleGroup == cost))
            multipliers[row.Index] = T.Broadcast(1);
        program.Differentiate(0, 0, variables, 1, multipliers, lanes, lanes + firstSlope, lanes + firstCurvature);
        for (int i = 0; i < found.Length; i++)
            found[i] = Lane.Get(lanes[i], 0);
        structure.Spec.Cluster?.Follow(found);

        foreach (var (row, column, index) in layout.Jacobian)
        {
            double slope = Math.Abs(found[firstSlope + index]);
            var pair = (Row: row == BlockLayout.Objective ? cost : structure.Rows[row].Key.ScaleGroup, Slot: GroupOf(column));
            if (pair.Slot >= cost)
                continue;
            if (pair.Slot == pair.Row)
                Growth = Math.Max(Growth, double.IsNaN(slope) ? 0 : slope);
            else if (double.IsFinite(slope) && slope > Slopes.GetValueOrDefault(pair))
                Slopes[pair] = slope;
        }
        foreach (var (row, column, index) in layout.Hessian)
            if (row == column && GroupOf(row) < cost)
                Raise(ref Curvatures[GroupOf(row)], Math.Abs(found[firstCurvature + index]));

        foreach (var row in structure.Rows.Where(row => withRows && row.Key.ScaleGroup > cost && row.Defines is null))
        {
            double value = found[row.Index];
            Raise(ref Violations[row.Key.ScaleGroup], row.Bounds.Excess(value));
            Raise(ref Rooms[row.Key.ScaleGroup], Math.Min(value - row.Bounds.Lower, row.Bounds.Upper - value));
        }
    }

    /// <summary>
    /// Raises the violations to those of the worst scenario. The slopes of the first stand for all, but its data may be tiny.
    /// </summary>
    public unsafe void AddViolations<T>(IBlockProgram<T> program, Team<T> team, Slabs<T> variables)
        where T : unmanaged, ILanes<T>
    {
        RowDraft[] constraints = [.. structure.Rows.Where(row => row.Key.ScaleGroup > cost && row.Defines is null)];
        if (constraints.Length == 0 || team.Scenarios == 1)
            return;
        using var arena = new Arena();
        var scratch = arena.Scratch<T>(team.Workers, structure.Layout.Rows);
        team.Run(
            (in group) =>
            {
                T* rows = scratch[group.Worker];
                program.Evaluate(group.Worker, group.Index, variables[group.Index], rows);
                foreach (var row in constraints)
                {
                    T excess = T.Max(T.Broadcast(row.Bounds.Lower) - rows[row.Index], rows[row.Index] - T.Broadcast(row.Bounds.Upper));
                    group.Raise(row.Key.ScaleGroup, excess & Vectors.IsFinite(excess));
                }
            },
            maxima: Violations.Length
        );
        for (int group = 0; group < Violations.Length; group++)
            Raise(ref Violations[group], team.Maxima[group]);
    }

    private static void Raise(ref double largest, double value) => largest = double.IsFinite(value) ? Math.Max(largest, value) : largest;

    private int GroupOf(int variable) => structure.Decisions[variable].Key.ScaleGroup;
}
