using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>The largest derivatives between the scale groups of a program, in the user's units, over all scenarios.</summary>
internal sealed class Couplings(CouplingPattern pattern)
{
    private readonly NlpStructure structure = pattern.Structure;
    private readonly int cost = new ScaleGroups(pattern.Structure.Spec).Cost;

    /// <summary>By the group of a row and the slot of a variable. A state's group stands for its defects.</summary>
    public Dictionary<(int Row, int Slot), double> Slopes { get; } = [];

    /// <summary>By slot, the cost's second derivative.</summary>
    public double[] Curvatures { get; } = new double[pattern.Structure.Spec.Model.InputCount];

    /// <summary>By group, how far a row is outside its bounds.</summary>
    public double[] Violations { get; } = new double[new ScaleGroups(pattern.Structure.Spec).Count];

    /// <summary>By group, how far a row is inside its nearest bound.</summary>
    public double[] Rooms { get; } = new double[new ScaleGroups(pattern.Structure.Spec).Count];

    /// <summary>The largest slope of a state's defect by that state itself. It has no unit.</summary>
    public double Growth { get; private set; }

    /// <summary>Takes in the derivatives at a point.</summary>
    /// <param name="program">In the user's units.</param>
    /// <param name="team">Runs the pass.</param>
    /// <param name="variables">The point.</param>
    /// <param name="withRows">Whether the rows' values count too.</param>
    public unsafe void Add<T>(IBlockProgram<T> program, Team<T> team, Slabs<T> variables, bool withRows)
        where T : unmanaged, ILanes<T>
    {
        var layout = structure.Layout;
        int groups = Violations.Length,
            firstRoom = groups,
            firstCurvature = 2 * groups,
            firstSlope = firstCurvature + Curvatures.Length;
        RowDraft[] constraints = [.. structure.Rows.Where(row => withRows && row.Key.ScaleGroup > cost && row.Defines is null)];
        int growth = firstSlope + pattern.Pairs.Length,
            count = growth + 1;
        using var arena = new Arena();
        var scratch = arena.Scratch<T>(team.Workers, layout.Rows + layout.Lengths.Jacobian + layout.Lengths.Hessian + count);
        T* multipliers = RowScales.CostMultipliers<T>(structure, arena);
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                T* rows = scratch[group.Worker],
                    jacobian = rows + layout.Rows,
                    hessian = jacobian + layout.Lengths.Jacobian,
                    largest = hessian + layout.Lengths.Hessian;
                Vectors.Clear(largest, count);
                program.Differentiate(group.Worker, group.Index, variables[group.Index], 1, multipliers, rows, jacobian, hessian);
                foreach (var (pair, index) in pattern.Slopes)
                    RowScales.Raise(ref largest[firstSlope + pair], jacobian[index]);

                // A growth that overflows counts, unlike an infinite slope.
                foreach (int index in pattern.Growths)
                    largest[growth] = Vectors.Greater(largest[growth], T.Abs(jacobian[index]) & T.Equal(jacobian[index], jacobian[index]));
                foreach (var (slot, index) in pattern.Curvatures)
                    RowScales.Raise(ref largest[firstCurvature + slot], hessian[index]);
                foreach (var row in constraints)
                {
                    T room = T.Min(rows[row.Index] - T.Broadcast(row.Bounds.Lower), T.Broadcast(row.Bounds.Upper) - rows[row.Index]);
                    RowScales.Raise(ref largest[row.Key.ScaleGroup], T.Min(room, default));
                    RowScales.Raise(ref largest[firstRoom + row.Key.ScaleGroup], T.Max(room, default));
                }

                for (int i = 0; i < count; i++)
                    group.Raise(i, largest[i]);
            },
            maxima: count
        );

        Raise(Violations, team.Maxima);
        Raise(Rooms, team.Maxima[firstRoom..]);
        Raise(Curvatures, team.Maxima[firstCurvature..]);
        Growth = Math.Max(Growth, team.Maxima[growth]);
        foreach (var (row, slot, place) in pattern.Pairs)
            if (team.Maxima[firstSlope + place] > Slopes.GetValueOrDefault((row, slot)))
                Slopes[(row, slot)] = team.Maxima[firstSlope + place];
    }

    private static void Raise(double[] largest, ReadOnlySpan<double> values)
    {
        for (int i = 0; i < largest.Length; i++)
            largest[i] = Math.Max(largest[i], values[i]);
    }
}
